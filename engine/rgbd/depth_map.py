"""What the numbers in a depth or disparity map mean."""

from __future__ import annotations

import cv2
import numpy as np

from engine.inputs.source import refusal
from engine.inputs.stills.pixels import resample, turn
from engine.inputs.stills.still import check_size
from engine.model.frames import Notify, Size
from engine.rgbd.lie import has_shape

MAX_TINT = 0.02  # of the map's peak: the mean difference between the channels of a grey map
NEAR_ZERO = 0.04  # of the map's peak
ZERO_RIM_SHARE = 0.2  # of a patch's rim that is near zero, for its zeros to count as measured
OUTLINE_SHARE = (
    0.62  # of a patch's rim that lies on the picture's edges; by chance, under half does
)
FULL_SCALES = (1, 255, 65535)  # the peak of a map that was stretched
SKY_DEPTH = 0.04  # of the long side: the half width from which a hole at the top is the sky
MAX_DISTANCE_RATIO = 200  # of far to near; a map that spans more has had an offset taken off
OUTLIERS = 0.001  # share of the pixels at each end that do not set the range


def as_plane(label: str, samples: np.ndarray, photo: Size, photo_turn: int) -> np.ndarray:
    """One number for each pixel, in the shape of the upright photo. Transparent pixels become 0."""
    samples = np.squeeze(samples)
    if samples.ndim not in (2, 3) or np.atleast_3d(samples).shape[2] > 4:
        raise refusal(label, f"shape {samples.shape} is not (height, width)")
    if samples.dtype.kind not in "uifb":
        raise refusal(label, f"it holds {samples.dtype}, not numbers")
    check_size(label, (samples.shape[1], samples.shape[0]))
    plane = samples if samples.ndim == 2 else _grey(label, samples)
    if plane.dtype not in (np.uint8, np.uint16):
        plane = plane.astype(np.float32)
    if has_shape(plane, photo):
        return plane
    if photo_turn >= 5 and has_shape(plane.T, photo):  # a map often lacks the photo's tag
        return turn(plane, photo_turn)
    sizes = f"{plane.shape[1]} x {plane.shape[0]}, and the picture is {photo[0]} x {photo[1]}"
    raise refusal(label, f"its size is {sizes}: the two must have the same shape")


def _grey(label: str, samples: np.ndarray) -> np.ndarray:
    if samples.shape[2] >= 3:
        colour = np.nan_to_num(samples[::4, ::4, :3].astype(np.float32), posinf=0, neginf=0)
        if np.ptp(colour, axis=2).mean() > MAX_TINT * colour.max():
            raise refusal(label, "it is in colour; a depth map must be grey, or hold plain numbers")
    plane = samples[..., 0]
    return plane if samples.shape[2] == 3 else np.where(samples[..., -1] > 0, plane, 0)


def farness(
    label: str, plane: np.ndarray, near_is: str, colours: np.ndarray, notify: Notify
) -> np.ndarray:
    """0 for the nearest surface and 1 for the farthest, evenly in defocus. NaN in holes."""
    values: np.ndarray = plane.astype(np.float32)
    known = np.isfinite(values) & (values > 0)
    if near_is == "dark" and plane.dtype == np.uint16 and values.max() == 65535:
        measured = values[known & (values < 65535)]
        if measured.size and measured.max() < 32768:  # a sensor's code for "out of range"
            known &= values < 65535
    known |= _measured_zeros(values, known, colours)
    if not known.any():
        raise refusal(label, "the depth map is all holes")
    values[~known] = np.nan
    if near_is == "bright":
        values = -values
    elif _is_distance(values[known], plane.dtype):
        values = -1 / values  # blur grows with the difference in dioptres
    values = stretched(label, values)
    if not known.all():
        values[_sky(~known)] = 1
        notify(
            f"filled the holes in the depth map, {max(0.1, 100 - 100 * known.mean()):.1f}% of it"
        )
    return values


def stretched(label: str, values: np.ndarray) -> np.ndarray:
    """Float32 from 0 to 1, or NaN where it was."""
    low, high = np.nanquantile(values, (OUTLIERS, 1 - OUTLIERS))
    if not high > low:
        raise refusal(label, "the depth map is flat, so there is nothing to refocus")
    return ((values - low) / (high - low)).clip(0, 1).astype(np.float32)


def _measured_zeros(values: np.ndarray, known: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """Zero marks a hole, except where the values around a patch of zeros run down to it; or, in a
    map that was stretched to reach zero, where the patch has the outline of something pictured."""
    zero = values == 0
    if not zero.any() or not known.any():
        return np.zeros_like(known)
    if values[known].min() == values[known].max():  # a mask of the subject
        return zero
    count, patches = cv2.connectedComponents(zero.astype(np.uint8))
    rims = cv2.dilate(patches.astype(np.float32), np.ones((3, 3), np.uint8)).astype(np.intp)[known]

    def rim_share(marked: np.ndarray) -> np.ndarray:
        return np.bincount(rims, marked[known], count) / np.bincount(rims, minlength=count).clip(1)

    measured = rim_share(values <= NEAR_ZERO * np.quantile(values[known], 0.99)) >= ZERO_RIM_SHARE
    if values[known].max() in FULL_SCALES:
        picture = resample(colours, (values.shape[1], values.shape[0]))
        edges = cv2.morphologyEx(picture, cv2.MORPH_GRADIENT, np.ones((3, 3))).max(axis=2)
        measured |= rim_share(edges > cv2.blur(edges, (15, 15)) + 1) >= OUTLINE_SHARE
    return zero & measured[patches]


def _is_distance(values: np.ndarray, stored: np.dtype) -> bool:
    """Metres or millimetres, and not a map that was stretched to fill its type's range."""
    fills_range = stored == np.uint8 or values.max() in FULL_SCALES
    near, far = np.quantile(values, (OUTLIERS, 1 - OUTLIERS))
    return bool(not fills_range and values.min() > 0 and near * MAX_DISTANCE_RATIO > far)


def _sky(holes: np.ndarray) -> np.ndarray:
    """Wide holes that reach the top: no sensor gets an answer from that far."""
    _, patches = cv2.connectedComponents(holes.astype(np.uint8))
    walled = np.pad(holes, 1).astype(np.uint8)
    wide = cv2.distanceTransform(walled, cv2.DIST_L2, 3)[1:-1, 1:-1] > SKY_DEPTH * max(holes.shape)
    top = patches[0][holes[0]]
    spanning = np.flatnonzero(np.bincount(top) > holes.shape[1] / 4)  # unlike stereo's blind side
    return np.isin(patches, np.intersect1d(spanning, patches[wide]))
