package org.focalfmt;

import android.content.Context;
import android.view.OrientationEventListener;

/** Which way up the phone is held, whether or not its screen may turn. */
final class Gravity extends OrientationEventListener {
    /** Degrees from a quarter turn within which the phone counts as held that way. */
    private static final int SNAP = 35;

    private volatile int held = ORIENTATION_UNKNOWN;

    Gravity(Context context) {
        super(context);
    }

    /** Lying flat or held askew, the phone keeps the way in which it was last held. */
    @Override
    public void onOrientationChanged(int degrees) {
        int quarter = (degrees + 45) / 90 * 90;
        if (degrees != ORIENTATION_UNKNOWN && Math.abs(degrees - quarter) <= SNAP) held = quarter % 360;
    }

    /** Degrees clockwise from the phone's natural position: 0, 90, 180 or 270. */
    int degrees(int ifUnknown) {
        int known = held;
        return known == ORIENTATION_UNKNOWN ? ifUnknown : known;
    }
}
