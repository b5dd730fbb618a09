"""Files of each release open today, and today's files open in that release.

1.0/ holds what commit af77cdd made of simulated frames, each with its view at focus 1 and
aperture 2; and that commit's reader and renderer, from `git archive`. They are kept here because
a shallow clone or a source archive has no history. They never change.
"""

import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import cv2
import h5py
import numpy as np
import pytest

import engine
import focalfmt
from engine.simulator import simulate_burst

FIRST = Path(__file__).with_name("1.0")
DRAW = """
import sys, numpy, engine, focalfmt
assert not hasattr(focalfmt, "Grain"), "this is not the old reader"
for name in sys.argv[1:]:
    assert focalfmt.validate(name) == []
    numpy.save(name, engine.Refocuser(focalfmt.read(name)).render(1, 2))
"""


def psnr(a, b):
    return cv2.PSNR(a, b, np.iinfo(a.dtype).max)


@pytest.mark.parametrize(("name", "slices"), [("sweep", 5), ("deep", 3), ("depth", 16)])
def test_a_file_of_the_first_release_opens_whole(tmp_path, name, slices):
    path = FIRST / f"{name}.fstk"
    assert focalfmt.validate(path) == []
    scene = focalfmt.read(path)
    assert scene.slices == len(scene.sources) == slices
    then = cv2.imread(str(path.with_suffix(".png")), cv2.IMREAD_UNCHANGED)[..., ::-1]
    assert psnr(engine.Refocuser(scene).render(1, 2), then) > 38  # the format's own tolerance
    focalfmt.write(scene, tmp_path / "again.fstk")
    checksums = [h5py.File(file).attrs["checksum"] for file in (path, tmp_path / "again.fstk")]
    assert checksums[0] == checksums[1]  # which covers every member


def test_the_first_release_draws_our_files(tmp_path):
    sweep = engine.convert(simulate_burst(size=(160, 112), slices=4, blur=1.5).frames)
    truth = simulate_burst(size=(150, 100), slices=16, blur=0.2, handheld=False)
    large = cv2.resize(truth.all_in_focus, (1200, 800))  # larger than its grid, so it has a matte
    photo = engine.scene_from_depth(large, 16 - truth.depth)
    assert photo.dual.matte is not None
    grain, view = focalfmt.Grain(np.float32([0.004, 0.002]), 0.6), focalfmt.View(((1.0, 2.0),), 3.0)
    scenes = {"sweep": sweep, "photo": replace(photo, grain=grain, view=view)}
    for name, scene in scenes.items():
        focalfmt.write(scene, tmp_path / name)
    with zipfile.ZipFile(FIRST / "reader.zip") as archive:
        archive.extractall(tmp_path / "old")
    variables = os.environ | {"PYTHONPATH": str(tmp_path / "old")}
    subprocess.run([sys.executable, "-c", DRAW, *scenes], cwd=tmp_path, env=variables, check=True)
    for name, scene in scenes.items():
        old, ours = np.load(tmp_path / f"{name}.npy"), engine.Refocuser(scene).render(1, 2)
        assert psnr(old, ours) > 33, name
        assert psnr(old, ours) > psnr(scene.picture.pixels(), ours) + 6, name
