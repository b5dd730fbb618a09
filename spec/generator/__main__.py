"""Write the conformance files, their expected pictures and their manifest."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import Any

import cv2

import focalfmt
from focalfmt import View, reference
from spec.generator.invalid import Fault, added_faults, faults
from spec.generator.scenes import garden_scene
from spec.generator.valid import Example, added_examples, annotated, examples, with_additions

MIN_PSNR = 38  # dB: "Tolerance" in FORMAT.md


def generate(folder: Path, version: str) -> None:
    if version == "1.0":
        small = annotated(garden_scene((32, 16), slices=3, encoding="jpeg"))
        own, listing, valid, invalid = "", "manifest.json", examples(), faults(small)
    else:
        small = with_additions(garden_scene((48, 32), grid=(24, 16), encoding="jpeg", matte=True))
        own, listing = f"{version}/", f"manifest-{version}.json"
        valid, invalid = added_examples(), added_faults(small)
    for kind in ("valid", "invalid"):
        (folder / own / kind).mkdir(parents=True, exist_ok=True)
        for pattern in ("*.fstk", "*.png"):
            for stale in (folder / own / kind).glob(pattern):
                stale.unlink()
    manifest: dict[str, Any] = {
        "version": version,
        "min_psnr": MIN_PSNR,
        "valid": [_write_valid(folder, own, example) for example in valid],
        "invalid": [_write_invalid(folder, own, fault) for fault in invalid],
    }
    (folder / listing).write_text(json.dumps(manifest, indent=1) + "\n")
    print(
        f"{len(manifest['valid'])} valid and {len(manifest['invalid'])} invalid files in {folder}"
    )


def _write_valid(folder: Path, own: str, example: Example) -> dict[str, Any]:
    file = f"{own}valid/{example.name}.fstk"
    (folder / file).write_bytes(example.content)
    scene, views = focalfmt.read(folder / file), []
    for number, setting in enumerate(example.views):
        view = setting if isinstance(setting, View) else View(tuple(setting[0]), setting[1])
        stated = {name: value for name, value in vars(view).items() if value is not None}
        if view.highlights == 1:
            del stated["highlights"]
        picture = f"{own}valid/{example.name}.{number}.png"
        pixels = reference.render(scene, **stated)
        _, png = cv2.imencode(".png", pixels[..., ::-1], [cv2.IMWRITE_PNG_COMPRESSION, 9])
        (folder / picture).write_bytes(png.tobytes())
        views.append({**stated, "picture": picture})
    facts = {"width": scene.width, "height": scene.height, "slices": scene.slices}
    return {"file": file, "shows": example.shows, **facts, "views": views}


def _write_invalid(folder: Path, own: str, fault: Fault) -> dict[str, str]:
    file = f"{own}invalid/{fault.name}.fstk"
    (folder / file).write_bytes(fault.content)
    return {"file": file, "rule": fault.rule, "member": fault.member}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m spec.generator", description=__doc__)
    parser.add_argument("-o", type=Path, default=Path(__file__).parents[1] / "conformance")
    parser.add_argument("--version", choices=("1.0", "1.1"), default="1.1")
    options = parser.parse_args()
    generate(options.o, options.version)
