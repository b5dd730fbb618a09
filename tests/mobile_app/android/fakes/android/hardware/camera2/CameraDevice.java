package android.hardware.camera2;

import android.os.Handler;
import android.view.Surface;
import java.util.List;

public abstract class CameraDevice {
    public static final int TEMPLATE_PREVIEW = 1;
    public abstract CaptureRequest.Builder createCaptureRequest(int template) throws CameraAccessException;
    public abstract void createCaptureSession(
            List<Surface> outputs, CameraCaptureSession.StateCallback to, Handler on)
            throws CameraAccessException;
    public abstract void close();

    public abstract static class StateCallback {
        public static final int ERROR_CAMERA_IN_USE = 1, ERROR_MAX_CAMERAS_IN_USE = 2,
                ERROR_CAMERA_DISABLED = 3, ERROR_CAMERA_DEVICE = 4;
        public abstract void onOpened(CameraDevice device);
        public abstract void onDisconnected(CameraDevice device);
        public abstract void onError(CameraDevice device, int error);
    }
}
