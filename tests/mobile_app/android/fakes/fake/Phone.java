package fake;

import android.content.*;
import android.net.Uri;
import android.view.Display;
import android.view.OrientationEventListener;
import android.view.View;
import android.view.WindowManager;
import java.io.File;
import java.util.*;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.kivy.android.PythonActivity;

/** A phone with the faults that a test names, and a user who does as the test says. */
public final class Phone extends PythonActivity {
    static Phone now;
    final Set<String> faults;
    final AtomicInteger held = new AtomicInteger();
    volatile Device device;
    private final Set<OrientationEventListener> listeners = new HashSet<>();
    private final File cache;
    private final List<String> log = new CopyOnWriteArrayList<>();
    private ActivityResultListener results;
    private NewIntentListener intents;
    private PermissionsCallback permissions;
    private Intent answer, launch = new Intent("MAIN");
    public int sensorDegrees, screenQuarters;
    public volatile int frameLimit = Integer.MAX_VALUE;
    public boolean permitted = true;

    public Phone(String cache, String faults) {
        this.cache = new File(cache);
        this.faults = new HashSet<>(Arrays.asList(faults.split(",")));
        mActivity = now = this;
    }

    static boolean has(String fault) { return now.faults.contains(fault); }

    public static Thread daemon(Runnable work) {
        Thread thread = new Thread(work);
        thread.setDaemon(true);
        return thread;
    }

    public static void runOrCrash(Runnable work) {
        try {
            work.run();
        } catch (Throwable error) {
            now.log.add("crash: " + error);
        }
    }

    /** Intents that were started, dialogs that were shown, and crashes. */
    public String[] log() { return log.toArray(new String[0]); }
    /** Devices, readers, images and sensors that are still open. */
    public int held() { return held.get() + listeners.size(); }
    public int fullFrames() { return device.fullFrames; }
    public boolean sensesGravity() { return !has("no gravity sensor"); }
    /** Degrees clockwise, or -1 for flat. The screen stays as it is. */
    public void hold(int degrees) { for (OrientationEventListener each : listeners) each.onOrientationChanged(degrees); }
    public void listen(OrientationEventListener to, boolean on) { if (on) listeners.add(to); else listeners.remove(to); }
    public boolean automatic() { return device.automatic(); }
    public String openedId() { return device.id; }
    public void takeCameraAway() { device.disconnect(); }

    public void willChoose(String[] documents) { answer = intent(null, documents, 0); }
    public void launchedBy(String action, String[] documents, int flags) { launch = intent(action, documents, flags); }
    public void deliver(String action, String[] documents) { intents.onNewIntent(intent(action, documents, 0)); }

    private static Intent intent(String action, String[] documents, int flags) {
        Intent intent = new Intent(action).addFlags(flags);
        ArrayList<Uri> uris = new ArrayList<>();
        for (String document : documents) uris.add(Uri.parse(document));
        if ("SEND".equals(action)) return intent.putExtra(Intent.EXTRA_STREAM, uris.get(0));
        if ("SEND_MULTIPLE".equals(action)) return intent.putParcelableArrayListExtra(Intent.EXTRA_STREAM, uris);
        if (uris.size() == 1) return intent.setData(uris.get(0));
        intent.setClipData(new ClipData());
        for (Uri uri : uris) intent.getClipData().addItem(new ClipData.Item(uri));
        return intent;
    }

    public void startActivityForResult(Intent intent, int request) {
        if (has("no picker")) throw new ActivityNotFoundException();
        startActivity(intent);
        daemon(() -> {
            results.onActivityResult(request + 1, RESULT_OK, intent(null, new String[] {"content://x/y"}, 0));
            results.onActivityResult(request, answer == null ? 0 : RESULT_OK, answer);
        }).start();
    }

    public void requestPermissionsWithRequestCode(String[] names, int request) {
        log.add("asked for " + names[0]);
        daemon(() -> {
            permitted = !has("user refuses");
            permissions.onRequestPermissionsResult(request, names, new int[] {permitted ? 0 : -1});
        }).start();
    }

    public WindowManager getWindowManager() {
        return () -> new Display() {
            public int getRotation() { return screenQuarters; }
        };
    }

    public View findViewById(int id) {
        return new View() {
            public void setFitsSystemWindows(boolean fits) { log.add("fits " + fits); }
            public void requestApplyInsets() {}
        };
    }

    public void runOnUiThread(Runnable work) { runOrCrash(work); }
    public void startActivity(Intent intent) { log.add(intent.toString()); }
    public Intent getIntent() { return launch; }
    public Object getSystemService(String name) { return new Manager(); }
    public File getCacheDir() { return cache; }
    public String getPackageName() { return "org.focalfmt.app"; }
    public ContentResolver getContentResolver() { return new Documents(); }
    public int checkSelfPermission(String name) { return permitted ? 0 : -1; }
    public void registerActivityResultListener(ActivityResultListener to) { results = to; }
    public void registerNewIntentListener(NewIntentListener to) { intents = to; }
    public void addPermissionsCallback(PermissionsCallback to) { permissions = to; }
}
