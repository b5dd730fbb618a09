package org.focalfmt;

import java.io.IOException;
import java.util.ArrayDeque;

/** Hands values from the camera's thread to one that waits. A failure comes after them. */
final class Mailbox<T> {
    private final ArrayDeque<T> values = new ArrayDeque<>();
    private String failure;

    synchronized void put(T value) {
        values.add(value);
        notifyAll();
    }

    /** Puts the value in place of any that were not collected. */
    synchronized void replace(T value) {
        values.clear();
        put(value);
    }

    synchronized void fail(String message) {
        if (failure == null) failure = message;
        notifyAll();
    }

    T take(long milliseconds, String ifLate) throws IOException, InterruptedException {
        T value = poll(milliseconds);
        if (value == null) throw new IOException(ifLate);
        return value;
    }

    /** The next value, or null if none comes in time. */
    synchronized T poll(long milliseconds) throws IOException, InterruptedException {
        long deadline = System.nanoTime() + milliseconds * 1_000_000;
        while (values.isEmpty()) {
            if (failure != null) throw new IOException(failure);
            long left = (deadline - System.nanoTime()) / 1_000_000;
            if (left <= 0) return null;
            wait(left);
        }
        return values.remove();
    }
}
