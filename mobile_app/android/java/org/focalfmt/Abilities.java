package org.focalfmt;

import android.hardware.camera2.CameraAccessException;
import android.hardware.camera2.CameraCharacteristics;
import android.hardware.camera2.CameraManager;
import android.hardware.camera2.CameraMetadata;
import android.os.Build;
import android.util.Size;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Locale;
import org.kivy.android.PythonActivity;

/** What the phone says of itself and its cameras, for the doctor. Nothing in it names the owner. */
public final class Abilities {
    /** By the value of INFO_SUPPORTED_HARDWARE_LEVEL. */
    private static final String[] LEVELS = {"LIMITED", "FULL", "LEGACY", "3", "EXTERNAL"};

    private Abilities() {}

    public static String ofPhone() {
        return "Android " + Build.VERSION.RELEASE + " on " + Build.MANUFACTURER + " " + Build.MODEL;
    }

    public static int cameras() throws CameraAccessException {
        return Lens.manager(PythonActivity.mActivity).getCameraIdList().length;
    }

    public static boolean sweeps(int number) throws CameraAccessException {
        return lens(number).focusesByHand();
    }

    public static String ofCamera(int number) throws CameraAccessException {
        Lens lens = lens(number);
        Integer level = lens.facts.get(CameraCharacteristics.INFO_SUPPORTED_HARDWARE_LEVEL);
        float[] optics = lens.optics();
        return String.format(
                Locale.ROOT,
                "%s, %.1f mm f/%.1f, up to %s, level %s%s, %s",
                lens.facesUser() ? "front" : "rear",
                optics[1],
                optics[2],
                largest(lens.sizes()),
                level != null && level < LEVELS.length ? LEVELS[level] : level,
                lens.can(CameraMetadata.REQUEST_AVAILABLE_CAPABILITIES_BURST_CAPTURE) ? " with bursts" : "",
                focus(lens));
    }

    /** A camera that measures only depth has no size at all. */
    private static Object largest(Size[] sizes) {
        return sizes == null ? "nothing" : Arrays.stream(sizes).max(Comparator.comparingLong(Lens::area)).get();
    }

    private static String focus(Lens lens) {
        if (lens.closest() == 0) return "fixed focus";
        if (!lens.focusesByHand()) return "autofocus only";
        if (!lens.knowsDistances()) return "manual focus, uncalibrated";
        return String.format(Locale.ROOT, "manual focus from %.2f m", 1 / lens.closest());
    }

    private static Lens lens(int number) throws CameraAccessException {
        CameraManager manager = Lens.manager(PythonActivity.mActivity);
        return new Lens(manager, manager.getCameraIdList()[number]);
    }
}
