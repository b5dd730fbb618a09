package org.focalfmt;

import android.app.Activity;
import android.graphics.ImageFormat;
import android.hardware.camera2.CameraAccessException;
import android.hardware.camera2.CameraCaptureSession;
import android.hardware.camera2.CameraDevice;
import android.hardware.camera2.CameraManager;
import android.hardware.camera2.CameraMetadata;
import android.hardware.camera2.CaptureRequest;
import android.hardware.camera2.CaptureResult;
import android.hardware.camera2.TotalCaptureResult;
import android.media.Image;
import android.media.ImageReader;
import android.os.Build;
import android.os.Handler;
import android.os.HandlerThread;
import android.util.Size;
import android.view.Surface;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import org.kivy.android.PythonActivity;

/**
 * A Camera2 preview and focus sweep, for engine/cameras/android.py.
 *
 * <p>The public methods block, and have no overloads, among which pyjnius can choose wrongly. An
 * IOException's message is for the user. The object's lock guards the camera, and is never held
 * while waiting.
 */
public final class SweepCamera {
    private static final String BUSY = "another app is using the camera";
    private static final String DISABLED = "the camera is switched off in Android's settings";
    private static final String BROKEN = "the camera stopped working; try again";
    private static final String SILENT = "the camera stopped sending pictures; try again";

    private final Activity activity = PythonActivity.mActivity;
    private final File spool = new File(activity.getCacheDir(), "sweep");
    private final int timeout;
    private final HandlerThread thread = new HandlerThread("camera");
    private final Mailbox<Boolean> ready = new Mailbox<>();
    private final Mailbox<byte[]> previews = new Mailbox<>();
    private final Pairing frames = new Pairing((image, result) -> onFrame(image, result, false));
    private final Pairing glimpses = new Pairing((image, result) -> onFrame(image, result, true));
    private final Gravity gravity = new Gravity(activity);
    private volatile Mailbox<double[]> slices = new Mailbox<>();
    private volatile int framesSeen;
    private Handler handler;
    private Lens lens;
    private Settling settling;
    private boolean hasSmaller;
    private Size frameSize, previewSize;
    private ImageReader frameReader, previewReader;
    private CameraDevice device;
    private CameraCaptureSession session;
    private Sweep sweep;
    private String failure;
    private boolean closed;

    /** timeout: milliseconds to wait for the camera to open, and for its next frame. */
    public SweepCamera(int timeout) {
        this.timeout = timeout;
    }

    /**
     * Starts the preview, with the frame size that is so many refusals down {@link Lens#frameSizes}.
     * Returns false, and is closed, if the camera refuses that size too and has a smaller one.
     *
     * @throws SecurityException without the camera permission
     * @throws UnsupportedOperationException without manual focus
     */
    public boolean open(int number, int pixels, int pixelLimit, int previewSide, int refusals)
            throws IOException, InterruptedException {
        boolean opened = false;
        try {
            connect(number, pixels, pixelLimit, previewSide, refusals);
            opened = ready.take(timeout, "the camera did not open; try again");
        } catch (CameraAccessException error) {
            throw new IOException(explain(error));
        } finally {
            if (!opened) close();
        }
        return opened;
    }

    public String label() {
        return Build.MODEL;
    }

    /** Width and height of the frames, then of the previews, as the sensor lies. */
    public int[] sizes() {
        return new int[] {
            frameSize.getWidth(), frameSize.getHeight(), previewSize.getWidth(), previewSize.getHeight()
        };
    }

    public float[] optics() {
        return lens.optics();
    }

    public boolean knowsDistances() {
        return lens.knowsDistances();
    }

    public synchronized String[] remarks() {
        List<String> remarks = settling.remarks();
        if (!gravity.canDetectOrientation()) remarks.add("no gravity sensor, so frames follow the screen");
        return remarks.toArray(new String[0]);
    }

    /** Degrees clockwise that make a frame upright on the screen as it is now. */
    public int screenRotation() {
        return lens.rotation(screenDegrees());
    }

