"""Keeps glibc from handing memory back between one large array and the next."""

from __future__ import annotations

import ctypes
import sys
from contextlib import suppress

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


def return_freed_memory() -> None:
    """Before whole frames are held, which cannot use what the heap has kept."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            ctypes.CDLL(None).malloc_trim(0)
