package android.util;

public final class SizeF {
    private final float width;
    public SizeF(float width, float height) { this.width = width; }
    public float getWidth() { return width; }
}
