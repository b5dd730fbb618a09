package fake;

import android.hardware.camera2.*;
import android.hardware.camera2.params.StreamConfigurationMap;
import android.os.Handler;
import android.util.Size;
import android.util.SizeF;
import java.util.*;

/** Three cameras: one in front, a rear one with fixed focus, and the main one. */
@SuppressWarnings("unchecked")
final class Manager extends CameraManager {
    public String[] getCameraIdList() {
        return Phone.has("no camera") ? new String[0] : new String[] {"front", "wide", "main"};
    }

    public CameraCharacteristics getCameraCharacteristics(String id) {
        Map<Object, Object> facts = new HashMap<>();
        facts.put(CameraCharacteristics.LENS_FACING, id.equals("front") ? 0 : 1);
        facts.put(CameraCharacteristics.SENSOR_ORIENTATION, Phone.now.sensorDegrees);
        if (Phone.now.permitted) {
            facts.put(CameraCharacteristics.LENS_INFO_MINIMUM_FOCUS_DISTANCE, id.equals("wide") ? 0f : 10f);
        }
        facts.put(CameraCharacteristics.LENS_INFO_AVAILABLE_FOCAL_LENGTHS, new float[] {6.8f});
        if (!Phone.has("no aperture")) facts.put(CameraCharacteristics.LENS_INFO_AVAILABLE_APERTURES, new float[] {1.8f});
        facts.put(CameraCharacteristics.SENSOR_INFO_PHYSICAL_SIZE, new SizeF(9.6f, 7.2f));
        facts.put(CameraCharacteristics.INFO_SUPPORTED_HARDWARE_LEVEL, Phone.has("limited") ? 0 : 1);
        facts.put(CameraCharacteristics.LENS_INFO_FOCUS_DISTANCE_CALIBRATION, Phone.has("uncalibrated") ? 0 : 1);
        facts.put(CameraCharacteristics.CONTROL_AWB_LOCK_AVAILABLE, !Phone.has("no white lock"));
        facts.put(CameraCharacteristics.REQUEST_AVAILABLE_CAPABILITIES,
                Phone.has("no manual focus") ? new int[] {0}
                        : Phone.has("limited") ? new int[] {0, 1} : new int[] {0, 1, 6});
        facts.put(CameraCharacteristics.SCALER_STREAM_CONFIGURATION_MAP, new StreamConfigurationMap() {
            public Size[] getOutputSizes(int format) {
                if (Phone.has("12 MP")) return new Size[] {new Size(4000, 3000), new Size(104, 78)};
                return new Size[] {
                    new Size(8000, 6000), new Size(104, 78), new Size(120, 60), new Size(56, 42)
                };
            }
        });
        return new CameraCharacteristics() {
            public <T> T get(Key<T> key) { return (T) facts.get(key); }
        };
    }

    public void openCamera(String id, CameraDevice.StateCallback to, Handler on) throws CameraAccessException {
        if (!Phone.now.permitted) throw new SecurityException("validateClientPermissionsLocked");
        if (Phone.has("disabled")) throw new CameraAccessException(CameraAccessException.CAMERA_DISABLED);
        Device device = Phone.now.device = new Device(id, to, on);
        if (Phone.has("busy")) on.post(() -> to.onError(device, CameraDevice.StateCallback.ERROR_CAMERA_IN_USE));
        else on.postDelayed(() -> to.onOpened(device), Phone.has("opens late") ? 600 : 0);
    }
}
