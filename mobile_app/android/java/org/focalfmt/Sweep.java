package org.focalfmt;

import android.hardware.camera2.CameraMetadata;
import android.hardware.camera2.CaptureRequest;
import android.hardware.camera2.CaptureResult;
import android.media.Image;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;

/** Decides which frames of the stream are the slices of one sweep, and spools those to disk. */
final class Sweep {
    /** Whether it takes previews, with the exposure left free, to find the subjects. */
    final boolean scouting;

    private final Lens lens;
    private final Settling settling;
    private final float[] positions;
    private final File spool;
    private int index;
    private boolean locked;
    private int metered;
    private Object tag;
    private byte[] buffer;

    /** positions: values for LENS_FOCUS_DISTANCE, from near to far. */
    Sweep(Lens lens, Settling settling, float[] positions, boolean scouting, File spool) {
        this.lens = lens;
        this.settling = settling;
        this.positions = positions;
        this.scouting = scouting;
        this.spool = spool;
        settling.expectLock();
    }

    /** Sets up the request for the present step. Frames of earlier requests no longer count. */
    void aim(CaptureRequest.Builder request) {
        request.set(CaptureRequest.CONTROL_AF_MODE, CameraMetadata.CONTROL_AF_MODE_OFF);
        request.set(CaptureRequest.LENS_FOCUS_DISTANCE, positions[index]);
        request.set(CaptureRequest.CONTROL_AE_LOCK, locked);
        request.set(CaptureRequest.CONTROL_AWB_LOCK, locked && lens.locksWhiteBalance());
        tag = new Object();
        request.setTag(tag);
        // A reading that is half a step off would put the slices out of order.
        int next = Math.min(index + 1, positions.length - 1);
        float step = positions[Math.max(next - 1, 0)] - positions[next];
        settling.expectMove(positions[index], step / 2, index == 0);
    }

    /** Whether this is the moment to lock the exposure, which takes a new request. */
    boolean locksAt(CaptureResult result) {
        if (locked || scouting) return false;
        Integer state = result.get(CaptureResult.CONTROL_AE_STATE);
        locked =
                state == null
                        || state == CameraMetadata.CONTROL_AE_STATE_CONVERGED
                        || state == CameraMetadata.CONTROL_AE_STATE_FLASH_REQUIRED
                        || ++metered >= Settling.PATIENCE; // in flickering light it never settles
        return locked;
    }

    /** Whether this frame is the next slice. Call it once for each frame, in order. */
    boolean wants(CaptureResult result) {
        if (!(locked || scouting) || result.getRequest().getTag() != tag) return false;
        boolean rests = settling.lensRests(result);
        return (scouting || settling.lockHolds(result)) && rests;
    }

    /** Moves on to the next step. Returns the slice's dioptres and seconds, NaN if unknown. */
    double[] advance(CaptureResult result) {
        Float reported = result.get(CaptureResult.LENS_FOCUS_DISTANCE);
        Long nanoseconds = result.get(CaptureResult.SENSOR_EXPOSURE_TIME);
        float wanted = positions[index++];
        return new double[] {
            !lens.knowsDistances() ? Double.NaN : settling.isAtTarget(reported) ? reported : wanted,
            nanoseconds == null ? Double.NaN : nanoseconds / 1e9
        };
    }

    boolean finished() {
        return index == positions.length;
    }

    /** Writes the slice that {@link #advance} has just counted. */
    void save(Image image) throws IOException {
        if (buffer == null) buffer = Yuv.bufferFor(image);
        try (OutputStream file = new FileOutputStream(new File(spool, (index - 1) + ".yuv"))) {
            file.write(Yuv.pack(image, buffer));
        }
    }
}
