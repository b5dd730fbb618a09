"""Which way up each frame goes, when the burst's orientation tags disagree.

A phone that points at the floor cannot tell which way is up, so its tag may flip while the sensor
stays as it is. An editor, though, may store each frame another way round under a correct tag. Only
the pictures tell the two cases apart.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import cv2
import numpy as np

from engine.inputs.source import Poll, reading, some_of
from engine.inputs.stills.pixels import ORIENTATIONS, turn, turned_size
from engine.inputs.stills.still import Still
from engine.model.frames import Notify, Size

SIZE_TOLERANCE = 0.1  # of each side: what cropping after alignment elsewhere takes off
SKETCH_SIDE = 32  # pixels: small enough to hide defocus and shake
MIN_LIKENESS = 0.6  # correlation of two sketches of the same view


def similar_size(size: Size, usual: Size, tolerance: float = SIZE_TOLERANCE) -> bool:
    return all(abs(a - b) <= tolerance * b for a, b in zip(size, usual, strict=True))


def orientations(stills: Sequence[Still], notify: Notify, poll: Poll) -> list[int]:
    """For each still, the EXIF orientation to apply to what its decoder gives."""
    turns = [1 if still.turned else still.tags.orientation for still in stills]
    poses = [(still.tags.orientation, still.size[0] >= still.size[1]) for still in stills]
    usual = Counter(poses).most_common(1)[0][0]
    agreeing = [i for i, pose in enumerate(poses) if pose == usual]
    overruled = []
    for i, still in enumerate(stills):
        if poses[i] == usual:
            continue
        poll()
        neighbour = min(agreeing, key=lambda j: abs(j - i))
        best = turn_to_match(still, stills[neighbour], turns[neighbour])
        if best is not None and best != turns[i]:
            turns[i] = best
            overruled.append(still.name)
    if overruled:
        notify(f"turned {some_of(overruled)} to match the other frames")
    return turns


def turn_to_match(still: Still, model: Still, model_turn: int) -> int | None:
    """The orientation that shows `still` as `model` is shown, if there is one."""
    shown = turned_size(model.size, model_turn)
    # Where several fit equally, as for a blank frame, the sensor is taken not to have moved.
    candidates = [
        orientation
        for orientation in dict.fromkeys((model_turn, *ORIENTATIONS))
        if similar_size(turned_size(still.size, orientation), shown)
    ]
    if not candidates:
        return None
    sketch, wanted = _sketch(still), turn(_sketch(model), model_turn)
    likeness = {o: float((turn(sketch, o) * wanted).sum()) for o in candidates}
    best = max(candidates, key=lambda o: likeness[o])
    if likeness[best] >= MIN_LIKENESS:
        return best
    return model_turn if model_turn in candidates else None


def _sketch(still: Still) -> np.ndarray:
    """A tiny square grey copy, of mean 0 and length 1."""
    with reading(still.name):
        pixels = still.decode((SKETCH_SIDE, SKETCH_SIDE))
    grey = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY).astype(np.float32)
    grey -= grey.mean()
    return grey / max(float(np.linalg.norm(grey)), 1e-6)
