package android.net;

import android.os.Parcelable;
import java.io.UnsupportedEncodingException;
import java.net.URI;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;

public class Uri implements Parcelable {
    private String text;
    public static Uri parse(String text) { Uri uri = new Uri(); uri.text = text; return uri; }
    public String getScheme() { return text.split(":")[0]; }
    public String getLastPathSegment() { return text.substring(text.lastIndexOf('/') + 1); }
    public String toString() { return text; }

    /** Split first and decoded afterwards, so that a segment can hold a slash. */
    public List<String> getPathSegments() {
        List<String> segments = new ArrayList<>();
        for (String raw : URI.create(text).getRawPath().split("/")) {
            if (!raw.isEmpty()) segments.add(URI.create("/" + raw).getPath().substring(1));
        }
        return segments;
    }

    public static final class Builder {
        private String text;
        public Builder scheme(String scheme) { text = scheme + "://"; return this; }
        public Builder authority(String authority) { text += authority; return this; }
        public Uri build() { return parse(text); }

        public Builder appendPath(String segment) {
            try {
                text += "/" + URLEncoder.encode(segment, "UTF-8").replace("+", "%20");
            } catch (UnsupportedEncodingException never) {
                throw new AssertionError(never);
            }
            return this;
        }
    }
}
