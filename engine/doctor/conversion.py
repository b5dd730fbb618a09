"""Converts a tiny simulated sweep, and compares the result with what is known to be right."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from engine.doctor.findings import Finding

SIZE, SLICES = (144, 96), 5
# Both tell a broken platform from a sound one. They are no measure of quality.
SAME_DEPTH = 0.6  # correlation with the true depth
SAME_PICTURE = 35  # dB between the graphs' view and NumPy's


def convert(scratch: Path | None) -> Iterator[Finding]:
    import cv2
    import numpy as np
    from PIL import Image

    import focalfmt
    from engine import pipeline
    from engine.render.refocuser import Refocuser
    from engine.simulator import simulate_burst
    from focalfmt import reference

    burst = simulate_burst(size=SIZE, slices=SLICES, handheld=False)
    with tempfile.TemporaryDirectory(dir=scratch) as name:
        frames = [Path(name, f"{index}.jpg") for index in range(SLICES)]
        for path, pixels in zip(frames, burst.frames, strict=True):
            Image.fromarray(pixels).save(path, quality=97)
        start = time.monotonic()
        focalfmt.write(pipeline.convert(frames, order="near-first"), Path(name, "trial.fstk"))
        seconds = time.monotonic() - start
        scene = focalfmt.read(Path(name, "trial.fstk"))
    depth = cv2.resize(scene.depth.astype(np.float32), SIZE)
    match = np.corrcoef(depth.ravel(), burst.depth.ravel())[0, 1]
    yield Finding(
        "conversion",
        "ok" if match >= SAME_DEPTH else "FAILED",
        f"{SLICES} frames of {SIZE[0]} x {SIZE[1]} in {seconds:.1f} s, "
        f"depth matches the truth by {match:.2f}",
    )
    agreement = cv2.PSNR(Refocuser(scene).render(1, 1), reference.render(scene, 1, 1))
    yield Finding(
        "refocusing",
        "ok" if agreement >= SAME_PICTURE else "FAILED",
        f"{min(agreement, 99):.0f} dB from the reference renderer",
    )
