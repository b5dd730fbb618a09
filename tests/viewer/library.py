"""The viewer's embedding API, called from Python."""

import base64
import io
import json
from pathlib import Path

import numpy as np
from PIL import Image

import focalfmt

BATCH = 40  # files sent to the browser at a time
CONFORMANCE = Path(__file__).parents[2] / "spec" / "conformance"
MANIFESTS = [json.loads(path.read_text()) for path in sorted(CONFORMANCE.glob("manifest*.json"))]


class Library:
    def __init__(self, browser, folder):
        self.run, self.folder = browser.run, folder

    def refusals(self, contents):
        """For each file's bytes, the error, or None if it is read."""
        script = """(files) => Promise.all(files.map((file) => focalfmt.read(file).then(
            () => null, ({name, rule, message}) => ({name, rule, message}))))"""
        batches = (contents[at : at + BATCH] for at in range(0, len(contents), BATCH))
        return [error for batch in batches for error in self.run(script, batch)]

    def load(self, source):
        """A file or a Scene. Scripts then have it as `refocuser`."""
        if isinstance(source, focalfmt.Scene):
            focalfmt.write(source, source := self.folder / "scene.fstk")
        self.run(
            """async (file) => { window.refocuser = new focalfmt.Refocuser(
                await focalfmt.read(file), document.querySelector("canvas")) }""",
            source.read_bytes(),
        )

    def render(self, **settings):
        script = "async (view) => (await refocuser.render(view), refocuser.canvas.toDataURL())"
        return pixels_of(self.run(script, settings))


def picture_of(data_url):
    return Image.open(io.BytesIO(base64.b64decode(data_url.partition(",")[2])))


def pixels_of(data_url):
    return np.asarray(picture_of(data_url).convert("RGB"))


def psnr(first, second):
    first, second = (codes / np.iinfo(codes.dtype).max for codes in (first, second))
    assert first.shape == second.shape
    return -10 * np.log10(max(np.mean((first - second) ** 2), 1e-12))
