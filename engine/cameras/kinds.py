"""Finds and opens cameras by the name of their kind."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable
from importlib.util import find_spec

from engine.cameras.camera import NEAREST, Camera, CameraError, Listing
from engine.model.frames import Size

KINDS = ("android", "picamera", "uvc", "simulated")


def available_cameras() -> list[str]:
    """The kinds worth trying on this machine, best first. The last is always "simulated"."""
    if "ANDROID_PRIVATE" in os.environ:
        return ["android", "simulated"]
    kinds = []
    if find_spec("picamera2"):
        kinds.append("picamera")
    if sys.platform == "linux":
        from engine.cameras import v4l2

        if v4l2.focusing_devices():
            kinds.append("uvc")
    return [*kinds, "simulated"]


def camera_listers() -> list[tuple[str, Callable[[], list[Listing]]]]:
    """The kinds of real camera that this machine could have, each with a way to list its own."""
    from engine.cameras import android, picamera, uvc

    if "ANDROID_PRIVATE" in os.environ:
        return [("android", android.listings)]
    kinds = [("picamera", picamera.listings)] if find_spec("picamera2") else []
    return [*kinds, ("uvc", uvc.listings)] if sys.platform == "linux" else kinds


def open_camera(
    kind: str, *, device: int | None = None, size: Size | None = None, nearest: float | None = None
) -> Camera:
    """Open a camera of one of the KINDS, or raise CameraError.

    device: which one, counted as its system does. By default the first whose focus can be set.
    size: (width, height) of the frames, or the closest on offer. By default the full size.
    nearest: metres at which the sweep starts, if the lens reaches that and knows its distances.
        By default each sweep first finds the nearest and the farthest subject.
    """
    if nearest is not None and not (math.isfinite(nearest) and nearest > 0):
        raise CameraError(f"the nearest distance must be above 0 metres, not {nearest}")
    if size is not None and min(size) < 16:
        raise CameraError(f"frames of {size[0]} x {size[1]} are too small: 16 x 16 is the least")
    if device is not None and device < 0:
        raise CameraError(f"cameras are counted from 0, so there is no camera {device}")
    if kind == "android":
        from engine.cameras.android import AndroidCamera

        return AndroidCamera(device, size, nearest)
    if kind == "picamera":
        from engine.cameras.picamera import PiCamera

        return PiCamera(device, size, nearest)
    if kind == "uvc":
        from engine.cameras.uvc import UvcCamera

        return UvcCamera(device, size)
    if kind == "simulated":
        from engine.cameras.simulated import SimulatedCamera

        return SimulatedCamera(size, nearest or NEAREST)
    raise CameraError(f"there is no camera kind {kind!r}; there are: {', '.join(KINDS)}")
