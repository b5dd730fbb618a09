"""Reaches our Java classes on Android. Their sources are in mobile_app/android/java."""

from __future__ import annotations

import errno
import os
from functools import cache
from typing import Any

PACKAGE = "org.focalfmt"
CLASSES = ("Abilities", "Exchange", "Screen", "SweepCamera")


def load() -> None:
    """Call this on the main thread: no other that Python starts can find an app's own classes."""
    for name in CLASSES:
        java_class(name)


@cache
def java_class(name: str) -> Any:
    from jnius import autoclass

    return autoclass(f"{PACKAGE}.{name}")


def failure(error: Any) -> OSError:
    """A pyjnius JavaException without its stack trace. Android names a full disk only in words."""
    message = error.innermessage or error.classname or str(error)
    if "ENOSPC" in message or "No space left" in message:
        return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    return OSError(message)
