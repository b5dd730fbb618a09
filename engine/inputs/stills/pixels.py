"""Every kind of pixel to RGB of 8 or 16 bits, at the size and the way up that is wanted."""

from __future__ import annotations

import io
from collections.abc import Iterable

import cv2
import numpy as np
from PIL import Image

from engine.inputs.stills import counts
from engine.model.frames import Size

ORIENTATIONS = range(1, 9)  # EXIF values; from 5 on, width and height change places
FLOAT_OVERSHOOT = 2.0  # filters push 0-to-1 floats a little past 1; beyond this, 255 is white


def resample(pixels: np.ndarray, size: Size) -> np.ndarray:
    if (pixels.shape[1], pixels.shape[0]) == size:
        return pixels
    # To enlarge, INTER_AREA repeats pixels, which would leave bands in a slightly small frame.
    shrinks = size[0] <= pixels.shape[1] and size[1] <= pixels.shape[0]
    return cv2.resize(pixels, size, interpolation=cv2.INTER_AREA if shrinks else cv2.INTER_CUBIC)


def turned_size(size: Size, orientation: int) -> Size:
    return (size[1], size[0]) if orientation >= 5 else size


def turn(pixels: np.ndarray, orientation: int) -> np.ndarray:
    """Stored pixels, as an EXIF orientation says that they are to be shown."""
    if orientation >= 5:
        pixels = cv2.transpose(pixels)
    axis = {2: 1, 3: -1, 4: 0, 6: 1, 7: -1, 8: 0}.get(orientation)
    if axis is None:
        return pixels
    return cv2.flip(pixels, axis, dst=pixels if orientation >= 5 else None)


def to_rgb(samples: np.ndarray) -> np.ndarray:
    """Grey or RGB, with or without alpha, as RGB.

    Alpha is dropped. Wholly transparent pixels become black, which alignment takes for missing
    data; unless all are, which means that the channel is only padding.
    """
    samples = np.atleast_3d(samples)
    channels = samples.shape[2]
    if channels >= 3:
        pixels = np.ascontiguousarray(samples[..., :3])
    else:
        pixels = cv2.cvtColor(np.ascontiguousarray(samples[..., 0]), cv2.COLOR_GRAY2RGB)
    if channels in (2, 4) and not (clear := samples[..., -1] == 0).all():
        pixels[clear] = 0
    return pixels


def white_of(pictures: Iterable[np.ndarray]) -> float:
    """The value that stands for white in those of the pictures that hold floats."""
    floats = (a.astype(np.float32) for a in pictures if a.dtype.kind == "f")
    colours = (np.nan_to_num(np.atleast_3d(a)[..., :3], posinf=0) for a in floats)
    peak = max(map(counts.peak, colours), default=0)
    return next((white for white in (1.0, 255.0) if peak <= white * FLOAT_OVERSHOOT), 65535.0)


def to_codes(samples: np.ndarray, white: float = 1.0) -> np.ndarray:
    """Samples as uint8 or uint16. Floats run from 0 to `white`; wider integers are clipped."""
    if samples.dtype in (np.uint8, np.uint16):
        return samples
    if samples.dtype == bool:
        return samples.astype(np.uint8) * np.uint8(255)
    if samples.dtype.kind == "f":
        samples = np.nan_to_num(samples.astype(np.float32) * np.float32(65535 / white) + 0.5)
    elif samples.dtype.itemsize < 4:
        samples = samples.astype(np.int32)
    return samples.clip(0, 65535).astype(np.uint16)


def widen(pixels: np.ndarray, bits: int) -> np.ndarray:
    """Samples that fill `bits` bits, as full-range uint16."""
    if pixels.dtype == np.uint8:
        return np.multiply(pixels, 257, dtype=np.uint16)
    if bits == 16:
        return pixels
    return cv2.addWeighted(pixels, 65535 / (2**bits - 1), pixels, 0, 0)


def from_cmyk(image: Image.Image, icc_profile: bytes) -> np.ndarray:
    """Inks as sRGB, through their profile where there is one that works."""
    if icc_profile[16:20] == b"CMYK":
        try:
            from PIL import ImageCms

            screen = ImageCms.createProfile("sRGB")
            inks = ImageCms.ImageCmsProfile(io.BytesIO(icc_profile))
            return np.asarray(ImageCms.profileToProfile(image, inks, screen, outputMode="RGB"))
        except Exception:  # a broken profile, or a Pillow built without colour management
            pass
    return np.asarray(image.convert("RGB"))


def from_pillow(image: Image.Image) -> np.ndarray:
    if image.mode == "CMYK":
        return from_cmyk(image, image.info.get("icc_profile") or b"")
    if image.mode in ("RGB", "RGBA", "L", "LA", "I", "I;16", "I;16B"):
        return to_rgb(to_codes(np.asarray(image)))
    return to_rgb(np.asarray(image.convert("RGBA")))
