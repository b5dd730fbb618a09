package android.hardware.camera2;

import android.hardware.camera2.params.StreamConfigurationMap;
import android.util.SizeF;

public abstract class CameraCharacteristics extends CameraMetadata {
    public static final Key<Boolean> CONTROL_AWB_LOCK_AVAILABLE = new Key<>();
    public static final Key<Float> LENS_INFO_MINIMUM_FOCUS_DISTANCE = new Key<>();
    public static final Key<Integer> LENS_FACING = new Key<>(), SENSOR_ORIENTATION = new Key<>(),
            LENS_INFO_FOCUS_DISTANCE_CALIBRATION = new Key<>(), INFO_SUPPORTED_HARDWARE_LEVEL = new Key<>();
    public static final Key<float[]> LENS_INFO_AVAILABLE_FOCAL_LENGTHS = new Key<>(),
            LENS_INFO_AVAILABLE_APERTURES = new Key<>();
    public static final Key<SizeF> SENSOR_INFO_PHYSICAL_SIZE = new Key<>();
    public static final Key<int[]> REQUEST_AVAILABLE_CAPABILITIES = new Key<>();
    public static final Key<StreamConfigurationMap> SCALER_STREAM_CONFIGURATION_MAP = new Key<>();

    public abstract <T> T get(Key<T> key);

    public static final class Key<T> {}
}
