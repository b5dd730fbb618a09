"""What the benchmark does inside a process: `python -m tools.bench.jobs NAME JSON_ARGUMENTS`."""

from __future__ import annotations

import json
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

import cv2
import numpy as np

import engine
import focalfmt
from engine.runtime import parallel
from engine.simulator import simulate_burst
from tools.metrics import psnr

UNIT_SHAPE, UNIT_SIGMA = (750, 1333, 3), 8  # the Gaussian blur whose time is one unit
APERTURE, WIDE = 1.5, 8
PREVIEW = 640  # pixels
SIMULATED_WIDTH = 1280  # pixels: larger frames are enlarged from this, and get grain of their own
GRAIN = 1.5  # standard deviation in 8-bit codes


def simulate(folder: str, slices: int, megapixels: float) -> None:
    """Write a handheld burst of 4:3 JPEG frames."""
    width = round((megapixels * 1e6 * 4 / 3) ** 0.5)
    small = min(width, SIMULATED_WIDTH)
    burst = simulate_burst(size=(small, small * 3 // 4), slices=slices, noise=0)
    size = width, width * 3 // 4

    def shoot(number: int) -> None:
        pixels = cv2.resize(burst.frame(number), size, interpolation=cv2.INTER_CUBIC)
        random = np.random.default_rng(number)
        for row in pixels:
            row[:] = np.clip(row + 0.5 + GRAIN * random.standard_normal(row.shape), 0, 255)
        _, jpeg = cv2.imencode(".jpg", cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR))
        Path(folder, f"frame_{number:04}.jpg").write_bytes(jpeg.tobytes())

    parallel(shoot, range(slices))


def stages(folder: str, file: str) -> dict[str, float]:
    """Seconds in each stage of one conversion, as its progress hook names them."""
    convert = engine.convert
    marks = [("opening", time.perf_counter())]
    scene = convert([folder], progress=lambda stage, _: marks.append((stage, time.perf_counter())))
    marks.append(("writing", time.perf_counter()))
    focalfmt.write(scene, file)
    marks.append(("done", time.perf_counter()))
    seconds: dict[str, float] = defaultdict(float)
    for (stage, start), (_, end) in pairwise(marks):
        seconds[stage] += end - start
    return seconds


def draft(folder: str) -> dict[str, float]:
    """When the draft comes, and how like the finished scene its least like preview is."""
    convert, start = engine.convert, time.perf_counter()
    drafts = []
    scene = convert([folder], draft=lambda own: drafts.append((own, time.perf_counter() - start)))
    whole = time.perf_counter() - start
    early, late = engine.Refocuser(drafts[0][0]), engine.Refocuser(scene)
    likeness = min(
        _likeness(*(own.render(focus, aperture, max_side=PREVIEW) for own in (early, late)))
        for focus in np.linspace(0, scene.slices - 1, 3).tolist()
        for aperture in (1, late.auto_aperture)
    )
    return {"first": drafts[0][1], "whole": whole, "likeness": likeness}


def small_views(file: str, count: int) -> dict[str, float]:
    scene = focalfmt.read(file)
    render = engine.Refocuser(scene).render
    views = {
        "full": partial(render, aperture=APERTURE),
        "preview": partial(render, aperture=APERTURE, max_side=PREVIEW),
        "narrow": partial(render, aperture=1),
        "wide": partial(render, aperture=4),
    }
    seconds = _medians(dict(views), scene.slices, count)
    planes = np.linspace(0, scene.slices - 1, 3).tolist()
    likeness = min(_likeness(views["preview"](focus), views["full"](focus)) for focus in planes)
    return {**seconds, "likeness": likeness, "megapixels": scene.width * scene.height / 1e6}


def large_views(file: str, count: int) -> dict[str, float]:
    scene = focalfmt.read(file)
    view = partial(engine.Refocuser(scene).render, aperture=WIDE)
    seconds = _medians({"full": view}, scene.slices, count)
    return {**seconds, "megapixels": scene.width * scene.height / 1e6}


def first_views(file: str, count: int) -> dict[str, float]:
    def open_and_show(focus: float) -> object:
        return engine.Refocuser(focalfmt.read(file)).render(focus, APERTURE, max_side=PREVIEW)

    return _medians({"first": open_and_show}, focalfmt.read(file).slices, count)


def _medians(
    views: dict[str, Callable[[float], object]], slices: int, count: int
) -> dict[str, float]:
    """Median seconds of each view and of the unit, which take turns. No focus comes twice."""
    cv2.setNumThreads(1)  # only the unit uses OpenCV
    noise = np.random.default_rng(0).random(UNIT_SHAPE, np.float32)
    views = {"unit": lambda _: cv2.GaussianBlur(noise, (0, 0), UNIT_SIGMA), **views}
    for view in views.values():  # loads the graphs
        view(0)
    seconds = defaultdict(list)
    for focus in (np.arange(count) + 0.5) / count * (slices - 1):
        for name, view in views.items():
            start = time.perf_counter()
            view(float(focus))
            seconds[name].append(time.perf_counter() - start)
    return {name: median(times) for name, times in seconds.items()}


def _likeness(preview: np.ndarray, full: np.ndarray) -> float:
    """PSNR of a preview against the full picture scaled down."""
    height, width, _ = preview.shape
    white = np.float32(np.iinfo(full.dtype).max)
    reduced = cv2.resize(full / white, (width, height), interpolation=cv2.INTER_AREA)
    return psnr(
        preview / np.float32(np.iinfo(preview.dtype).max), reduced, np.ones((height, width), bool)
    )


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*json.loads(sys.argv[2]))))
