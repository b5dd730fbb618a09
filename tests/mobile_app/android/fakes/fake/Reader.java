package fake;

import android.media.*;
import android.os.Handler;
import android.view.Surface;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/**
 * Rows are padded, the last is cut short, and chroma is interleaved unless the phone is "planar".
 * The picture's quarters: red and the lens's position above, the exposure and near white below.
 * A "room" is grey above, and has two patterns below, which fade away from 2.5 and from 1 dioptre.
 */
public final class Reader extends ImageReader {
    final int width, height;
    private final int limit;
    private final ArrayDeque<Image> queue = new ArrayDeque<>();
    private final Surface surface = new Input();
    private final Phone phone = Phone.now;
    private OnImageAvailableListener listener;
    private Handler handler;
    private int acquired;

    final class Input extends Surface {
        Reader reader() { return Reader.this; }
    }

    public Reader(int width, int height, int limit) {
        this.width = width;
        this.height = height;
        this.limit = limit;
        phone.held.incrementAndGet();
    }

    public Surface getSurface() { return surface; }
    public void close() { phone.held.decrementAndGet(); }

    public void setOnImageAvailableListener(OnImageAvailableListener to, Handler on) {
        listener = to;
        handler = on;
    }

    public Image acquireLatestImage() {
        while (queue.size() > 1) queue.remove();
        return acquireNextImage();
    }

    public Image acquireNextImage() {
        if (queue.isEmpty()) return null;
        if (++acquired > limit) throw new IllegalStateException("maxImages has already been acquired");
        phone.held.incrementAndGet();
        return queue.remove();
    }

    void deliver(long time, float lens, int exposure, int white) {
        int step = Phone.has("planar") ? 1 : 2;
        Image.Plane[] planes = {
            plane(width, height, 1, 76, Math.round(20 * lens), exposure, 250),
            plane(width / 2, height / 2, step, 85, 128, 128 + white, 128),
            plane(width / 2, height / 2, step, 255, 128, 128, 128)
        };
        if (Phone.has("room")) {
            paintRoom(planes[0], lens);
            planes[1] = planes[2] = plane(width / 2, height / 2, step, 128, 128, 128, 128);
        }
        queue.add(new Image() {
            private boolean closed;
            public int getWidth() { return width; }
            public int getHeight() { return height; }
            public long getTimestamp() { return time; }

            public Plane[] getPlanes() {
                if (closed) throw new IllegalStateException("Image is already closed");
                return planes;
            }

            public void close() {
                closed = true;
                acquired--;
                phone.held.decrementAndGet();
            }
        });
        handler.post(() -> listener.onImageAvailable(this));
    }

    private void paintRoom(Image.Plane luma, float lens) {
        for (int y = 0; y < height; y++) {
            for (int x = 0; x < width; x++) {
                double defocus = lens - (2 * x < width ? 2.5 : 1);
                double wave = 2 * y < height ? 0 : 100 * Math.sin(x) * Math.sin(y) / (1 + defocus * defocus);
                luma.getBuffer().put(y * luma.getRowStride() + x, (byte) Math.round(128 + wave));
            }
        }
    }

    private static Image.Plane plane(int width, int height, int step, int... quarters) {
        int stride = width * step + 24;
        ByteBuffer bytes = ByteBuffer.allocate((height - 1) * stride + (width - 1) * step + 1);
        for (int y = 0; y < height; y++) {
            for (int x = 0; x < width; x++) {
                bytes.put(y * stride + x * step, (byte) quarters[2 * y / height * 2 + 2 * x / width]);
            }
        }
        return new Image.Plane() {
            public int getPixelStride() { return step; }
            public int getRowStride() { return stride; }
            public ByteBuffer getBuffer() { return bytes; }
        };
    }
}
