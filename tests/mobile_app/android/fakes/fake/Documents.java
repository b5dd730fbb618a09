package fake;

import android.content.ContentResolver;
import android.database.Cursor;
import android.net.Uri;
import java.io.*;

/** Serves content://files/PATH, and names it by what follows a '#'. */
public final class Documents extends ContentResolver {
    public static File fileOf(Uri uri) {
        return new File(uri.toString().substring("content://files".length()).split("#")[0]);
    }

    public InputStream openInputStream(Uri uri) throws FileNotFoundException {
        if (Phone.has("access ended")) throw new SecurityException("Permission Denial");
        return new FilterInputStream(new FileInputStream(fileOf(uri))) {
            public int read(byte[] to, int at, int length) throws IOException {
                if (Phone.has("download breaks")) throw new IOException("connection lost");
                return super.read(to, at, Math.min(length, 1000)); // as a pipe does
            }
        };
    }

    /** Providers refuse a mode with any of three exceptions, and "w" keeps the document's old end. */
    public OutputStream openOutputStream(Uri uri, String mode) throws FileNotFoundException {
        if (Phone.has("refuses " + mode)) {
            if (mode.equals("wt")) throw new FileNotFoundException("Unsupported mode: wt");
            if (mode.equals("rwt")) throw new IllegalArgumentException("Unsupported mode: rwt");
            throw new UnsupportedOperationException("Read-only");
        }
        if (Phone.has("full")) {
            return new OutputStream() {
                public void write(int value) throws IOException {
                    throw new IOException("write failed: ENOSPC (No space left on device)");
                }
            };
        }
        if (mode.contains("t")) return new FileOutputStream(fileOf(uri));
        try {
            return new FileOutputStream(new RandomAccessFile(fileOf(uri), "rw").getFD());
        } catch (IOException error) {
            throw new FileNotFoundException(error.getMessage());
        }
    }

    public Cursor query(Uri uri, String[] columns, String where, String[] values, String order) {
        String[] parts = uri.toString().split("#");
        if (parts.length < 2) throw new UnsupportedOperationException();
        return new Cursor() {
            public int getColumnIndex(String name) { return 0; }
            public boolean moveToFirst() { return true; }
            public String getString(int column) { return parts[1]; }
            public void close() {}
        };
    }
}
