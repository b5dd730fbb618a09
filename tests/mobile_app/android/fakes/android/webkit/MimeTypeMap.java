package android.webkit;

public class MimeTypeMap {
    public static MimeTypeMap getSingleton() { return new MimeTypeMap(); }
    public String getMimeTypeFromExtension(String suffix) { return suffix.equals("jpg") ? "image/jpeg" : null; }
}
