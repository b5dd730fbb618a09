"""The numbers in a depth or disparity map, as it was saved."""

from __future__ import annotations

import os
from pathlib import Path

import cv2
import numpy as np

from engine.inputs.formats import kind_of_content, png, read_stills, tiff
from engine.inputs.listing import expand
from engine.inputs.source import Source, reading, refusal, silence_opencv
from engine.inputs.stills.pixels import turn
from engine.inputs.stills.still import check_size


def read_map(given: str | os.PathLike[str] | np.ndarray) -> tuple[str, np.ndarray]:
    """The map's name and samples, upright by its own tag."""
    if isinstance(given, np.ndarray):
        return "the depth map", given
    path, *others = expand(Path(given))
    if others or path.is_dir():
        raise refusal(str(given), "a depth map is one file")
    source = Source.of_file(path)
    with reading(source.label):
        return source.label, _samples(path, source)


def _samples(path: Path, source: Source) -> np.ndarray:
    if source.suffix == ".npy":
        return np.load(path, mmap_mode="r", allow_pickle=False)
    if source.suffix in (".pfm", ".pgm"):
        return _portable_map(source)
    return samples_in(source)


def samples_in(source: Source) -> np.ndarray:
    """Those of a map that is saved as a picture."""
    kind = kind_of_content(source)
    if kind in (None, "video", "RAW"):
        raise refusal(source.label, "not a depth map; give PNG, TIFF, JPEG, PFM, PGM or .npy")
    still, *others = read_stills(source, lambda line: None)
    if others:
        raise refusal(source.label, f"a depth map has one page, not {len(others) + 1}")
    exact = {"PNG": png.read_samples, "TIFF": tiff.read_samples}.get(kind or "")
    samples = exact(source) if exact else still.decode(still.size)
    return samples if still.turned else turn(samples, still.tags.orientation)


def _portable_map(source: Source) -> np.ndarray:
    data = source.read()
    words = b" ".join(line.partition(b"#")[0] for line in data[:1000].splitlines()).split()
    check_size(source.label, (int(words[1]), int(words[2])))
    silence_opencv()
    samples = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
    if samples is None:
        raise refusal(source.label, "the file is damaged or truncated")
    return samples
