"""Puts a sweep on disk as it is shot, as JPEG files that carry their own focus distance."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image
from PIL.ExifTags import IFD, Base
from PIL.TiffImagePlugin import IFDRational

from engine.cameras.camera import Camera, CameraError, Slice, preview_of
from engine.errors import Cancelled
from focalfmt.atomic import replacing

MAX_SLICES = 200  # no lens here has more distinct positions that are worth a frame each
QUALITY = 97  # with full chroma, the loss stays below a small sensor's noise
WRITERS = 2  # frames being saved while the lens moves on; also the bound on frames in memory
INFINITY = 0xFFFFFFFF  # EXIF's numerator for "infinitely far"


def record(
    camera: Camera,
    folder: str | os.PathLike[str],
    slices: int | None = None,
    *,
    progress: Callable[[str, float], None] | None = None,
    cancel: Callable[[], bool] | None = None,
    show: Callable[[np.ndarray], None] | None = None,
) -> list[Path]:
    """Shoot one sweep into `folder`, and return its files from near to far.

    slices: by default as many as the scene and the lens's depth of field call for.
    progress takes the stage and the fraction done, and show a preview of each new frame.
    Raises CameraError, Cancelled, or OSError on a full disk. The frames saved until then stay,
    and even after a power cut every `slice_NNN.jpg` is whole.
    """
    if not (slices is None or (isinstance(slices, int | np.integer) and 2 <= slices <= MAX_SLICES)):
        raise CameraError(f"a sweep has from 2 to {MAX_SLICES} slices, not {slices!r}")
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    if any(folder.glob("slice_*.jpg")):
        raise CameraError(f"{folder} already holds a sweep; choose another folder")
    paths: list[Path] = []
    saving: deque[Future[None]] = deque()

    def report(stage: str, fraction: float, preview: np.ndarray | None = None) -> None:
        if show and preview is not None:
            show(preview)
        if progress:
            progress(stage, fraction)
        if cancel and cancel():
            raise Cancelled

    plan = camera.plan(slices and int(slices), partial(report, "scouting", 0.0))
    report("shooting", 0.0)
    with ThreadPoolExecutor(WRITERS) as writers, closing(plan.shoot()) as sweep:
        for shot in sweep:
            if len(saving) == WRITERS:
                saving.popleft().result()
            paths.append(folder / f"slice_{len(paths):03}.jpg")
            saving.append(writers.submit(_save, shot.pixels, _exif(shot, camera.label), paths[-1]))
            report("shooting", len(paths) / plan.slices, _as_preview(shot) if show else None)
    for each in saving:
        each.result()
    return paths


def _as_preview(shot: Slice) -> np.ndarray:
    return np.ascontiguousarray(np.rot90(preview_of(shot.pixels), -shot.preview_turn // 90))


def _save(pixels: np.ndarray, exif: Image.Exif, path: Path) -> None:
    with replacing(path) as temporary:
        Image.fromarray(pixels).save(temporary, "JPEG", quality=QUALITY, subsampling=0, exif=exif)


def _exif(shot: Slice, label: str) -> Image.Exif:
    now = datetime.now()
    tags: dict[int, object] = {
        Base.DateTimeOriginal: f"{now:%Y:%m:%d %H:%M:%S}",
        Base.SubsecTimeOriginal: f"{now:%f}",
    }
    if shot.dioptres is not None:
        millidioptres = round(1000 * shot.dioptres)
        metres = (1000, millidioptres) if millidioptres > 0 else (INFINITY, 1)
        tags[Base.SubjectDistance] = IFDRational(*metres)
    if shot.exposure_time:
        tags[Base.ExposureTime] = IFDRational(round(1e6 * shot.exposure_time), 10**6)
    exif = Image.Exif()
    exif[Base.Model] = label
    exif[IFD.Exif] = tags
    return exif
