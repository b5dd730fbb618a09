package android.os;

import java.io.File;
import java.io.FileNotFoundException;

/** Its text is the file's path. */
public class ParcelFileDescriptor {
    public static final int MODE_READ_ONLY = 0x10000000;
    private File file;

    public static ParcelFileDescriptor open(File file, int mode) throws FileNotFoundException {
        if (!file.exists()) throw new FileNotFoundException("open failed: ENOENT");
        ParcelFileDescriptor descriptor = new ParcelFileDescriptor();
        descriptor.file = file;
        return descriptor;
    }

    public String toString() { return file.getPath(); }
}
