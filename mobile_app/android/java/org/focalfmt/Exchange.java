package org.focalfmt;

import android.Manifest;
import android.app.Activity;
import android.content.ActivityNotFoundException;
import android.content.ClipData;
import android.content.Intent;
import android.content.pm.PackageManager;
import android.database.Cursor;
import android.net.Uri;
import android.provider.DocumentsContract;
import android.provider.OpenableColumns;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.kivy.android.PythonActivity;

/**
 * The permission dialog, the file pickers and the share sheet, for mobile_app/android/bridge.py.
 * The methods block until the user has answered. Documents are named by their URIs, as text.
 */
public final class Exchange {
    private static final int REQUEST = 0x4653; // tells our answers from those meant for others
    /** A provider may refuse any mode. The last is served most widely, but need not truncate. */
    private static final String[] WRITE_MODES = {"wt", "rwt", "w"};

    private final PythonActivity activity = PythonActivity.mActivity;
    private final BlockingQueue<Boolean> permissions = new LinkedBlockingQueue<>();
    private final BlockingQueue<String[]> answers = new LinkedBlockingQueue<>();
    private final BlockingQueue<String[]> opened = new LinkedBlockingQueue<>();

    public Exchange() {
        activity.registerActivityResultListener(
                (request, result, data) -> {
                    if (request != REQUEST) return;
                    answers.add(documents(result == Activity.RESULT_OK ? data : null));
                });
        activity.registerNewIntentListener(this::receive);
        receive(activity.getIntent());
    }

    public synchronized boolean requestCamera() throws InterruptedException {
        if (mayUseCamera()) return true;
        permissions.clear();
        activity.addPermissionsCallback((request, names, grants) -> permissions.add(true));
        activity.requestPermissionsWithRequestCode(new String[] {Manifest.permission.CAMERA}, REQUEST);
        permissions.take();
        return mayUseCamera();
    }

    public String[] pick() throws IOException, InterruptedException {
        // Android knows no type for .fstk, so the picker cannot be narrowed.
        Intent intent = new Intent(Intent.ACTION_OPEN_DOCUMENT).setType("*/*");
        return ask(intent.putExtra(Intent.EXTRA_ALLOW_MULTIPLE, true));
    }

    public boolean save(String path, String type) throws IOException, InterruptedException {
        Intent intent = new Intent(Intent.ACTION_CREATE_DOCUMENT).setType(type);
        String[] chosen = ask(intent.putExtra(Intent.EXTRA_TITLE, new File(path).getName()));
        if (chosen.length == 0) return false;
        Uri target = Uri.parse(chosen[0]);
        boolean begun = false;
        try (InputStream in = new FileInputStream(path);
                OutputStream out = openForWriting(target)) {
            begun = true;
            pour(in, out);
            cutOffOldEnd(out, new File(path).length());
        } catch (IOException error) {
            // The user may have chosen a document that exists. While that is whole, it stays.
            try {
                if (begun || isEmpty(target)) {
                    DocumentsContract.deleteDocument(activity.getContentResolver(), target);
                }
            } catch (IOException | RuntimeException kept) {
                error.addSuppressed(kept);
            }
            throw error;
        }
        return true;
    }

    public void share(String path, String type) throws IOException {
        File file = new File(path);
        Uri uri = SharedFiles.offer(activity, file);
        Intent intent = new Intent(Intent.ACTION_SEND).setType(type).putExtra(Intent.EXTRA_STREAM, uri);
        intent.setClipData(ClipData.newRawUri(file.getName(), uri));
        intent.addFlags(Intent.FLAG_GRANT_READ_URI_PERMISSION);
        activity.startActivity(Intent.createChooser(intent, null));
    }

    /** Waits for documents that another app opens in this one, or sends to it. */
    public String[] nextOpened() throws InterruptedException {
        return opened.take();
    }

