"""Runs on the platform under test: the conformance files, then a conversion from start to end.

Android runs Python with -OO, and so does this: there are no `assert` statements here.
"""

import json
import platform
import sys
from importlib.util import find_spec
from pathlib import Path

import cv2
import numpy as np

import engine
import engine.cameras
import focalfmt


def conform(files):
    manifest = json.loads((files / "manifest.json").read_text())
    for entry in manifest["invalid"]:
        rules = [violation.rule for violation in focalfmt.validate(files / entry["file"])]
        if rules != [entry["rule"]]:
            sys.exit(f"{entry['file']} breaks {entry['rule']}, but validate says {rules}")
    scores = {}
    for entry in manifest["valid"]:
        refocuser = engine.Refocuser(focalfmt.read(files / entry["file"]))
        for view in entry["views"]:
            expected = cv2.imread(str(files / view["picture"]), cv2.IMREAD_UNCHANGED)[..., ::-1]
            picture = refocuser.render(view["focus"], view["aperture"])
            scores[view["picture"]] = cv2.PSNR(picture, expected, np.iinfo(expected.dtype).max)
    worst = min(scores, key=scores.get)
    print(f"  {len(manifest['invalid'])} invalid files refused by the right rule")
    print(f"  {len(scores)} conformance views: at least {scores[worst]:.1f} dB ({worst})")
    return scores[worst] >= manifest["min_psnr"]


def convert(folder, views):
    focalfmt.write(engine.convert(sorted(folder.glob("frames/*.jpg"))), folder / "guest.fstk")
    refocuser = engine.Refocuser(focalfmt.read(folder / "guest.fstk"))
    np.savez(folder / "views.npz", *(refocuser.render(**view) for view in views))


def use_the_app(folder):
    """The doctor, but for this machine's cameras, and every form of sharing."""
    from engine import doctor
    from mobile_app import exports
    from mobile_app.library import Library
    from mobile_app.photo import Photo

    engine.cameras.kinds.camera_listers = list
    findings = list(doctor.examine(folder))
    print(*(f"  {each}" for each in findings), sep="\n")
    if any(each.verdict == "FAILED" for each in findings):
        sys.exit(doctor.summary(findings))
    with Library(folder / "library") as library:
        photo = Photo.open(library, library.add(folder / "guest.fstk"))
        for form in exports.FORMS:
            path = folder / f"shared{form.suffix}"
            form.write(photo, photo.first_viewing(), path, lambda _: None)
            print(f"  shared as {form.name.lower()}: {path.stat().st_size} bytes")


if __name__ == "__main__":
    job = json.loads(sys.argv[1])
    found = [name for name in ("h5py", "onnxruntime", "pyfive") if find_spec(name)]
    print(f"  {platform.machine()}, NumPy {np.__version__}, OpenCV {cv2.__version__}, {found}")
    if found != job["modules"]:
        sys.exit(f"expected {job['modules']}")
    conforms = conform(Path(job["conformance"]))
    convert(Path(job["folder"]), job["views"])
    if job["app"]:
        use_the_app(Path(job["folder"]))
    sys.exit(None if conforms else "a conformance view is outside the tolerance")