    /** Degrees clockwise that make a frame upright in the world. */
    public int gravityRotation() {
        return lens.rotation(gravity.degrees(screenDegrees()));
    }

    /** The newest preview, packed by {@link Yuv}. */
    public byte[] nextPreview() throws IOException, InterruptedException {
        return previews.take(timeout, SILENT);
    }

    /** Returns the folder in which slice N will appear as N.yuv. See {@link Sweep}. */
    public synchronized String startSweep(float[] positions, boolean scouting) throws IOException {
        if (failure != null) throw new IOException(failure);
        emptySpool();
        Files.createDirectories(spool.toPath());
        slices = new Mailbox<>();
        sweep = new Sweep(lens, settling, positions, scouting, spool);
        guarded(this::request);
        return spool.getPath();
    }

    /** Waits until the next slice is on disk. Returns its dioptres and seconds, NaN if unknown. */
    public double[] nextSlice() throws IOException, InterruptedException {
        while (true) { // a sweep waits for so many frames at most, however slowly they come
            int seen = framesSeen;
            double[] facts = slices.poll(timeout);
            if (facts != null) return facts;
            if (framesSeen == seen) throw new IOException(SILENT);
        }
    }

    public synchronized void endSweep() {
        if (sweep != null) {
            sweep = null;
            guarded(this::request);
        }
        emptySpool();
    }

    public synchronized void close() {
        if (closed) return;
        closed = true;
        fail("the camera is closed");
        gravity.disable();
        frames.clear();
        glimpses.clear();
        if (frameReader != null) frameReader.close();
        if (previewReader != null) previewReader.close();
        // A camera that is still opening has to be closed when it arrives, so the thread lingers.
        if (handler != null) handler.postDelayed(thread::quitSafely, timeout);
    }

    /** Display rotation counts the other way round. */
    @SuppressWarnings("deprecation") // its successor needs Android 11
    private int screenDegrees() {
        return (360 - 90 * activity.getWindowManager().getDefaultDisplay().getRotation()) % 360;
    }

    private synchronized void connect(int number, int pixels, int pixelLimit, int previewSide, int refusals)
            throws CameraAccessException, IOException {
        CameraManager manager = Lens.manager(activity);
        lens = Lens.choose(manager, number);
        settling = new Settling(lens.locksWhiteBalance());
        List<Size> ladder = lens.frameSizes(pixels, pixelLimit);
        frameSize = ladder.get(refusals);
        hasSmaller = refusals + 1 < ladder.size();
        previewSize = lens.previewSize(frameSize, previewSide);
        emptySpool();
        thread.start();
        handler = new Handler(thread.getLooper());
        frameReader = reader(frameSize, () -> frames.takeFrom(frameReader));
        previewReader = reader(previewSize, this::onPreview);
        gravity.enable();
        manager.openCamera(lens.id, new DeviceEvents(), handler);
    }

    private ImageReader reader(Size size, Step onImage) {
        int format = ImageFormat.YUV_420_888;
        ImageReader reader = ImageReader.newInstance(size.getWidth(), size.getHeight(), format, Pairing.IMAGES);
        reader.setOnImageAvailableListener(source -> guarded(onImage), handler);
        return reader;
    }

    /** Streams for the present step of the sweep or, if there is none, an automatic preview. */
    private void request() throws CameraAccessException {
        // The template for stills may answer with a frame from the past, taken at another focus.
        CaptureRequest.Builder request = device.createCaptureRequest(CameraDevice.TEMPLATE_PREVIEW);
        request.addTarget(previewReader.getSurface());
        if (sweep == null) {
            request.set(
                    CaptureRequest.CONTROL_AF_MODE, CameraMetadata.CONTROL_AF_MODE_CONTINUOUS_PICTURE);
        } else {
            if (!sweep.scouting) request.addTarget(frameReader.getSurface());
            sweep.aim(request);
        }
        session.setRepeatingRequest(request.build(), new Results(), handler);
    }

    private void onPreview() {
        if (sweep != null && sweep.scouting) {
            glimpses.takeFrom(previewReader);
            return;
        }
        glimpses.clear();
        try (Image image = previewReader.acquireLatestImage()) {
            if (image != null && sweep == null) previews.replace(Yuv.pack(image, Yuv.bufferFor(image)));
        }
    }