    public String nameOf(String document) {
        Uri uri = Uri.parse(document);
        String[] columns = {OpenableColumns.DISPLAY_NAME};
        try (Cursor row = activity.getContentResolver().query(uri, columns, null, null, null)) {
            int column = row == null ? -1 : row.getColumnIndex(OpenableColumns.DISPLAY_NAME);
            if (column >= 0 && row.moveToFirst() && row.getString(column) != null) {
                return row.getString(column);
            }
        } catch (RuntimeException refused) {
            // A provider need not answer queries at all.
        }
        return uri.getLastPathSegment() == null ? "" : uri.getLastPathSegment();
    }

    public void copy(String document, String path) throws IOException {
        try (InputStream in = activity.getContentResolver().openInputStream(Uri.parse(document));
                OutputStream out = new FileOutputStream(path)) {
            pour(in, out);
        } catch (SecurityException refused) {
            throw new IOException("the app that holds this file does not let it be read");
        }
    }

    private OutputStream openForWriting(Uri target) throws IOException {
        Exception last = null;
        for (String mode : WRITE_MODES) {
            try {
                return activity.getContentResolver().openOutputStream(target, mode);
            } catch (FileNotFoundException | RuntimeException refused) {
                last = refused;
            }
        }
        throw new IOException("this place takes no file (" + last.getMessage() + "); choose another");
    }

    private boolean isEmpty(Uri document) throws IOException {
        try (InputStream in = activity.getContentResolver().openInputStream(document)) {
            return in != null && in.read() < 0;
        }
    }

    private boolean mayUseCamera() {
        return activity.checkSelfPermission(Manifest.permission.CAMERA)
                == PackageManager.PERMISSION_GRANTED;
    }

    private synchronized String[] ask(Intent intent) throws IOException, InterruptedException {
        answers.clear();
        try {
            activity.startActivityForResult(intent.addCategory(Intent.CATEGORY_OPENABLE), REQUEST);
        } catch (ActivityNotFoundException missing) {
            throw new IOException("this device has no app for choosing files");
        }
        return answers.take();
    }

    private void receive(Intent intent) {
        // From the list of recent apps, Android repeats the intent that once started this one.
        if (intent == null || (intent.getFlags() & Intent.FLAG_ACTIVITY_LAUNCHED_FROM_HISTORY) != 0) {
            return;
        }
        String[] documents = documents(intent);
        if (documents.length > 0) opened.add(documents);
    }

    /** Only content URIs: through a file URI, another app could name this one's private files. */
    @SuppressWarnings("deprecation") // the typed getters need Android 13
    private static String[] documents(Intent intent) {
        if (intent == null) return new String[0];
        List<Object> found = new ArrayList<>();
        ClipData clip = intent.getClipData();
        if (Intent.ACTION_SEND.equals(intent.getAction())) {
            found.add(intent.getParcelableExtra(Intent.EXTRA_STREAM));
        } else if (Intent.ACTION_SEND_MULTIPLE.equals(intent.getAction())) {
            List<?> several = intent.getParcelableArrayListExtra(Intent.EXTRA_STREAM);
            if (several != null) found.addAll(several);
        } else if (clip != null) {
            for (int i = 0; i < clip.getItemCount(); i++) found.add(clip.getItemAt(i).getUri());
        } else {
            found.add(intent.getData());
        }
        return found.stream()
                .filter(uri -> uri instanceof Uri && "content".equals(((Uri) uri).getScheme()))
                .map(Object::toString)
                .toArray(String[]::new);
    }

    private static void pour(InputStream in, OutputStream out) throws IOException {
        if (in == null || out == null) throw new IOException("the app that holds this file has stopped");
        byte[] block = new byte[1 << 16];
        for (int length; (length = in.read(block)) >= 0; ) out.write(block, 0, length);
    }

    private static void cutOffOldEnd(OutputStream out, long length) {
        try {
            if (out instanceof FileOutputStream) ((FileOutputStream) out).getChannel().truncate(length);
        } catch (IOException pipe) {
            // A pipe has no old end.
        }
    }
}
