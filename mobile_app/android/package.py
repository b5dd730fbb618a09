"""`make apk`: gathers what a phone needs, and hands it to buildozer.

Buildozer packs every file in the folder it is given. So it gets a folder of its own, where no
photograph that lies about in the checkout can end up in the APK.
"""

from __future__ import annotations

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter

ROOT = Path(__file__).parents[2]
PACKAGES = ("focalfmt", "engine", "mobile_app")
SUFFIXES = (".py", ".onnx", ".html", ".js")
# Of these folders, only the named Python files run on a phone. The others build things.
ONLY = {"engine/graphs": ("__init__.py",), "mobile_app/android": ("__init__.py", "bridge.py")}
ICON_SIDE = 512  # pixels


def gather(folder: Path) -> None:
    """Fill `folder` with icon.png and app/, as buildozer.spec expects."""
    app = folder / "app"
    shutil.rmtree(app, ignore_errors=True)
    for package in PACKAGES:
        for file in (ROOT / package).rglob("*"):
            if _runs_on_a_phone(name := file.relative_to(ROOT)):
                (app / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, app / name)
    shutil.copyfile(Path(__file__).with_name("main.py"), app / "main.py")
    _describe(app)
    _icon().save(folder / "icon.png")


def forget_pip(checkout: Path) -> None:
    """python-for-android makes its pip's environment over the last one, and the mixture fails."""
    for environment in checkout.glob(".buildozer/android/platform/build-*/build/venv"):
        shutil.rmtree(environment)


def _runs_on_a_phone(name: Path) -> bool:
    for folder, wanted in ONLY.items():
        if name.is_relative_to(folder) and name.suffix == ".py":
            return name.relative_to(folder).as_posix() in wanted
    return name.suffix in SUFFIXES


def _describe(app: Path) -> None:
    """What pip would leave beside the code, so that the doctor can name its version."""
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    (app / f"focalfmt-{version}.dist-info").mkdir()
    fields = f"Metadata-Version: 2.1\nName: focalfmt\nVersion: {version}\n"
    (app / f"focalfmt-{version}.dist-info" / "METADATA").write_text(fields, "utf-8")


def _icon() -> Image.Image:
    """Three lamps, from far out of focus to sharp."""
    side = 2 * ICON_SIDE
    icon = Image.new("RGB", (side, side))
    for place, radius, blur, colour in (
        (0.39, 0.24, 0.030, "#6a4a9c"),
        (0.54, 0.17, 0.012, "#e07a86"),
        (0.67, 0.11, 0.0, "#ffd27a"),
    ):
        lamp = Image.new("L", icon.size)
        ImageDraw.Draw(lamp).ellipse(
            [side * (place + r) for r in [-radius] * 2 + [radius] * 2], 255
        )
        icon.paste(colour, mask=lamp.filter(ImageFilter.GaussianBlur(side * blur)))
    return icon.reduce(2)


if __name__ == "__main__":
    gather(ROOT / "build" / "android")
    forget_pip(ROOT)
    command = ["buildozer", "android", *(sys.argv[1:] or ["debug"])]
    sys.exit(subprocess.run(command, cwd=ROOT, check=False).returncode)
