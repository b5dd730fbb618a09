package android.database;

import java.util.Arrays;

public class MatrixCursor implements Cursor {
    private final String[] columns;
    private Object[] row;
    public MatrixCursor(String[] columns) { this.columns = columns; }

    public void addRow(Object[] values) {
        if (values.length != columns.length) throw new IllegalArgumentException("columnNames.length");
        row = values;
    }

    public int getColumnIndex(String name) { return Arrays.asList(columns).indexOf(name); }
    public boolean moveToFirst() { return row != null; }
    public String getString(int column) { return row[column].toString(); }
    public void close() {}
}
