"""Corrections to a finished Scene's depth. Each gives a new Scene, and leaves the old one whole."""
