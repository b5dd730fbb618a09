package android.view;

import android.content.Context;
import fake.Phone;

public abstract class OrientationEventListener {
    public static final int ORIENTATION_UNKNOWN = -1;
    private final Phone phone;
    public OrientationEventListener(Context context) { phone = (Phone) context; }
    public boolean canDetectOrientation() { return phone.sensesGravity(); }
    public void enable() { if (canDetectOrientation()) phone.listen(this, true); }
    public void disable() { phone.listen(this, false); }
    public abstract void onOrientationChanged(int degrees);
}
