"""A Scene as the named attributes and datasets of spec/FORMAT.md, and their checksum."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from focalfmt.errors import broken
from focalfmt.picture import Picture
from focalfmt.scene import Dual, Grain, Highlights, Kernels, Matte, Scene
from focalfmt.tiles import atlas_shape
from focalfmt.view import Iris, Tilt, View

FORMAT_NAME = "fstk"
MAJOR, MINOR = 1, 1

Attributes = Mapping[str, Any]  # str, int or float; None for a type outside the subset
Datasets = Mapping[str, np.ndarray]

NUMBERS = {"width": int, "height": int, "Pi_blades": int, "Pi_rotation": float}
TYPES_1_0 = {
    "F_I": ("uint8", "uint16"),
    "I": ("float32",),
    "Pi_radius": ("float32",),
    "Pi_cats_eye": ("float32",),
    "Pi_softness": ("float32",),
    "response": ("float32",),
    "I_d_tiles": ("uint32",),
    "I_d_cover": ("uint8",),
    "I_d": ("float32",),
    "F_Id": ("uint8", "uint16"),
    "B_tiles": ("uint32",),
    "B": ("uint8",),
    "B_d_tiles": ("uint32",),
    "B_d": ("uint8",),
    "sources": ("uint8",),
    "focus_distances": ("float32",),
    "exif": ("uint8",),
    "icc_profile": ("uint8",),
    "thumbnail": ("uint8",),
}
TYPES_1_1 = {
    "I_d_matte_tiles": ("uint32",),
    "I_d_matte": ("uint8",),
    "grain": ("float32",),
    "grain_size": ("float32",),
    "view_focus": ("float32",),
    "view_aperture": ("float32",),
    "view_iris": ("float32",),
    "view_highlights": ("float32",),
    "view_tilt": ("float32",),
}
TYPES: dict[str, tuple[str, ...]] = {**TYPES_1_0, **TYPES_1_1}
CHECKSUMS = ("checksum", "checksum_1_1")
BLOBS = ("exif", "icc_profile", "thumbnail")


def from_scene(scene: Scene) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The members of a Scene, all but the checksums. Whatever is empty is left out."""
    kernels, dual = scene.kernels, scene.dual
    attributes = {
        "format": FORMAT_NAME,
        "width": int(scene.width),
        "height": int(scene.height),
        "Pi_blades": int(kernels.blades),
        "Pi_rotation": float(kernels.rotation),
    }
    arrays: dict[str, Any] = {
        "F_I": scene.picture.data,
        "I": scene.depth,
        "Pi_radius": kernels.radius,
        "Pi_cats_eye": kernels.cats_eye,
        "Pi_softness": kernels.softness,
        "response": scene.response,
        **_highlight_members("B", scene.highlights),
        **_view_members(scene.view),
    }
    if dual is not None and len(dual.tiles):
        arrays |= {"I_d_tiles": dual.tiles, "I_d_cover": dual.cover, "I_d": dual.depth}
        arrays |= {"F_Id": dual.colour.data, **_highlight_members("B_d", dual.highlights)}
        if dual.matte is not None and len(dual.matte.tiles):
            arrays |= {"I_d_matte_tiles": dual.matte.tiles, "I_d_matte": dual.matte.cover}
    if scene.grain is not None:
        arrays |= {"grain": scene.grain.strength, "grain_size": [scene.grain.size]}
    if scene.focus_distances is not None:
        arrays["focus_distances"] = scene.focus_distances
    if any("\0" in name for name in scene.sources):
        raise broken("sources", "sources", "has a name with a NUL in it")
    blobs = {name: getattr(scene, name) for name in BLOBS}
    blobs["sources"] = "".join(f"{name}\0" for name in scene.sources).encode(errors="replace")
    arrays |= {name: np.frombuffer(blob, np.uint8) for name, blob in blobs.items() if blob}
    attributes["version"] = f"{MAJOR}.{MINOR if arrays.keys() & TYPES_1_1 else 0}"
    return attributes, {name: _as_stored(name, array) for name, array in arrays.items()}


