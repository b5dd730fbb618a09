"""Web pages: the viewer alone, or with a scene inside it.

viewer.html and focalfmt.js are built from viewer/ by `make viewer`.
"""

from __future__ import annotations

import base64
import html
import io
import re
from dataclasses import replace
from importlib import resources
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

import focalfmt
from engine.outputs.page.contents import copy_for_page
from engine.outputs.save import Tag, eight_bits, exif_for
from engine.render.refocuser import Refocuser
from focalfmt import Scene
from focalfmt.atomic import replacing

STILL_SIDE = 1280  # pixels of the picture that shows where scripts or WebGL do not run
STILL_QUALITY = 85


def write_viewer(path: str | PathLike[str]) -> None:
    """Write the page that opens any .fstk file."""
    _write(path, _page(title="focalfmt", caption="", still="", file=""))


def write_library(path: str | PathLike[str]) -> None:
    """Write the viewer's reader and renderer as one script, for other pages to use."""
    _write(path, _built("focalfmt.js"))


def write_page(
    scene: Scene,
    path: str | PathLike[str],
    *,
    title: str,
    aperture: float | str | None = None,
    max_side: int | None = None,
) -> None:
    """Write the viewer with the scene inside it, less its source names and location.

    It opens at the scene's stored view, or else at its subject and the automatic aperture.
    `aperture` replaces that view's own.
    """
    refocuser = Refocuser(copy_for_page(scene, max_side))
    view = refocuser.opening_view()
    if aperture is not None:
        view = replace(view, aperture=refocuser.view(view.focus, aperture).aperture)
    still = io.BytesIO()
    Image.fromarray(eight_bits(refocuser.render_view(view, max_side=STILL_SIDE))).save(
        still, "JPEG", quality=STILL_QUALITY, optimize=True, icc_profile=scene.icc_profile
    )
    source = f"data:image/jpeg;base64,{_base64(still.getvalue())}"
    page = _page(
        title=html.escape(title),
        caption=html.escape(_caption(scene)),
        still=f'<img id="still" alt="{html.escape(title)}" src="{source}">',
        file=_base64(_file_of(replace(refocuser.scene, view=view), beside=Path(path))),
    )
    _write(path, page)


def _caption(scene: Scene) -> str:
    exif = exif_for(scene, (scene.width, scene.height))
    texts = (exif.get(tag) for tag in (Tag.ImageDescription, Tag.Artist, Tag.Copyright, Tag.Model))
    words = (text.strip("\0 ") for text in texts if isinstance(text, str))
    return " · ".join(filter(None, words))


def _file_of(scene: Scene, *, beside: Path) -> bytes:
    """A phone has no folder for temporary files, so the page's own is used."""
    with TemporaryDirectory(prefix=".", dir=beside.parent) as folder:
        focalfmt.write(scene, file := Path(folder, "page.fstk"))
        return file.read_bytes()


def _page(**markup: str) -> str:
    """In one pass, so that a title cannot name another slot."""
    slots = r"\{\{(" + "|".join(markup) + r")\}\}"
    return re.sub(slots, lambda slot: markup[slot[1]], _built("viewer.html"))


def _built(name: str) -> str:
    return resources.files(__name__).joinpath(name).read_text(encoding="utf-8")


def _write(path: str | PathLike[str], text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
