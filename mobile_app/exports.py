"""Hands pictures and files to the user: through Android's dialogs, or into a folder. All block."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from PIL import Image

import focalfmt
from engine.outputs.focus_pull import write_focus_pull
from engine.outputs.page import write_page
from engine.outputs.save import save_picture
from focalfmt.atomic import replacing
from mobile_app import wording
from mobile_app.android import bridge
from mobile_app.library import SUFFIX, Library, numbered
from mobile_app.photo import Photo
from mobile_app.viewing import Viewing

Advance = Callable[[float], None]  # takes the fraction that is done


class Form(NamedTuple):
    """One thing that a picture can be shared as."""

    name: str
    icon: str
    suffix: str
    write: Callable[[Photo, Viewing, Path, Advance], None]


def _write_file(photo: Photo, viewing: Viewing, path: Path, _: Advance) -> None:
    focalfmt.write(photo.scene_at(viewing), path)


def _write_picture(photo: Photo, viewing: Viewing, path: Path, _: Advance) -> None:
    """The whole picture at full size, whatever the zoom."""
    save_picture(photo.render(viewing), path, photo.scene)


def _write_page(photo: Photo, viewing: Viewing, path: Path, _: Advance) -> None:
    write_page(photo.scene_at(viewing), path, title=wording.title(photo.path.stem))


def _write_pull(photo: Photo, viewing: Viewing, path: Path, advance: Advance) -> None:
    """Through the user's lens, unless that is a pinhole, in which no focus would show."""
    lens = viewing.level().with_lens(aperture=viewing.aperture or photo.auto_aperture)

    def view(focus: float, side: int) -> Image.Image:
        return Image.fromarray(photo.render(replace(lens, ranges=((focus, focus),)), side))

    with replacing(path) as temporary:
        write_focus_pull(photo.scene, view, temporary, progress=advance, notify=lambda line: None)


PICTURE = Form("Picture", "picture", ".jpg", _write_picture)
FORMS = (
    Form("Refocusable file", "iris", SUFFIX, _write_file),
    Form("Web page", "page", ".html", _write_page),
    # Without an H.264 encoder, a GIF is what plays in every chat.
    Form("Focus pull", "play", ".mp4" if find_spec("av") else ".gif", _write_pull),
    PICTURE,
)


def save(library: Library, photo: Photo, viewing: Viewing) -> str:
    """Save a JPEG. Returns what to tell the user, or nothing if they backed out."""
    name = f"{photo.path.stem}{'-depth' if viewing.show_depth else ''}{PICTURE.suffix}"
    if bridge.is_android():
        with _passing(library, name) as path:
            PICTURE.write(photo, viewing, path, lambda fraction: None)
            return "Saved" if bridge.save_to_user(path) else ""
    folder = pictures_folder() / "focalfmt"
    folder.mkdir(parents=True, exist_ok=True)
    PICTURE.write(photo, viewing, _unused(folder / name), lambda fraction: None)
    return f"Saved in {short(folder)}"


def share(
    library: Library,
    photo: Photo,
    viewing: Viewing,
    form: Form,
    folder: Path | None,
    advance: Advance,
) -> str:
    """Into `folder`, where no file is overwritten, or else through Android's dialog."""
    name = photo.path.stem + form.suffix
    if folder:
        form.write(photo, viewing, _unused(folder / name), advance)
        return f"Copied to {short(folder)}"
    with _passing(library, name) as path:
        form.write(photo, viewing, path, advance)
        bridge.share(path)
    return ""


@contextmanager
def _passing(library: Library, name: str) -> Iterator[Path]:
    """A place for a file, until Android has taken its copy."""
    folder = library.scratch_folder()
    try:
        yield folder / name
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def pictures_folder() -> Path:
    """The user's Pictures folder, which Linux desktops name in the user's language."""
    config = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
    with suppress(OSError, UnicodeError):
        listed = (config / "user-dirs.dirs").read_text(encoding="utf-8")
        if found := re.search(r'^XDG_PICTURES_DIR="(?:\$HOME/)?(.*)"', listed, re.MULTILINE):
            return Path.home() / found[1]
    return Path.home() / "Pictures"


def short(path: Path) -> str:
    home = Path.home()
    if path == home:
        return "Home"
    return str(Path("~", path.relative_to(home)) if path.is_relative_to(home) else path)


def _unused(wish: Path) -> Path:
    paths = (wish.with_name(stem + wish.suffix) for stem in numbered(wish.stem))
    return next(path for path in paths if not os.path.lexists(path))
