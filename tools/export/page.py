"""One HTML file in which a tap refocuses: rendered views, and a depth map to choose among them."""

from __future__ import annotations

import base64
import hashlib
import html
import io
import json
from importlib import resources
from pathlib import Path
from string import Template

import numpy as np
from PIL import Image

from engine.outputs.save import Tag, exif_for
from tools.export.source import Advance, Export

SIDE = 1280  # pixels
DEPTH_SIDE = 480  # pixels: finer than a fingertip
MOST_VIEWS = 25  # which keeps a page to a few megabytes
QUALITY = 85


def write_page(export: Export, path: Path, *, progress: Advance) -> None:
    last = export.scene.slices - 1
    count = min(2 * last + 1, MOST_VIEWS)  # half a slice apart, where that many fit
    views = []
    for done, focus in enumerate([*np.linspace(0, last, count).tolist(), "all"]):
        progress(done / (count + 1))
        image = export.view(focus, SIDE)
        views.append(_data_url(image, export.scene.icc_profile))
    depth = np.rint(export.depth_fractions(DEPTH_SIDE) * 255).astype(np.uint8)
    data = {
        "views": views[:-1],
        "depth": _base64(depth.tobytes()),
        "columns": depth.shape[1],
    }
    script, style = _asset("page.js"), _asset("page.css")
    page = Template(_asset("page.html")).substitute(
        title=html.escape(export.title),
        caption=html.escape(_caption(export)),
        width=image.width,
        height=image.height,
        last=count - 1,
        sharp=views[-1],
        data=json.dumps(data),  # numbers and base64 alone, so nothing in it can end its element
        script=script,
        script_hash=_digest(script),
        style=style,
        style_hash=_digest(style),
    )
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def _caption(export: Export) -> str:
    exif = exif_for(export.scene, (export.scene.width, export.scene.height))
    texts = (exif.get(tag) for tag in (Tag.ImageDescription, Tag.Artist, Tag.Copyright, Tag.Model))
    words = (text.strip("\0 ") for text in texts if isinstance(text, str))
    return " · ".join(filter(None, words))


def _data_url(image: Image.Image, icc_profile: bytes) -> str:
    jpeg = io.BytesIO()
    image.save(jpeg, "JPEG", quality=QUALITY, optimize=True, icc_profile=icc_profile)
    return f"data:image/jpeg;base64,{_base64(jpeg.getvalue())}"


def _asset(name: str) -> str:
    return resources.files("tools.export").joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    """How the page's content security policy names the one script and style that it allows."""
    return "sha256-" + _base64(hashlib.sha256(text.encode()).digest())


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
