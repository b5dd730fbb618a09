"""Frames to a Scene (`convert`), and a Scene to pictures (`Refocuser`).

Names load when they are first used, so that refocusing never imports OpenCV.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from engine.errors import Cancelled, InputError
from engine.model.effects import EFFECTS

if TYPE_CHECKING:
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
    "scene_from_depth",
]

_HOMES = {
    "Refocuser": "engine.render.refocuser",
    "configure": "engine.runtime",
    "convert": "engine.pipeline",
    "scene_from_depth": "engine.rgbd.scene",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'engine' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
