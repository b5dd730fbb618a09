"""Keeps glibc from handing memory back between one large array and the next."""

from __future__ import annotations

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # mallopt's parameters
_KEPT_BYTES = 256 << 20  # free at the top of a heap, before any is returned
_OWN_MAP_BYTES = 20 << 20  # a larger block, such as a whole frame, is still returned at once


def keep_freed_memory() -> None:
    """Every page that is returned must be faulted in again, which took a sixth of the time."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):  # another C library
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_TRIM_THRESHOLD, _KEPT_BYTES)
            mallopt(_MMAP_THRESHOLD, _OWN_MAP_BYTES)
            mallopt(_ARENA_MAX, 1)  # or each thread would keep a peak of its own


@contextmanager
def for_whole_frames() -> Iterator[None]:
    """Whole frames cannot use what the heap has kept, so meanwhile it keeps little."""
    with suppress(AttributeError, OSError):
        if sys.platform == "linux":
            libc = ctypes.CDLL(None)
            libc.mallopt(_TRIM_THRESHOLD, _OWN_MAP_BYTES)
            libc.malloc_trim(0)
    try:
        yield
    finally:
        keep_freed_memory()
