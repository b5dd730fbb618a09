package org.focalfmt;

import android.hardware.camera2.CameraMetadata;
import android.hardware.camera2.CaptureResult;
import java.util.ArrayList;
import java.util.List;

/**
 * Tells from a camera's results when its lock holds and its lens is at rest. Where the camera never
 * says so, frames are counted instead.
 */
final class Settling {
    /** Frames to wait for a report: a second or more, in which any lock holds and any lens arrives. */
    static final int PATIENCE = 30;
    /**
     * Frames after which a lens that was not seen to arrive is taken to be at rest. STATIONARY may
     * also mean that it has yet to set off, and the position it reports may be the requested one.
     */
    private static final int TRUSTED_AFTER = 6;

    private final boolean locksWhiteBalance;
    private boolean hidesLock, neverRests; // remembered for as long as the camera is open
    private boolean locked, moved;
    private int unlocked, waited, atRest, restNeeded;
    private float target, tolerance;
    private Float last;

    Settling(boolean locksWhiteBalance) {
        this.locksWhiteBalance = locksWhiteBalance;
    }

    void expectLock() {
        locked = false;
        unlocked = 0;
    }

    /** far: the lens may have its whole range to cross, and not one step. */
    void expectMove(float target, float tolerance, boolean far) {
        this.target = target;
        this.tolerance = tolerance;
        restNeeded = far ? 2 * TRUSTED_AFTER : TRUSTED_AFTER;
        moved = false;
        waited = atRest = 0;
        last = null;
    }

    /** Call this and the next once for each frame, in order. */
    boolean lockHolds(CaptureResult result) {
        Integer exposure = result.get(CaptureResult.CONTROL_AE_STATE);
        Integer white = locksWhiteBalance ? result.get(CaptureResult.CONTROL_AWB_STATE) : null;
        locked |=
                (exposure == null || exposure == CameraMetadata.CONTROL_AE_STATE_LOCKED)
                        && (white == null || white == CameraMetadata.CONTROL_AWB_STATE_LOCKED);
        if (!locked && ++unlocked >= PATIENCE) locked = hidesLock = true;
        return locked;
    }

    boolean lensRests(CaptureResult result) {
        Integer state = neverRests ? null : result.get(CaptureResult.LENS_STATE);
        Float position = result.get(CaptureResult.LENS_FOCUS_DISTANCE);
        boolean saysMoving = state != null && state == CameraMetadata.LENS_STATE_MOVING;
        boolean drifts = position != null && last != null && Math.abs(position - last) > tolerance;
        last = position;
        moved |= saysMoving;
        atRest = saysMoving || drifts ? 0 : atRest + 1;
        if (++waited >= PATIENCE) {
            neverRests |= saysMoving;
            return true;
        }
        return atRest >= (moved && isAtTarget(position) ? 1 : restNeeded);
    }

    boolean isAtTarget(Float position) {
        return position != null && Math.abs(position - target) < tolerance;
    }

    List<String> remarks() {
        List<String> remarks = new ArrayList<>();
        if (hidesLock) remarks.add("it never reports its exposure lock, so frames are counted");
        if (neverRests) remarks.add("its lens never reports rest, so frames are counted");
        return remarks;
    }
}
