package org.focalfmt;

import android.hardware.camera2.CaptureResult;
import android.media.Image;
import android.media.ImageReader;
import java.util.ArrayDeque;
import java.util.function.BiConsumer;

/**
 * Matches images with their results by timestamp. Each kind arrives in order, but either may come
 * first, and either may be lost.
 */
final class Pairing {
    /** A reader's size. At 12 MP, each is 18 MB. */
    static final int IMAGES = 4;

    private static final int RESULTS = 32;

    private final ArrayDeque<Image> images = new ArrayDeque<>();
    private final ArrayDeque<CaptureResult> results = new ArrayDeque<>();
    private final BiConsumer<Image, CaptureResult> paired;

    /** The image is closed when {@code paired} returns. */
    Pairing(BiConsumer<Image, CaptureResult> paired) {
        this.paired = paired;
    }

    void takeFrom(ImageReader reader) {
        if (images.size() == IMAGES - 1) images.remove().close(); // or the camera would stall
        Image image = reader.acquireNextImage();
        if (image != null) images.add(image);
        match();
    }

    void add(CaptureResult result) {
        if (results.size() == RESULTS) results.remove();
        if (result.get(CaptureResult.SENSOR_TIMESTAMP) != null) results.add(result);
        match();
    }

    void clear() {
        while (!images.isEmpty()) images.remove().close();
        results.clear();
    }

    private void match() {
        while (!images.isEmpty() && !results.isEmpty()) {
            long lead = images.peek().getTimestamp() - results.peek().get(CaptureResult.SENSOR_TIMESTAMP);
            if (lead > 0) {
                results.remove();
                continue;
            }
            try (Image image = images.remove()) {
                if (lead == 0) paired.accept(image, results.remove());
            }
        }
    }
}
