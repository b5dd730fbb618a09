package android.content;

import android.database.Cursor;
import android.net.Uri;
import android.os.ParcelFileDescriptor;
import java.io.FileNotFoundException;
import org.kivy.android.PythonActivity;

public abstract class ContentProvider {
    public final Context getContext() { return PythonActivity.mActivity; }
    public abstract boolean onCreate();
    public abstract Cursor query(Uri uri, String[] columns, String where, String[] values, String order);
    public abstract String getType(Uri uri);
    public abstract Uri insert(Uri uri, ContentValues values);
    public abstract int update(Uri uri, ContentValues values, String where, String[] arguments);
    public abstract int delete(Uri uri, String where, String[] arguments);
    public abstract ParcelFileDescriptor openFile(Uri uri, String mode) throws FileNotFoundException;
}
