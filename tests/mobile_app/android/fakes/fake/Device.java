package fake;

import android.hardware.camera2.*;
import android.os.Handler;
import android.view.Surface;
import java.util.*;

/**
 * Requests take effect three frames late. The lens waits two more, saying that it is stationary,
 * and then travels. Exposure and white balance drift until they are locked, which also takes time.
 */
@SuppressWarnings("unchecked")
final class Device extends CameraDevice {
    final String id;
    private final StateCallback events;
    private final Handler handler;
    private final ArrayDeque<Request> pipeline = new ArrayDeque<>();
    private final Random random = new Random(1);
    private final Phone phone = Phone.now;
    private volatile Request repeating;
    private volatile boolean closed;
    private CameraCaptureSession.CaptureCallback results;
    private List<Surface> outputs;
    private boolean broken;
    volatile int fullFrames;
    private float lens = 1, target = 1;
    private int frame, waited, exposureLocked, whiteLocked, exposure, white;

    Device(String id, StateCallback events, Handler handler) {
        this.id = id;
        this.events = events;
        this.handler = handler;
        phone.held.incrementAndGet();
    }

    boolean automatic() {
        return repeating.asks(CaptureRequest.CONTROL_AF_MODE, CameraMetadata.CONTROL_AF_MODE_CONTINUOUS_PICTURE)
                && !repeating.asks(CaptureRequest.CONTROL_AE_LOCK, true)
                && repeating.targets.size() == 1;
    }

    void disconnect() { handler.post(() -> events.onDisconnected(this)); }

    public synchronized void close() {
        if (!closed) phone.held.decrementAndGet();
        closed = true;
    }

    public CaptureRequest.Builder createCaptureRequest(int template) {
        if (closed) throw new IllegalStateException("CameraDevice was already closed");
        return new Request().builder();
    }

    /** A LIMITED camera without bursts promises a preview only beside frames of a video's size. */
    public void createCaptureSession(List<Surface> outputs, CameraCaptureSession.StateCallback to, Handler on)
            throws CameraAccessException {
        if (closed || broken) throw new CameraAccessException(CameraAccessException.CAMERA_ERROR);
        this.outputs = outputs;
        long large = outputs.stream().filter(each -> ((Reader.Input) each).reader().width > 56).count();
        boolean refused = Phone.has("bad streams") || (Phone.has("limited") && large > 1);
        CameraCaptureSession session = new CameraCaptureSession() {
            public int setRepeatingRequest(CaptureRequest request, CaptureCallback callback, Handler unused) {
                if (repeating == null) handler.post(Device.this::expose);
                results = callback;
                repeating = (Request) request;
                return 0;
            }
        };
        on.post(() -> {
            if (refused) to.onConfigureFailed(session);
            else to.onConfigured(session);
        });
        if (refused && Phone.has("refusal breaks it")) {
            broken = true;
            on.post(() -> events.onError(this, StateCallback.ERROR_CAMERA_DEVICE));
            throw new CameraAccessException(CameraAccessException.CAMERA_ERROR);
        }
    }

    private void expose() {
        if (closed) return;
        handler.postDelayed(this::expose, Phone.has("dim light") ? 25 : 1);
        if (frame >= phone.frameLimit) return;
        pipeline.add(repeating);
        if (pipeline.size() <= 3) return;
        Request request = pipeline.remove();
        long time = ++frame * 33_000_000L;
        Map<Object, Object> facts = new HashMap<>();
        facts.put(CaptureResult.SENSOR_TIMESTAMP, time);
        moveLens(request, facts);
        meter(request, facts);
        TotalCaptureResult result = new TotalCaptureResult() {
            public <T> T get(Key<T> key) { return (T) facts.get(key); }
            public CaptureRequest getRequest() { return request; }
        };
        Runnable report = () -> results.onCaptureCompleted(null, request, result);
        boolean imageFirst = random.nextBoolean(), reported = !lost();
        if (reported && !imageFirst) handler.post(report);
        if (request.targets.size() == outputs.size()) fullFrames++;
        for (Reader reader : request.targets) {
            if (!lost()) reader.deliver(time, lens, exposure, white);
        }
        if (reported && imageFirst) handler.post(report);
    }

    private boolean lost() { return Phone.has("drops frames") && random.nextInt(3) == 0; }

    private void moveLens(Request request, Map<Object, Object> facts) {
        boolean manual = request.asks(CaptureRequest.CONTROL_AF_MODE, CameraMetadata.CONTROL_AF_MODE_OFF);
        float wanted = manual ? (Float) request.values.get(CaptureRequest.LENS_FOCUS_DISTANCE) : 1;
        waited = wanted == target ? waited + 1 : 0;
        target = wanted;
        boolean moving = waited >= 2 && lens != target;
        float pace = Phone.has("no lens state") || Phone.has("lens never rests") ? 2 : 0.6f;
        if (moving) lens = Math.abs(target - lens) <= pace ? target : lens + Math.copySign(pace, target - lens);
        if (!Phone.has("no lens state")) facts.put(CaptureResult.LENS_STATE, moving || Phone.has("lens never rests") ? 1 : 0);
        facts.put(CaptureResult.LENS_FOCUS_DISTANCE,
                Phone.has("stale position") ? 1f : Phone.has("echoes position") ? target : lens);
    }

    private void meter(Request request, Map<Object, Object> facts) {
        exposureLocked = request.asks(CaptureRequest.CONTROL_AE_LOCK, true) ? exposureLocked + 1 : 0;
        whiteLocked = request.asks(CaptureRequest.CONTROL_AWB_LOCK, true) ? whiteLocked + 1 : 0;
        if (exposureLocked < 15) exposure = 60 + frame * 7 % 100;
        if (whiteLocked < 20 && !Phone.has("no white lock")) white = frame * 5 % 30;
        boolean searching = frame < 10 || Phone.has("flicker");
        boolean showsExposure = exposureLocked >= 15 && !Phone.has("hides exposure lock");
        boolean showsWhite = whiteLocked >= 20 && !Phone.has("no white lock") && !Phone.has("hides white lock");
        facts.put(CaptureResult.CONTROL_AE_STATE, showsExposure ? 3 : searching ? 1 : 2);
        facts.put(CaptureResult.CONTROL_AWB_STATE, showsWhite ? 3 : 2);
        facts.put(CaptureResult.SENSOR_EXPOSURE_TIME, 8_000_000L);
    }
}
