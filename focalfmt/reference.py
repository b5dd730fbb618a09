"""A slow renderer that follows "Rendering" in spec/FORMAT.md step by step. NumPy only.

Step 4 is in `reference_blur`, and steps 8 and 9 are in `reference_detail`.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from focalfmt.reference_blur import Kernel, along, blur, chosen_kernels, discs, layer_radii
from focalfmt.reference_detail import Drawn, grain_of, outlined, resample, restored
from focalfmt.scene import Kernels, Scene
from focalfmt.view import Iris, Range, Tilt


@dataclass(frozen=True)
class Surface:
    radiance: np.ndarray  # (rows, columns, 3)
    depth: np.ndarray  # slices
    seen: np.ndarray  # share of the pixel in the all-in-focus picture
    hidden: np.ndarray  # share behind the front surface
    lamp: np.ndarray | float = 0.0  # radiance that has been given up, to be drawn apart


def render(
    scene: Scene,
    focus: float | Sequence[Range],
    aperture: float = 1.0,
    without: Collection[str] = (),
    *,
    iris: Iris | None = None,
    highlights: float = 1.0,
    tilt: Tilt | None = None,
) -> np.ndarray:
    """The view at full size. `focus` is a slice, or sorted (near, far) ranges that do not touch."""
    pixels, last = scene.picture.pixels(), scene.slices - 1
    stated = focus if isinstance(focus, Sequence) else [(focus, focus)]
    ranges = [(-np.inf if a == 0 < b else a, np.inf if a < b == last else b) for a, b in stated]
    if aperture == 0 or ranges == [(-np.inf, np.inf)]:
        return pixels
    if "dual" in without:
        scene = replace(scene, depth=scene.visible_depth(), dual=None)
    white, kernels = np.iinfo(pixels.dtype).max, chosen_kernels(scene.kernels, iris, without)
    picture, matte = pixels / white, scene.dual.matte if scene.dual else None

    surfaces = _surfaces(scene, picture, "bokeh" not in without)
    sharp = _flattened(scene, surfaces)
    front, back = surfaces = [_adjusted(own, kernels, highlights, tilt) for own in surfaces]
    glow = _flattened(scene, surfaces) - sharp
    if matte or iris:
        surfaces = _with_lamps(surfaces)
    light, clear = _layers(surfaces, kernels, ranges, aperture, "occlusion" not in without)

    dual = back.hidden > 0
    sides = [np.where(front.seen > 0.3, front.depth, back.depth)] * 2
    if matte and picture.shape != sharp.shape:
        sides[0] = np.where(dual, front.depth, np.inf)
        sides[1] = np.where(back.hidden < 1, back.depth, np.inf)
    near, far = aperture * _nearest_radii(np.array(sides), kernels, ranges)[..., None]
    glow *= clear[..., None] * np.exp(-0.95 * np.minimum(near, far) ** 2)
    drawn = Drawn(_encode(scene, light) - glow, sharp, clear[..., None], near, far)

    if picture.shape == sharp.shape:
        view = drawn.view
    elif matte:
        cover, (stored, listed) = back.hidden[..., None], matte.dense(pixels.shape[:2])
        behind = np.where(cover > 0, _dual_colour(scene), sharp)
        alpha = np.where(listed, stored / 255, resample(back.hidden, pixels.shape))
        view = outlined(drawn, picture, cover, behind, alpha[..., None])
    else:
        view = restored(drawn, picture)
    if scene.grain and "grain" not in without:
        view = view + grain_of(drawn, scene.grain, picture.shape)
    return np.rint(view.clip(0, 1) * white).astype(pixels.dtype)


def _dual_colour(scene: Scene) -> np.ndarray:
    assert scene.dual
    colour = scene.dual.dense(scene.depth.shape)[2]
    return colour / np.iinfo(colour.dtype).max


def _surfaces(scene: Scene, picture: np.ndarray, bokeh: bool) -> list[Surface]:
    """Step 1."""
    grid, none = scene.depth.shape, np.zeros(scene.depth.shape)
    factors = scene.highlights.factors(grid) if scene.highlights and bokeh else np.ones((*grid, 3))
    radiance = _decode(scene, resample(picture, grid, area=True)) * factors
    if scene.dual is None:
        return [Surface(radiance, scene.depth, seen, none) for seen in (1 - none, none)]
    mean = resample(_decode(scene, picture), grid, area=True)
    if scene.dual.matte:
        radiance = np.where((factors == 1).all(2, keepdims=True), mean, radiance)
    cover, behind, _ = scene.dual.dense(grid)
    back = coded = _decode(scene, _dual_colour(scene))
    if scene.dual.highlights and bokeh:
        back = back * scene.dual.highlights.factors(grid)
    dual = cover > 0
    share = np.where(dual, cover / 255, 1)
    front = back + (radiance - back) / share[..., None]
    if scene.dual.matte:
        before_lamp = dual & (back > coded).any(2)
        front[before_lamp] = np.clip(coded + (mean - coded) / share[..., None], 0, 1)[before_lamp]
    behind = np.where(dual, np.maximum(behind, scene.depth), scene.depth)
    return [
        Surface(front, scene.depth, share, none),
        Surface(back, behind, 1 - share, share * dual),
    ]


def _flattened(scene: Scene, surfaces: list[Surface]) -> np.ndarray:
    return _encode(scene, np.sum([s.radiance * s.seen[..., None] for s in surfaces], axis=0))


def _adjusted(surface: Surface, kernels: Kernels, gain: float, tilt: Tilt | None) -> Surface:
    """A gain for highlights, and a tilt."""
    radiance, depth = surface.radiance, surface.depth
    if gain < 1:
        radiance = radiance + (gain - 1) * np.maximum(radiance - 1, 0)
    else:
        glow = np.clip((radiance.max(2, keepdims=True) - 0.8) / 0.2, 0, 1)
        radiance = radiance * (1 + (gain - 1) * glow)
    if tilt:
        z, (x0, y0, across, down) = _blur_depths(kernels), tilt
        y, x = ((np.arange(n) + 0.5) / n for n in depth.shape)
        plane = across * (x - x0) + down * (y[:, None] - y0)
        sheared = along(z, depth) - plane * z[-1] / (len(z) - 1)
        lower = np.clip(z.searchsorted(sheared) - 1, 0, len(z) - 2)
        depth = lower + (sheared - z[lower]) / np.diff(z)[lower]
    return replace(surface, radiance=radiance, depth=depth)


def _with_lamps(surfaces: list[Surface]) -> list[Surface]:
    peaks = np.array([s.radiance.max(2) * (s.seen + s.hidden >= 0.5) for s in surfaces])
    floor = max([1, *np.sort(peaks, axis=None)[-2049:-2048]])
    lamps = [
        surface.radiance * (1 - floor / np.maximum(peak, floor))[..., None]
        for surface, peak in zip(surfaces, peaks, strict=True)
    ]
    return [
        replace(surface, radiance=surface.radiance - lamp, lamp=lamp)
        for surface, lamp in zip(surfaces, lamps, strict=True)
    ]


def _blur_depths(kernels: Kernels) -> np.ndarray:
    """z of each slice."""
    steps = (np.diagonal(kernels.radius, 1) + np.diagonal(kernels.radius, -1)) / 2
    return np.cumsum([0, *np.maximum(steps, 0.01)])


def _nearest_radii(sides: np.ndarray, kernels: Kernels, ranges: list[Range]) -> np.ndarray:
    """For the depths of both sides, |r| of the nearest in 3 x 3 pixels, at the aperture shot."""
    padded = np.pad(sides, [(0, 0), (1, 1), (1, 1)], mode="edge")
    nearest = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), (1, 2)).min((3, 4))
    nearest = np.where(np.isinf(nearest), nearest[::-1], nearest)
    return np.min([abs(_defocus(kernels, nearest, sharp)) for sharp in ranges], axis=0)


def _defocus(kernels: Kernels, depth: np.ndarray, sharp: Range) -> np.ndarray:
    """Step 2: the signed radius at the aperture shot."""
    slices = np.arange(len(kernels.radius))
    signed, radius = kernels.radius * np.sign(slices[:, None] - slices), np.zeros(depth.shape)
    for focus, side in ((sharp[0], depth < sharp[0]), (sharp[1], depth > sharp[1])):
        if side.any():
            column = along(signed.T, focus)
            radius[side] = along(column, depth[side]) - along(column, focus)
    return radius


def _layers(
    surfaces: list[Surface],
    kernels: Kernels,
    ranges: list[Range],
    aperture: float,
    occlusion: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Steps 3 to 6: the view's radiance, and the share that blurred near layers leave open."""
    ladder, grid = layer_radii(), surfaces[0].depth.shape
    light, lamps = np.zeros((2, *grid, 3))
    opacity, clear = np.zeros(grid), np.ones(grid)
    depth = np.stack([surface.depth for surface in surfaces])
    radii = aperture * np.stack([_defocus(kernels, depth, sharp) for sharp in ranges])
    owner = abs(radii).argmin(axis=0)
    for index, sharp in enumerate(ranges):
        own = np.sign(radii[index]) * np.interp(radii[index] ** 2, ladder**2, range(len(ladder)))
        place = np.where(owner == index, own, np.where(owner < index, -np.inf, np.inf))
        drawn = own[owner == index]
        held = np.unique([np.floor(drawn), np.ceil(drawn)]).astype(int)
        for layer in np.union1d(held, held - 1):
            through = 1 - opacity if occlusion else np.ones(grid)
            revealed = np.clip(layer - place[0], 0, 1) * occlusion
            for surface, at, radius in zip(surfaces, place, radii[index], strict=True):
                share = (surface.seen + revealed * surface.hidden) * (np.floor(at) - 1 == layer)
                points = surface.lamp * share[..., None]
                lamps += through[..., None] * discs(points, radius, surface.depth, kernels, sharp)
            if layer not in held:
                continue
            planes = _planes(surfaces, place - layer, occlusion)
            typical = depth[owner == index][abs(drawn - layer).argmin()]
            radius = np.sign(layer) * ladder[abs(layer)]
            blurred = blur(planes, Kernel.of(kernels, radius, typical, sharp))
            blurred = blurred[..., :4] / np.maximum(blurred[..., 4:], 0.02 if occlusion else 1)
            light += through[..., None] * blurred[..., :3]
            opacity = opacity + through * blurred[..., 3]
            if occlusion and layer < -3:
                clear = clear * (1 - blurred[..., 3])
    if not occlusion:
        return lamps + light / opacity[..., None], clear
    return lamps + light + (1 - opacity[..., None]) * _backdrop(surfaces, kernels), clear


