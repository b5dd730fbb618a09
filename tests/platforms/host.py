"""Builds another platform's packages, runs guest.py among them, and judges what it made."""

import configparser
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np

import engine
import focalfmt
from engine.cameras import open_camera, record
from mobile_app.android.package import gather

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
SPEC = configparser.ConfigParser(interpolation=None)
SPEC.read(ROOT / "buildozer.spec")
# The APK's requirements, with the versions that python-for-android builds. The window is left out.
RECIPES = {
    **dict.fromkeys(["python3", "kivy", "pyjnius"]),
    "numpy": "numpy==2.3.*",
    "opencv": "opencv-python-headless==4.12.*",
    "pillow": "pillow==11.3.*",
}
PHONE = [
    wheel for name in SPEC["app"]["requirements"].split(",") if (wheel := RECIPES.get(name, name))
]
VIEWS = [
    {"focus": 0},
    {"focus": 1.5, "aperture": 3},
    {"focus": "all"},
    {"focus": "0-0.5,2", "aperture": 2, "max_side": 60},
]
SAME_PICTURE = 50  # dB, between two platforms' renderings of one file
SAME_SCENE = 0.5  # dB that the guest may lose in converting: rounding steers the fit a little


def install(folder, packages, *options):
    """Into a folder that is kept for the next run, unless the request changes."""
    stamp, request = folder / "request.json", json.dumps([sys.version, packages, options])
    if not stamp.exists() or stamp.read_text() != request:
        shutil.rmtree(folder, ignore_errors=True)
        pip("--only-binary=:all:", "--target", folder, *options, *packages)
        stamp.write_text(request)
    return folder


def pip(*arguments):
    quietly = ["--quiet", "--disable-pip-version-check", "--no-compile"]
    subprocess.run([sys.executable, "-m", "pip", "install", *quietly, *arguments], check=True)


def check(python, packages, size, slices, *, library_from=None, environment=None, app=False):
    """Whether all is well.

    With `library_from` the guest is a phone: it gets the APK's files, and of that onnxruntime only
    the C library. With `app` it also does what the app does behind its window.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (_pack_ours if library_from else _install_ours)(folder)
        variables = {
            "PYTHONPATH": os.pathsep.join([str(folder / "ours"), str(packages)]),
            "PYTHONPYCACHEPREFIX": str(BUILD / "pycache"),
            "LD_LIBRARY_PATH": str(folder / "lib"),
        }
        if library_from:
            (folder / "lib").mkdir()
            (library,) = library_from.glob("capi/libonnxruntime.so.*")
            (folder / "lib/libonnxruntime.so").symlink_to(library)
        with open_camera("simulated", size=size) as camera:
            frames = record(camera, folder / "frames", slices)
        job = {
            "folder": name,
            "conformance": str(ROOT / "spec/conformance"),
            "views": VIEWS,
            "app": app,
            "modules": ["pyfive"] if library_from else ["h5py", "onnxruntime"],
        }
        # -S leaves out this environment's own packages.
        command = [
            *python,
            "-S",
            "-P",
            "-OO",
            Path(__file__).with_name("guest.py"),
            json.dumps(job),
        ]
        run = subprocess.run(command, cwd=folder, env=os.environ | variables | (environment or {}))
        agrees = (folder / "views.npz").exists() and _agrees(folder, frames)
    print("  passed" if agrees and not run.returncode else "  FAILED", flush=True)
    return agrees and not run.returncode


def _pack_ours(folder):
    gather(folder / "apk")
    (folder / "apk/app").rename(folder / "ours")


def _install_ours(folder):
    """From a copy, because setuptools would pack whatever an earlier build left in build/."""
    source = folder / "source"
    for package in ("focalfmt", "engine", "mobile_app", "tools"):
        shutil.copytree(ROOT / package, source / package)
    for file in [ROOT / "pyproject.toml", ROOT / "README.md", *ROOT.glob("LICEN*")]:
        shutil.copy(file, source)
    pip("--no-deps", "--target", folder / "ours", source)


def _agrees(folder, frames):
    file = folder / "guest.fstk"
    subprocess.run([Path(sys.executable).with_name("fstk"), "validate", file], check=True)
    refocuser = engine.Refocuser(focalfmt.read(file))
    with np.load(folder / "views.npz") as saved:
        pairs = zip(saved.values(), VIEWS, strict=True)
        worst = min(cv2.PSNR(picture, refocuser.render(**view)) for picture, view in pairs)
    agreement = "identical" if worst > 300 else f"at least {worst:.1f} dB"
    print(f"  {len(VIEWS)} views of its own file against the desktop's: {agreement}")
    theirs, ours = (
        _fidelity(each, frames) for each in (refocuser, engine.Refocuser(engine.convert(frames)))
    )
    print(f"  its conversion against the middle frame: {theirs:.1f} dB; the desktop's: {ours:.1f}")
    return worst >= SAME_PICTURE and theirs >= ours - SAME_SCENE


def _fidelity(refocuser, frames):
    """PSNR where the picture fits the frame best, since alignment crops it."""
    middle = len(frames) // 2
    frame, picture = (
        cv2.imread(str(frames[middle]))[..., ::-1],
        refocuser.render(middle)[8:-8, 8:-8],
    )
    squares = cv2.matchTemplate(frame, picture, cv2.TM_SQDIFF).min()
    return 10 * np.log10(255**2 * picture.size / squares)
