"""Fits a motion to patch matches, robustly: a similarity, an affine map, or a smooth flow."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import cv2
import numpy as np

from engine.align.motion import Motion, lattice
from engine.align.patches import Matches, invert, merged
from engine.model.frames import Size

SIMILARITY, AFFINE, CURVED = 4, 6, 9  # number of parameters
OUTLIER = 4.0  # squared error, in units of the typical one, at which a patch's weight is halved
FLOW_SCALES = (5.0, 1.7, 0.9, 0.7)  # sigma in patches: each corrects the one before where it can
FLOW_DOUBT = 0.25  # pixels: the error at which a neighbourhood's evidence is half believed
MEASURABLE = 0.001  # standard error of scale, beyond which a spreading glow may pass for a zoom
LEAST_COST = 0.1  # of a perfect fit, so that no ratio of two tiny misfits decides between models
# Likely size of each parameter, as a share of the frame: shift, scale, roll, two shears, two
# keystones, and the change of radial distortion that comes with a phone's focus.
LIKELY = np.array([0.02] * 6 + [0.005] * 3)


def _basis(points: np.ndarray, size: Size) -> np.ndarray:
    """(CURVED, 2, n): the displacement of each point for a unit of each parameter."""
    x, y = (points.reshape(-1, 2) - np.divide(size, 2)).T / max(size)
    one, zero, radial = np.ones_like(x), np.zeros_like(x), 2 * (x * x + y * y)
    affine = [(one, zero), (zero, one), (x, y), (-y, x), (x, -y), (y, x)]
    return np.array([*affine, (x * x, x * y), (x * y, y * y), (x * radial, y * radial)])


@lru_cache(maxsize=8)
def _lattice_basis(columns: int, rows: int, size: Size) -> np.ndarray:
    return _basis(lattice(columns, rows) * size, size)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return matrices[..., 0] * vectors[..., :1] + matrices[..., 1] * vectors[..., 1:]


def _squared(information: np.ndarray, error: np.ndarray) -> np.ndarray:
    weighted = _times(information, error) * error
    return weighted[..., 0] + weighted[..., 1]


def _trust(matches: Matches, squared: np.ndarray) -> np.ndarray:
    """Cauchy weights, for errors that are `squared` in units of their own variance."""
    scale = OUTLIER * max(1.0, matches.typical(squared))
    return scale / (scale + squared)


def misfit(matches: Matches, motion: Motion) -> np.ndarray:
    """(rows, columns, 2) pixels from where the motion puts each patch to where it was found."""
    return matches.found - motion(matches.points / matches.size) * matches.size


def fit_global(
    matches: Matches, parameters: int, *, grid: Size = (2, 2), wary: bool = False
) -> Motion:
    """Iteratively reweighted least squares. With no texture at all, it gives no motion.

    What is not affine is given as a flow with `grid` nodes. A `wary` fit keeps only the shift,
    unless the patches are sharp and far enough apart to measure a change of scale.
    """
    # Whitened by the Cholesky factor of each patch's information, all equations count alike.
    xx, xy, _, yy = matches.information.reshape(-1, 4).T
    moved = (matches.found - matches.points).reshape(-1, 2).T
    system = np.concatenate([_basis(matches.points, matches.size)[:parameters], moved[None]])
    system[:, 0] = np.sqrt(xx) * (system[:, 0] + xy / xx * system[:, 1])
    system[:, 1] *= np.sqrt(np.maximum(yy - xy * xy / xx, 0))
    flat = system.reshape(parameters + 1, -1)
    prior = np.diag((LIKELY[:parameters] * max(matches.size)) ** -2)
    sums = flat[:-1] @ flat.T
    if wary:
        variance = np.linalg.inv(sums[:, :-1] + prior)[2, 2]
        prior[2:, 2:] += np.eye(parameters - 2) * variance / (MEASURABLE * max(matches.size)) ** 4
    values = np.linalg.solve(sums[:, :-1] + prior, sums[:, -1])
    for _ in range(4):
        across, down = np.square(flat[-1] - values @ flat[:-1]).reshape(2, -1)
        sums = flat[:-1] @ (system * _trust(matches, across + down)).reshape(flat.shape).T
        values = np.linalg.solve(sums[:, :-1] + prior, sums[:, -1])

    def shifts(nodes: Size, terms: slice) -> np.ndarray:
        moved = _lattice_basis(*nodes, matches.size)[terms].T @ values[terms]
        return moved.reshape(nodes[1], nodes[0], 2) / matches.size

    corners = shifts((2, 2), slice(min(parameters, AFFINE)))
    (origin, across), (down, _) = corners
    matrix = np.eye(3)
    matrix[:2] += np.stack([across - origin, down - origin, origin], 1)
    if parameters <= AFFINE:
        return Motion(matrix)
    return Motion(matrix, shifts(grid, slice(AFFINE, CURVED)).astype(np.float32))


def _smooth_field(matches: Matches, error: np.ndarray, *, held_out: bool = False) -> np.ndarray:
    """A smooth version of `error`, which fades to nothing where there is no texture."""
    field = np.zeros_like(error)
    for sigma in FLOW_SCALES:
        rest = error - field
        trust = _trust(matches, _squared(matches.information, rest))
        information = matches.information * trust[..., None, None]
        pulls = _times(information, rest)
        kernel = np.exp(-0.5 * (np.arange(-int(3 * sigma), int(3 * sigma) + 1) / sigma) ** 2)
        total, pulled = (
            cv2.sepFilter2D(values, -1, kernel, kernel, borderType=cv2.BORDER_CONSTANT)
            for values in (information.reshape(*error.shape[:2], 4), pulls)
        )
        total = total.reshape(information.shape)
        if held_out:
            total, pulled = total - information, pulled - pulls
        field += _times(invert(total + np.eye(2) * kernel.sum() / FLOW_DOUBT**2), pulled)
    return field


def fit_flow(matches: Matches, coarser: Sequence[Matches]) -> Motion:
    """Keystone and radial distortion, bent smoothly wherever the patches agree on more."""
    rows, columns = matches.points.shape[:2]
    base = fit_global(merged([*coarser, matches]), CURVED, grid=(columns + 1, rows + 1))
    field = _smooth_field(matches, misfit(matches, base)) / matches.size
    first, last = matches.points[0, 0], matches.points[-1, -1]
    pitch = np.maximum(last - first, 1) / np.maximum((columns - 1, rows - 1), 1)
    where = (lattice(columns + 1, rows + 1) * matches.size - first) / pitch
    x, y = np.moveaxis(where.astype(np.float32), -1, 0).copy()
    bend = cv2.remap(
        field.astype(np.float32), x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
    )
    return Motion(base.matrix, bend + base.flow)


def _cost(matches: Matches, error: np.ndarray, slack: float) -> float:
    information = invert(invert(matches.information) + np.eye(2) * slack**2)
    return LEAST_COST + float(np.log1p(_squared(information, error) / OUTLIER).mean())


def plain_cost(matches: Matches, motion: Motion, slack: float) -> float:
    """The patches' robust mean misfit under `motion`, if `slack` pixels hardly matter."""
    return _cost(matches, misfit(matches, motion), slack)


def flow_cost(matches: Matches, motion: Motion, slack: float) -> float:
    """The same with a flow added to `motion`.

    The flow at each patch comes from its neighbours alone, so one that only follows noise does
    not lower the cost.
    """
    error = misfit(matches, motion)
    return _cost(matches, error - _smooth_field(matches, error, held_out=True), slack)