    private void onResult(CaptureResult result) throws CameraAccessException {
        if (sweep != null && sweep.locksAt(result)) request();
        frames.add(result);
        glimpses.add(result);
    }

    private void onFrame(Image image, CaptureResult result, boolean glimpse) {
        Sweep shooting = sweep;
        if (shooting == null || shooting.scouting != glimpse) return;
        framesSeen++;
        if (!shooting.wants(result)) return;
        double[] facts = shooting.advance(result);
        if (shooting.finished()) sweep = null;
        guarded(this::request); // first, so that the lens travels while the frame is written
        try {
            shooting.save(image);
            slices.put(facts);
        } catch (IOException error) {
            slices.fail(String.valueOf(error.getMessage()));
            sweep = null;
            guarded(this::request);
        }
    }

    @SuppressWarnings("deprecation") // its successor needs Android 9
    private void configure() throws CameraAccessException {
        List<Surface> outputs = Arrays.asList(previewReader.getSurface(), frameReader.getSurface());
        try {
            device.createCaptureSession(outputs, new SessionEvents(), handler);
        } catch (CameraAccessException error) {
            if (error.getReason() != CameraAccessException.CAMERA_ERROR) throw error;
            refuseSize();
        }
    }

    private void refuseSize() {
        if (hasSmaller) ready.put(false);
        fail("the camera cannot stream frames, not even of " + frameSize);
    }

    /** An exception on the camera's thread would end the whole app. */
    private synchronized void guarded(Step step) {
        if (failure != null) return;
        try {
            step.run();
        } catch (CameraAccessException error) {
            fail(explain(error));
        } catch (RuntimeException | OutOfMemoryError error) {
            fail("the camera failed: " + error);
        }
    }

    private synchronized void fail(String message) {
        if (failure == null) failure = message;
        ready.fail(failure);
        previews.fail(failure);
        slices.fail(failure);
        sweep = null;
        if (device != null) device.close();
    }

    private void emptySpool() {
        File[] files = spool.listFiles();
        if (files != null) for (File file : files) file.delete();
    }

    private static String explain(CameraAccessException error) {
        switch (error.getReason()) {
            case CameraAccessException.CAMERA_DISABLED:
                return DISABLED;
            case CameraAccessException.CAMERA_IN_USE:
            case CameraAccessException.MAX_CAMERAS_IN_USE:
                return BUSY;
            default:
                return BROKEN;
        }
    }

    private interface Step {
        void run() throws CameraAccessException;
    }

    private final class DeviceEvents extends CameraDevice.StateCallback {
        @Override
        public void onOpened(CameraDevice opened) {
            synchronized (SweepCamera.this) {
                device = opened;
                if (failure != null) opened.close();
            }
            guarded(SweepCamera.this::configure);
        }

        @Override
        public void onDisconnected(CameraDevice lost) {
            lost.close();
            fail("the camera was taken away by Android or another app");
        }

        @Override
        public void onError(CameraDevice lost, int error) {
            boolean busy = error == ERROR_CAMERA_IN_USE || error == ERROR_MAX_CAMERAS_IN_USE;
            lost.close();
            fail(busy ? BUSY : error == ERROR_CAMERA_DISABLED ? DISABLED : BROKEN);
        }
    }

    private final class SessionEvents extends CameraCaptureSession.StateCallback {
        @Override
        public void onConfigured(CameraCaptureSession configured) {
            guarded(
                    () -> {
                        session = configured;
                        request();
                        ready.put(true);
                    });
        }

        @Override
        public void onConfigureFailed(CameraCaptureSession refused) {
            guarded(SweepCamera.this::refuseSize);
        }
    }

    private final class Results extends CameraCaptureSession.CaptureCallback {
        @Override
        public void onCaptureCompleted(
                CameraCaptureSession source, CaptureRequest request, TotalCaptureResult result) {
            guarded(() -> onResult(result));
        }
    }
}
