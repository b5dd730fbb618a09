"""Cameras that can sweep their focus, behind one small interface.

with open_camera("picamera") as camera:
    frames = record(camera, folder)
scene = engine.convert(frames, order="near-first")
"""

from engine.cameras.camera import Camera, CameraError, FixedFocus, PermissionRefused
from engine.cameras.kinds import KINDS, available_cameras, open_camera
from engine.cameras.recording import record

__all__ = [
    "KINDS",
    "Camera",
    "CameraError",
    "FixedFocus",
    "PermissionRefused",
    "available_cameras",
    "open_camera",
    "record",
]
