package android.os;

public class Build {
    public static final String MODEL = String.valueOf("Fake phone"), MANUFACTURER = String.valueOf("Maker");

    public static class VERSION {
        public static final String RELEASE = String.valueOf("16");
    }
}