def to_scene(attributes: Attributes, datasets: Datasets) -> Scene:
    """The Scene of members that have passed every check."""
    dual = matte = grain = None
    if "I_d_matte" in datasets:
        matte = Matte(datasets["I_d_matte_tiles"], datasets["I_d_matte"])
    if "grain" in datasets:
        grain = Grain(datasets["grain"], float(datasets["grain_size"][0]))
    if "I_d" in datasets:
        tiles = datasets["I_d_tiles"]
        rows, columns = atlas_shape(len(tiles))
        colour = Picture(datasets["F_Id"], columns, rows)
        behind = _highlights("B_d", datasets)
        dual = Dual(tiles, datasets["I_d_cover"], datasets["I_d"], colour, behind, matte)
    blobs = {name: datasets[name].tobytes() for name in (*BLOBS, "sources") if name in datasets}
    return Scene(
        picture=Picture(datasets["F_I"], attributes["width"], attributes["height"]),
        depth=datasets["I"],
        kernels=Kernels(
            datasets["Pi_radius"],
            datasets["Pi_cats_eye"],
            datasets["Pi_softness"],
            attributes["Pi_blades"],
            attributes["Pi_rotation"],
        ),
        response=datasets["response"],
        dual=dual,
        highlights=_highlights("B", datasets),
        sources=tuple(blobs.get("sources", b"").decode().split("\0")[:-1]),
        focus_distances=datasets.get("focus_distances"),
        exif=blobs.get("exif", b""),
        icc_profile=blobs.get("icc_profile", b""),
        thumbnail=blobs.get("thumbnail", b""),
        grain=grain,
        view=_view(datasets),
    )


def signed(attributes: Attributes, datasets: Datasets) -> tuple[Attributes, Datasets]:
    return {**attributes, **checksums(attributes, datasets)}, datasets


def checksums(attributes: Attributes, datasets: Datasets) -> dict[str, str]:
    """The attributes that these members call for: one for each version that they come from."""
    arrays = {name: datasets[name] for name in TYPES_1_0 if name in datasets}
    for name, kind in NUMBERS.items():
        arrays[name] = np.array([attributes[name]], "<i8" if kind is int else "<f8")
    added = {name: datasets[name] for name in TYPES_1_1 if name in datasets}
    return {name: _digest(own) for name, own in zip(CHECKSUMS, (arrays, added), strict=True) if own}


def _digest(arrays: Datasets) -> str:
    """SHA-256 of the values, so that it does not depend on how a writer laid them out."""
    digest = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        digest.update(f"{name} {array.dtype.name} {' '.join(map(str, array.shape))}\n".encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _as_stored(name: str, values: np.ndarray) -> np.ndarray:
    """Narrow a wider type of the right kind. Other types stay, for the checks to refuse."""
    array = np.asarray(values)
    array = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
    if array.dtype.name in TYPES[name] or len(TYPES[name]) > 1 or array.dtype.kind not in "iuf":
        return array
    with np.errstate(over="ignore", invalid="ignore"):
        narrow = array.astype(TYPES[name][0])
    return narrow if narrow.dtype.kind == "f" or np.array_equal(narrow, array) else array


def _highlight_members(name: str, highlights: Highlights | None) -> dict[str, np.ndarray]:
    if highlights is None or not len(highlights.tiles):
        return {}
    return {f"{name}_tiles": highlights.tiles, name: highlights.gain}


def _highlights(name: str, datasets: Datasets) -> Highlights | None:
    return Highlights(datasets[f"{name}_tiles"], datasets[name]) if name in datasets else None


def _view_members(view: View | None) -> dict[str, Any]:
    if view is None:
        return {}
    members = {
        "view_focus": view.focus,
        "view_aperture": [view.aperture],
        "view_iris": view.iris,
        "view_highlights": None if view.highlights == 1 else [view.highlights],
        "view_tilt": view.tilt,
    }
    return {name: values for name, values in members.items() if values is not None}


def _view(datasets: Datasets) -> View | None:
    if "view_focus" not in datasets:
        return None
    iris, tilt = datasets.get("view_iris"), datasets.get("view_tilt")
    return View(
        tuple((near, far) for near, far in datasets["view_focus"].tolist()),
        float(datasets["view_aperture"][0]),
        None if iris is None else Iris(int(iris[0]), float(iris[1])),
        float(datasets.get("view_highlights", [1])[0]),
        None if tilt is None else Tilt(*tilt.tolist()),
    )
