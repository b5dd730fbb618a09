"""Scenes whose truth is known, and a ray tracer for them that shares nothing with the renderer."""

from dataclasses import dataclass

import cv2
import numpy as np

from focalfmt import Dual, Highlights, Kernels, Matte, Picture, Scene, tiles

SLICES, GAMMA = 6, 2.2
RESPONSE = np.float32(np.linspace(0, 1, 256) ** GAMMA)


@dataclass
class Plane:
    radiance: np.ndarray
    cover: np.ndarray
    depth: np.ndarray  # slices, at each pixel


def plane(radiance, depth, cover=1.0):
    flat = np.ones(radiance.shape[:2], np.float32)
    return Plane(np.float32(radiance), np.float32(flat * cover), np.float32(flat * depth))


def mottled(shape, colour, seed=0, contrast=0.8):
    noise = cv2.GaussianBlur(np.random.default_rng(seed).standard_normal(shape), (0, 0), 1.2)
    return np.float32(np.exp(contrast * noise / noise.std())[..., None] * colour).clip(0, 0.9)


def coded(radiance):
    return np.uint8(255 * radiance.clip(0, 1) ** (1 / GAMMA) + 0.5)


def psnr(a, b):
    return 10 * np.log10(255**2 / (np.mean((a.astype(float) - b) ** 2) + 1e-9))


def traced(planes, focus, blur, rays=150):
    """Pinhole views from all over the aperture, averaged. `planes` run from far to near.

    `focus` is the slice that each pixel is focused on, and `blur` pixels of radius for a slice.
    """
    y, x = np.indices(planes[0].depth.shape, np.float32)
    total = np.zeros_like(planes[0].radiance)
    for ray in range(rays):
        point = np.sqrt((ray + 0.5) / rays) * np.exp(1j * ray * np.pi * (3 - np.sqrt(5)))
        view = np.zeros_like(total)
        for own in planes:
            shift = blur * (own.depth - focus)
            at = np.float32(x + shift * point.real), np.float32(y + shift * point.imag)
            sheet = np.dstack([own.radiance * own.cover[..., None], own.cover])
            seen = cv2.remap(sheet, *at, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
            view = view * (1 - seen[..., 3:]) + seen[..., :3]
        total += view
    return coded(total / rays)


def scene_of(far, near, blur, scale=4, matte=True):
    """The two planes as a file holds them, on a grid `scale` times coarser than the picture."""

    def mean(planes):
        return cv2.resize(planes, None, fx=1 / scale, fy=1 / scale, interpolation=cv2.INTER_AREA)

    light = far.radiance + near.cover[..., None] * (near.radiance - far.radiance)
    pixels, cover = coded(light), np.uint8(255 * mean(near.cover) + 0.5)
    dual = None
    if len(listed := tiles.occupied(cover > 0)):
        share = np.uint8(255 * near.cover + 0.5)
        outline = cv2.morphologyEx(share, cv2.MORPH_GRADIENT, np.ones((6 * scale,) * 2)) > 0
        dual = Dual(
            listed,
            tiles.split(cover)[listed],
            tiles.split(mean(far.depth))[listed],
            Picture.lossless(tiles.to_atlas(tiles.split(coded(mean(far.radiance)))[listed])),
            highlights(np.maximum(mean(far.radiance), 1)),
            Matte.from_plane(share, outline) if matte else None,
        )
    clipped = mean(np.float32(light > 1)).any(2, keepdims=True)
    lamps = highlights(np.where(clipped, mean(light) / mean(pixels / 255) ** GAMMA, 1))
    steps = np.float32(abs(np.arange(SLICES)[:, None] - np.arange(SLICES)))
    kernels = Kernels(steps * blur / scale, 0 * steps, 0 * steps)
    depth = np.where(cover > 0, mean(near.depth), mean(far.depth))
    return Scene(Picture.lossless(pixels), depth, kernels, RESPONSE, dual, lamps)


def highlights(factors):
    gain = np.uint8(16 * np.log2(factors) + 0.5)
    lit = tiles.occupied(gain.any(2))
    return Highlights(lit, tiles.split(gain)[lit]) if len(lit) else None


def plant(shape=(192, 256)):
    """A far hedge at slice 5, and a disc, a stem and a hair at slice 0."""
    canvas = np.zeros(shape, np.uint8)
    cv2.circle(canvas, (70, 96), 45, 255, -1, cv2.LINE_AA)
    cv2.line(canvas, (160, 0), (160, shape[0]), 255, 3, cv2.LINE_AA)
    canvas[:, 210] = 255
    near = plane(mottled(shape, (0.5, 0.3, 0.1), 1, 0.2), 0, canvas / 255)
    return plane(mottled(shape, (0.05, 0.15, 0.05)), 5), near
