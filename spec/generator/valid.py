"""The valid files, and the views of each that have an expected picture."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import h5py
import numpy as np
from PIL import ExifTags, Image, ImageCms

from focalfmt import Grain, Iris, Picture, Scene, Tilt, View, hdf5, members
from focalfmt.hdf5 import writer
from spec.generator.scenes import garden_scene

Setting = tuple[list[tuple[float, float]], float]  # ranges of focus, and the aperture
SIZE = (120, 88)  # not whole tiles
GRAIN = Grain(np.array([0.05, 0.04, 0.015]), 0.625)  # so strong that the wrong noise fails


@dataclass(frozen=True)
class Example:
    name: str
    shows: str
    content: bytes
    views: Sequence[Setting | View]


def examples() -> Iterator[Example]:
    minimal = garden_scene(SIZE, slices=2, blur=5, sparse=False)
    views = [_plane(0), _plane(1), _plane(0.5, 2), _plane(0, 0)]
    yield Example("minimal", "only the required members", _by_h5py(minimal), views)

    complete = annotated(garden_scene(SIZE, encoding="jpeg"))
    views = [_plane(0), _plane(1.33, 2), _plane(4), _plane(4, 2), _plane(2.5, 0.4)]
    views += [([(0, 4)], 1), ([(1, 2.5)], 2), ([(0, 0.5), (3.5, 4)], 2)]
    yield Example("complete", "every member, with JPEG pictures", _by_h5py(complete), views)

    deep = garden_scene((96, 72), encoding="uint16", gamma=1.5)
    content = writer.encode(*members.signed(*members.from_scene(deep)))
    shows = "16-bit codes and another response, from the writer that needs no libhdf5"
    yield Example("16-bit", shows, content, [_plane(0, 1.5), _plane(3)])

    coarse = garden_scene((150, 200), grid=(66, 88), encoding="jpeg", blur=1.2)
    views = [_plane(0), _plane(1.33), _plane(4, 2), ([(1, 3)], 0.5)]
    yield Example("coarse-grid", "a grid coarser than the picture", _by_h5py(coarse), views)

    lit = garden_scene(SIZE)
    ones = np.ones_like(lit.kernels.radius)
    for name, shows, kernels in (
        ("hexagon", "a turned six-bladed iris", replace(lit.kernels, blades=6, rotation=0.3)),
        ("square", "a turned four-bladed iris", replace(lit.kernels, blades=4, rotation=0.3)),
        ("cats-eye", "vignetted kernels", replace(lit.kernels, cats_eye=0.6 * ones)),
        ("soft", "kernels with soft edges", replace(lit.kernels, softness=ones)),
    ):
        yield Example(name, shows, _by_h5py(replace(lit, kernels=kernels)), [_plane(0, 1.2)])

    beyond = replace(lit, depth=1.5 * lit.depth - 1, dual=None)
    views = [_plane(0), _plane(4), ([(2, 4)], 1)]
    yield Example("beyond-the-sweep", "depths outside the slices", _by_h5py(beyond), views)

    shows = "a later minor version, unknown members, many chunks, fletcher32, variable strings"
    yield Example("foreign", shows, _as_others_might(lit), [_plane(1.33)])


def added_examples() -> Iterator[Example]:
    """Of version 1.1."""
    outlined = garden_scene((240, 176), grid=(80, 59), encoding="jpeg", blur=1.2, matte=True)
    views = [_plane(0), _plane(0.6), _plane(1.33, 2), _plane(4, 1.5), _plane(2.5, 0.3)]
    views += [([(0, 0.5), (3.5, 4)], 2)]
    yield Example("matte", "outlines finer than the grid, and lamps", _by_h5py(outlined), views)

    deep = garden_scene((128, 96), grid=(64, 48), encoding="uint16", blur=1.2, matte=True)
    deep = replace(deep, grain=GRAIN)
    yield Example("16-bit", "a matte and grain in 16-bit codes", _by_h5py(deep), [_plane(1.33, 2)])

    for name, grid in (("grain", SIZE), ("grain-coarse-grid", (60, 44))):
        grainy = replace(garden_scene(SIZE, grid=grid, encoding="jpeg"), grain=GRAIN)
        yield Example(name, "grain, with no matte", _by_h5py(grainy), [_plane(0), _plane(2, 0.4)])

    near, middle, far = ((0.0, 0.0),), ((1.5, 1.5),), ((4.0, 4.0),)
    settings = [
        View(near, 1.5, Iris(5, 0.25), 6),
        View(far, 1.5, Iris(5, 0.25), 6, Tilt(0.5, 1, 0, -7)),  # the lamps are before the focus
        View(near, 1.25, Iris(8, -1.0)),
        View(near, 1.25, highlights=2),
        View(far, 0.25, highlights=6),
        View(near, 1.25, highlights=0.25),
        View(middle, 1.25, tilt=Tilt(0.25, 0.75, 1.5, -3.0)),
    ]
    lit = replace(garden_scene(SIZE, encoding="jpeg"), view=settings[0])
    yield Example("settings", "irises, gains for highlights and a tilt", _by_h5py(lit), settings)

    complete = annotated(with_additions(outlined))
    assert complete.view
    yield Example("complete", "every member of version 1.1", _by_h5py(complete), [complete.view])


def with_additions(scene: Scene) -> Scene:
    view = View(((1.5, 1.5),), 1.25, Iris(5, 0.25), 2.0, Tilt(0.5, 0.75, 0.5, -2.0))
    return replace(scene, grain=GRAIN, view=view)


def annotated(scene: Scene) -> Scene:
    """With every member that rendering does not use."""
    exif = Image.Exif()
    exif[ExifTags.Base.Model] = "Simulated camera"
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    profile[24:36] = np.array([2026, 1, 1, 0, 0, 0], ">u2").tobytes()  # in place of the time now
    dioptres = np.linspace(4, 0, scene.slices)
    with np.errstate(divide="ignore"):
        distances = 1 / dioptres
    return replace(
        scene,
        sources=tuple(f"庭 {index}.jpg" for index in range(scene.slices)),
        focus_distances=distances,
        exif=exif.tobytes(),
        icc_profile=bytes(profile),
        thumbnail=Picture.jpeg(scene.picture.pixels()[::4, ::4]).data.tobytes(),
    )


def _plane(focus: float, aperture: float = 1) -> Setting:
    return [(focus, focus)], aperture


def _by_h5py(scene: Scene) -> bytes:
    return hdf5.encode(*members.signed(*members.from_scene(scene)))


def _as_others_might(scene: Scene) -> bytes:
    attributes, datasets = members.signed(*members.from_scene(scene))
    stream = io.BytesIO()
    with h5py.File(stream, "w", libver="earliest") as file:
        file.attrs.update({**attributes, "version": "1.7", "x_comment": "not in version 1.0"})
        file.attrs["width"] = np.uint16(scene.width)
        for name, array in datasets.items():
            chunks = {"I": (10, 13), "F_I": (50, 50, 1)}.get(name)
            options = {"compression": "gzip", "fletcher32": True} if chunks else {}
            file.create_dataset(name, data=array, chunks=chunks, **options)
        file["I"].attrs["unit"] = "slices"
        file["x_example/readings"] = np.arange(5.0)
    return stream.getvalue()
