"""Small filters for stacks of float32 planes, shaped (..., rows, columns). Converting only."""

from __future__ import annotations

from collections.abc import Callable

import cv2
import numpy as np

Shape = tuple[int, ...]


def _each(planes: np.ndarray, shape: Shape, work: Callable[..., object]) -> np.ndarray:
    result = np.empty((*planes.shape[:-2], *shape[-2:]), np.float32)
    for index in np.ndindex(planes.shape[:-2]):
        work(np.ascontiguousarray(planes[index], np.float32), result[index])
    return result


def half_shape(shape: Shape) -> tuple[int, int]:
    return (shape[-2] + 1) // 2, (shape[-1] + 1) // 2


def halved(planes: np.ndarray) -> np.ndarray:
    """Means of 2 x 2 blocks. An odd last row or column counts twice."""

    def work(plane: np.ndarray, out: np.ndarray) -> None:
        rows, columns = plane.shape
        if rows % 2 or columns % 2:
            plane = cv2.copyMakeBorder(plane, 0, rows % 2, 0, columns % 2, cv2.BORDER_REPLICATE)
        cv2.resize(plane, out.shape[::-1], out, interpolation=cv2.INTER_AREA)

    return _each(planes, half_shape(planes.shape), work)


def doubled(planes: np.ndarray, shape: Shape, how: int = cv2.INTER_LINEAR) -> np.ndarray:
    """The way back from `halved`, to planes that had `shape`."""
    twice = 2 * planes.shape[-2], 2 * planes.shape[-1]
    whole = _each(
        planes, twice, lambda own, out: cv2.resize(own, twice[::-1], out, interpolation=how)
    )
    return whole[..., : shape[-2], : shape[-1]]


def smoothed(planes: np.ndarray, sigma: float) -> np.ndarray:
    """A Gaussian blur. Wide ones run at a lower resolution."""
    if sigma > 3:
        return doubled(smoothed(halved(planes), sigma / 2), planes.shape)
    side = (2 * round(2 * sigma) + 1,) * 2
    return _each(planes, planes.shape, lambda own, out: cv2.GaussianBlur(own, side, sigma, out))


def filled(planes: np.ndarray, trust: np.ndarray) -> np.ndarray:
    """Keep each pixel as far as it is trusted, from 0 to 1, and take the rest from around it."""
    if max(trust.shape[-2:]) == 1:
        return planes
    weight = halved(trust + np.float32(1e-9))
    means = halved(planes * (trust + np.float32(1e-9))) / weight
    around = doubled(filled(means, np.minimum(3 * weight, 1)), planes.shape)
    return around + trust * (planes - around)


def window(reach: int) -> np.ndarray:
    """A square structuring element."""
    return np.ones((2 * reach + 1, 2 * reach + 1), np.uint8)


def resized(planes: np.ndarray, shape: Shape, how: int = cv2.INTER_AREA) -> np.ndarray:
    size = shape[-1], shape[-2]
    return _each(planes, shape, lambda own, out: cv2.resize(own, size, out, interpolation=how))


def nearest(known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each pixel, the flat index of the nearest one that is `known`, and its distance."""
    distance, labels = cv2.distanceTransformWithLabels(
        (~known).view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
    )
    return np.flatnonzero(known).take(np.asarray(labels, np.int32) - 1), distance


def squared_slope(plane: np.ndarray) -> np.ndarray:
    across, down = (cv2.Sobel(plane, cv2.CV_32F, *axis, scale=1 / 8) for axis in ((1, 0), (0, 1)))
    return across * across + down * down


def picked(planes: np.ndarray, index: np.ndarray) -> np.ndarray:
    """Each pixel from the plane that `index` names. `planes` is (n, ..., rows, columns)."""
    result = planes[int(index.min())].copy()
    for number in range(int(index.min()) + 1, int(index.max()) + 1):
        np.copyto(result, planes[number], where=index == number)
    return result


def spread_means(sums: np.ndarray, sigma: float) -> np.ndarray:
    """Local means of weighted planes, whose last is the weight, continued to where that is 0."""
    sums = smoothed(sums, sigma)
    return filled(sums[:-1] / (sums[-1] + 1e-9), np.minimum(8 * sums[-1], 1))


def components(mask: np.ndarray, connectivity: int = 8) -> tuple[np.ndarray, np.ndarray]:
    """Each pixel's number, with 0 outside the mask, and for each number OpenCV's statistics."""
    found = cv2.connectedComponentsWithStats(mask.view(np.uint8), connectivity=connectivity)
    return np.asarray(found[1], np.int32), np.asarray(found[2], np.int32)
