"""Frames to a Scene (`convert`), and a Scene to pictures (`Refocuser`).

Names load when they are first used, so that refocusing never imports OpenCV.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from engine.errors import Cancelled, InputError
from engine.model.effects import EFFECTS

if TYPE_CHECKING:
    from engine.edit.brush import paint_depth
    from engine.edit.retouch import replace_depth
    from engine.edit.swap import swap_near_and_far
    from engine.pipeline import convert
    from engine.render.refocuser import Refocuser
    from engine.rgbd.scene import scene_from_depth
    from engine.runtime import configure

__all__ = [
    "EFFECTS",
    "Cancelled",
    "InputError",
    "Refocuser",
    "configure",
    "convert",
    "paint_depth",
    "replace_depth",
    "scene_from_depth",
    "swap_near_and_far",
]

_HOMES = {
    "Refocuser": "engine.render.refocuser",
    "configure": "engine.runtime",
    "convert": "engine.pipeline",
    "paint_depth": "engine.edit.brush",
    "replace_depth": "engine.edit.retouch",
    "scene_from_depth": "engine.rgbd.scene",
    "swap_near_and_far": "engine.edit.swap",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'engine' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