def _planes(surfaces: list[Surface], offsets: np.ndarray, occlusion: bool) -> np.ndarray:
    """Step 3: a layer's light, area and what is known. `offsets` are p - n."""
    revealed = np.clip(-offsets[0] - 1, 0, 1) * occlusion
    planes = np.zeros((*revealed.shape, 5))
    for surface, offset in zip(surfaces, offsets, strict=True):
        cover = surface.seen + revealed * surface.hidden
        area = cover * np.clip(1 - abs(offset), 0, 1)
        known = cover * np.clip(1 + offset, 0, 1)
        planes += np.dstack([surface.radiance * area[..., None], area, known])
    return planes


def _backdrop(surfaces: list[Surface], kernels: Kernels) -> np.ndarray:
    """Step 6."""
    behind = along(_blur_depths(kernels), np.stack([s.depth for s in surfaces]))
    sums = np.zeros((*behind.shape[1:], 4))
    for surface, own in zip(surfaces, behind - behind.max(), strict=True):
        weight = (surface.seen + surface.hidden) * np.exp(own.clip(-300))
        sums += np.dstack([surface.radiance.clip(0, 1) * weight[..., None], weight])
    down, across = (np.exp(-abs(np.arange(n)[:, None] - np.arange(n)) / 5) for n in sums.shape[:2])
    sums = np.einsum("ij,jkc,kl->ilc", down, sums, across, optimize=True)
    return sums[..., :3] / sums[..., 3:]


def _encode(scene: Scene, radiance: np.ndarray) -> np.ndarray:
    """Step 7."""
    return np.interp(radiance, scene.response, np.linspace(0, 1, len(scene.response)))


def _decode(scene: Scene, codes: np.ndarray) -> np.ndarray:
    return np.interp(codes, np.linspace(0, 1, len(scene.response)), scene.response)
