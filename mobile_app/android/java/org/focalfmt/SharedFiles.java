package org.focalfmt;

import android.content.ContentProvider;
import android.content.ContentValues;
import android.content.Context;
import android.database.Cursor;
import android.database.MatrixCursor;
import android.net.Uri;
import android.os.ParcelFileDescriptor;
import android.provider.OpenableColumns;
import android.webkit.MimeTypeMap;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Lets the app that the user shares with read one copy of a file, and nothing else. The manifest's
 * hook declares it. It stands in for AndroidX's FileProvider, whose Kotlin libraries collide in
 * python-for-android's Gradle project.
 */
public final class SharedFiles extends ContentProvider {
    private static final long KEPT_FOR = 24 * 3600 * 1000; // milliseconds until a copy is deleted
    private static final String[] COLUMNS = {OpenableColumns.DISPLAY_NAME, OpenableColumns.SIZE};

    /** Copies the file, and returns the copy's address. */
    static Uri offer(Context context, File file) throws IOException {
        File shelf = shelf(context);
        deleteOldCopies(shelf);
        File folder = Files.createTempDirectory(Files.createDirectories(shelf.toPath()), "").toFile();
        Files.copy(file.toPath(), new File(folder, file.getName()).toPath());
        return new Uri.Builder()
                .scheme("content")
                .authority(context.getPackageName() + ".files")
                .appendPath(folder.getName())
                .appendPath(file.getName())
                .build();
    }

    @Override
    public boolean onCreate() {
        return true;
    }

    @Override
    public ParcelFileDescriptor openFile(Uri uri, String mode) throws FileNotFoundException {
        if (!"r".equals(mode)) throw new FileNotFoundException("a shared file can only be read");
        return ParcelFileDescriptor.open(copyAt(uri), ParcelFileDescriptor.MODE_READ_ONLY);
    }

    /** The name and the size. Receivers ask for other columns too, which are left out. */
    @Override
    public Cursor query(Uri uri, String[] columns, String where, String[] values, String order) {
        File copy;
        try {
            copy = copyAt(uri);
        } catch (FileNotFoundException gone) {
            return null;
        }
        Map<String, Object> row = new LinkedHashMap<>();
        for (String column : columns == null ? COLUMNS : columns) {
            if (OpenableColumns.DISPLAY_NAME.equals(column)) row.put(column, copy.getName());
            if (OpenableColumns.SIZE.equals(column)) row.put(column, copy.length());
        }
        MatrixCursor cursor = new MatrixCursor(row.keySet().toArray(new String[0]));
        cursor.addRow(row.values().toArray());
        return cursor;
    }

    @Override
    public String getType(Uri uri) {
        String name = String.valueOf(uri.getLastPathSegment()).toLowerCase(Locale.ROOT);
        String suffix = name.substring(name.lastIndexOf('.') + 1);
        String type = MimeTypeMap.getSingleton().getMimeTypeFromExtension(suffix);
        return type == null ? "application/octet-stream" : type;
    }

    @Override
    public Uri insert(Uri uri, ContentValues values) {
        return null;
    }

    @Override
    public int update(Uri uri, ContentValues values, String where, String[] arguments) {
        return 0;
    }

    @Override
    public int delete(Uri uri, String where, String[] arguments) {
        return 0;
    }

    private File copyAt(Uri uri) throws FileNotFoundException {
        List<String> steps = uri.getPathSegments();
        if (steps.size() == 2 && steps.stream().noneMatch(s -> s.equals("..") || s.contains("/"))) {
            File copy = new File(new File(shelf(getContext()), steps.get(0)), steps.get(1));
            if (copy.isFile()) return copy;
        }
        throw new FileNotFoundException("no such file is shared");
    }

    private static File shelf(Context context) {
        return new File(context.getCacheDir(), "shared");
    }

    private static void deleteOldCopies(File shelf) {
        long before = System.currentTimeMillis() - KEPT_FOR;
        File[] folders = shelf.listFiles(folder -> folder.isDirectory() && folder.lastModified() < before);
        if (folders == null) return;
        for (File folder : folders) {
            for (File file : folder.listFiles()) file.delete();
            folder.delete();
        }
    }
}
