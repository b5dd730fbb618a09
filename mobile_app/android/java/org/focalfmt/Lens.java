package org.focalfmt;

import android.Manifest;
import android.content.Context;
import android.content.pm.PackageManager;
import android.graphics.ImageFormat;
import android.hardware.camera2.CameraAccessException;
import android.hardware.camera2.CameraCharacteristics;
import android.hardware.camera2.CameraManager;
import android.hardware.camera2.CameraMetadata;
import android.util.Size;
import android.util.SizeF;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/** One of the phone's cameras, and what it can do. */
final class Lens {
    /** The most of a refused size's pixels that the next may have, so that few tries are needed. */
    private static final double SHRINK = 0.7;

    final String id;
    final CameraCharacteristics facts;

    Lens(CameraManager manager, String id) throws CameraAccessException {
        this.id = id;
        facts = manager.getCameraCharacteristics(id);
    }

    /** Without the permission Android hides the focus range, and every lens would seem fixed. */
    static CameraManager manager(Context context) {
        if (context.checkSelfPermission(Manifest.permission.CAMERA) != PackageManager.PERMISSION_GRANTED) {
            throw new SecurityException("no camera permission");
        }
        return (CameraManager) context.getSystemService(Context.CAMERA_SERVICE);
    }

    /** The camera with this number or, for -1, the first that will do, a rear one if possible. */
    static Lens choose(CameraManager manager, int number) throws CameraAccessException, IOException {
        String[] ids = manager.getCameraIdList();
        if (ids.length == 0) throw new IOException("this device has no camera");
        if (number >= ids.length) {
            throw new IOException("there is no camera " + number + "; the last is " + (ids.length - 1));
        }
        Lens chosen = null;
        for (String id : number < 0 ? ids : new String[] {ids[number]}) {
            Lens lens = new Lens(manager, id);
            if (!lens.focusesByHand()) continue;
            if (chosen == null || (chosen.facesUser() && !lens.facesUser())) chosen = lens;
        }
        if (chosen == null) throw new UnsupportedOperationException("no manual focus");
        return chosen;
    }

    /** The nearest position, focal length, f-number and sensor's width, in mm. 0 is unknown. */
    float[] optics() {
        float[] lengths = facts.get(CameraCharacteristics.LENS_INFO_AVAILABLE_FOCAL_LENGTHS);
        float[] stops = facts.get(CameraCharacteristics.LENS_INFO_AVAILABLE_APERTURES);
        SizeF sensor = facts.get(CameraCharacteristics.SENSOR_INFO_PHYSICAL_SIZE);
        return new float[] {closest(), first(lengths), first(stops), sensor == null ? 0 : sensor.getWidth()};
    }

    boolean knowsDistances() {
        Integer grade = facts.get(CameraCharacteristics.LENS_INFO_FOCUS_DISTANCE_CALIBRATION);
        return grade != null
                && grade != CameraMetadata.LENS_INFO_FOCUS_DISTANCE_CALIBRATION_UNCALIBRATED;
    }

    boolean locksWhiteBalance() {
        return Boolean.TRUE.equals(facts.get(CameraCharacteristics.CONTROL_AWB_LOCK_AVAILABLE));
    }

    /** Degrees clockwise that make a frame upright, when the phone is turned clockwise by so many. */
    int rotation(int phoneDegrees) {
        int sensor = facts.get(CameraCharacteristics.SENSOR_ORIENTATION);
        return (sensor + (facesUser() ? 360 - phoneDegrees : phoneDegrees)) % 360;
    }

    /**
     * The sizes to try. The first is closest to so many pixels or, for 0, the largest within the
     * limit. Smaller ones follow, of its shape if there are any: only some cameras promise their
     * largest beside a preview.
     */
    List<Size> frameSizes(int pixels, int limit) {
        Comparator<Size> overLimit = Comparator.comparing(size -> pixels == 0 && area(size) > limit);
        long wanted = pixels == 0 ? limit : pixels;
        Size first = best(overLimit.thenComparingLong(size -> Math.abs(area(size) - wanted)));
        List<Size> ladder = new ArrayList<>();
        for (Size size = first; size != null; size = below(size, first)) ladder.add(size);
        return ladder;
    }

    /** A size of the frames' shape, so that it shows the same view, with about this long side. */
    Size previewSize(Size frame, int side) {
        // Beside a stream of full size, Camera2 promises only one that fits within 1080p.
        Comparator<Size> tooLarge = Comparator.comparing(size -> area(size) > 1920 * 1080);
        return best(
                tooLarge.thenComparing(otherShape(frame))
                        .thenComparingInt(size -> Math.abs(size.getWidth() - side)));
    }

    Size[] sizes() {
        return facts.get(CameraCharacteristics.SCALER_STREAM_CONFIGURATION_MAP)
                .getOutputSizes(ImageFormat.YUV_420_888);
    }

    boolean focusesByHand() {
        return can(CameraMetadata.REQUEST_AVAILABLE_CAPABILITIES_MANUAL_SENSOR) && closest() > 0;
    }

    boolean can(int ability) {
        int[] abilities = facts.get(CameraCharacteristics.REQUEST_AVAILABLE_CAPABILITIES);
        return abilities != null && Arrays.stream(abilities).anyMatch(each -> each == ability);
    }

    float closest() {
        Float position = facts.get(CameraCharacteristics.LENS_INFO_MINIMUM_FOCUS_DISTANCE);
        return position == null ? 0 : position;
    }

    boolean facesUser() {
        Integer facing = facts.get(CameraCharacteristics.LENS_FACING);
        return facing != null && facing == CameraMetadata.LENS_FACING_FRONT;
    }

    private Size best(Comparator<Size> order) {
        return Arrays.stream(sizes()).min(order).get();
    }

    private Size below(Size refused, Size shape) {
        return Arrays.stream(sizes())
                .filter(size -> area(size) <= SHRINK * area(refused))
                .min(otherShape(shape).thenComparingLong(size -> -area(size)))
                .orElse(null);
    }

    private static Comparator<Size> otherShape(Size shape) {
        return Comparator.comparing(size -> Math.abs(aspect(size) - aspect(shape)) > 0.02);
    }

    private static float first(float[] values) {
        return values == null || values.length == 0 ? 0 : values[0];
    }

    static long area(Size size) {
        return (long) size.getWidth() * size.getHeight();
    }

    private static double aspect(Size size) {
        return (double) size.getWidth() / size.getHeight();
    }
}
