"""The file inside an exported page."""

import base64
import dataclasses
import io
import re

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image

import engine
import focalfmt
from focalfmt import Picture, View
from tests.focalfmt.scenes import any_scene
from tests.tools.planes import HEIGHT, WIDTH, exif_block, two_planes
from tests.viewer.library import CONFORMANCE, psnr
from tools import cli


@pytest.fixture
def exported(tmp_path):
    def export(scene, *options):
        file, page = tmp_path / "scene.fstk", tmp_path / "page.html"
        focalfmt.write(scene, file)
        assert cli.run(["export", str(file), "--page", str(page), *options]) == 0
        assert sorted(tmp_path.iterdir()) == [page, file]
        (run,) = re.findall(r'id="file"[^>]*>([A-Za-z0-9+/=]+)<', page.read_text(encoding="utf-8"))
        file.write_bytes(base64.b64decode(run))
        assert focalfmt.validate(file) == []
        return focalfmt.read(file)

    return export


def test_names_and_location_are_left_out_even_on_request(exported):
    stream = io.BytesIO()
    Image.fromarray(two_planes().picture.pixels()).save(
        stream, "JPEG", exif=exif_block(), comment="home"
    )
    picture = Picture(np.frombuffer(stream.getvalue(), np.uint8), WIDTH, HEIGHT)
    inside = exported(two_planes(picture=picture, thumbnail=stream.getvalue()), "--keep-location")
    exif = Image.Exif()
    exif.load(inside.exif)
    assert exif[ExifTags.Base.Model] == "Pinhole 3"
    assert ExifTags.Base.GPSInfo not in exif
    assert inside.sources == ()
    assert not re.search(b"Exif|home", inside.picture.data.tobytes() + inside.thumbnail)
    assert np.array_equal(inside.picture.pixels(), picture.pixels())


def test_it_opens_at_the_stored_view_unless_an_aperture_is_given(exported):
    view = View(((1.5, 1.5),), 3.0, focalfmt.Iris(5, 0.25), tilt=focalfmt.Tilt(0.5, 0.5, 1.0, 0.0))
    assert exported(two_planes(view=view)).view == view
    narrow = exported(two_planes(view=view), "--aperture", "0.5").view
    assert narrow == dataclasses.replace(view, aperture=0.5)
    automatic = engine.Refocuser(two_planes()).auto_aperture
    assert exported(two_planes()).view.aperture == pytest.approx(automatic)
    assert exported(two_planes(view=view), "--aperture", "auto").view.aperture == pytest.approx(
        automatic
    )


@pytest.mark.parametrize(
    ("name", "side"),
    [("1.1/valid/matte.fstk", 160), ("1.1/valid/matte.fstk", 60), ("valid/complete.fstk", 60)],
)
def test_a_smaller_page_shows_the_same_views(exported, name, side):
    scene = focalfmt.read(CONFORMANCE / name)
    inside = exported(scene, "--max-side", str(side))
    assert inside.width == side
    assert (inside.dual.matte is None) == (scene.dual.matte is None)
    for focus, least in ((0, 34), (4, 28)):  # sharp lamps fill the larger pixels of a smaller page
        whole = engine.Refocuser(scene).render(focus)
        expected = cv2.resize(whole, (inside.width, inside.height), interpolation=cv2.INTER_AREA)
        assert psnr(engine.Refocuser(inside).render(focus), expected) >= least


@pytest.mark.parametrize("seed", range(12))
def test_any_scene_shrinks_to_a_valid_one(exported, seed):
    scene, side = any_scene(seed), (1, 5, 40)[seed % 3]
    inside = exported(scene, "--max-side", str(side))
    assert max(inside.width, inside.height) == min(side, max(scene.width, scene.height))
