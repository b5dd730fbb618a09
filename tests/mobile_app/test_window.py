"""The real window, driven by pointer and keys, judged by its pixels and the files it writes."""

import os
import subprocess
import sys
from functools import partial

import cv2
import numpy as np
import pytest
from PIL import Image

import engine
import focalfmt
from engine.simulator import simulate_burst
from tests.mobile_app.driver import PHONE, PHONE_ON_ITS_SIDE
from tests.mobile_app.gardens import garden_frames
from tests.mobile_app.likeness import difference, resized
from tools import cli


def detail(pixels, mask):
    grey = resized(pixels, mask).mean(axis=2)
    return np.abs(cv2.Laplacian(grey, cv2.CV_64F))[mask].mean()


def subjects(burst):
    """For the flower and for the far path: its mask, and its middle in shares of the picture."""
    share = burst.depth / (len(burst.warps) - 1)
    flower = burst.depth == np.median(burst.depth[np.abs(share - 0.33) < 0.1])
    edges = np.abs(cv2.Laplacian(burst.all_in_focus.mean(axis=2), cv2.CV_64F))
    for mask in (flower, (share > 0.85) & (cv2.blur(edges, (11, 11)) > 8)):
        depth_inside = cv2.distanceTransform(np.pad(mask, 1).astype(np.uint8), cv2.DIST_L2, 3)
        row, column = np.unravel_index(depth_inside[1:-1, 1:-1].argmax(), mask.shape)
        yield depth_inside[1:-1, 1:-1] > 2, (column / mask.shape[1], row / mask.shape[0])


def pictures(app):
    return sorted((app.library / "pictures").glob("*.fstk"))


def frames(app):
    return sorted((app.library / "shots").glob("*/slice_*.jpg"))


def shoot(app, slices=6):
    app.tap("Try the simulated camera")
    for _ in range({10: 0, 6: 2, 4: 4}[slices]):
        app.tap("Fewer slices")
    app.tap("Shutter")


def test_shoot_refocus_save_and_reopen(start, tmp_path):
    truth = simulate_burst(size=(240, 320), slices=6)
    (flower, on_flower), (background, on_background) = subjects(truth)
    with start(camera="320x240") as app:
        app.tap("Try the simulated camera")
        app.see("Simulated camera")
        live = app.screenshot(app.box("Preview"))
        assert difference(live[60:-60], truth.view(2)[24:-24]) < 25 < difference(live, 0 * live)
        app.tap("Fewer slices")
        app.tap("Fewer slices")
        app.tap("Shutter")
        app.finished()
        (file,) = pictures(app)
        assert focalfmt.validate(file) == []
        scene = focalfmt.read(file)
        size = scene.width, scene.height
        assert size == pytest.approx((240, 320), rel=0.05) and scene.slices == 6
        assert scene.focus_distances[0] == pytest.approx(0.2)
        assert list((app.library / "shots").iterdir()) == []

        app.tap("Picture", *on_background)
        far = app.picture()
        app.tap("Picture", *on_flower)
        near = app.picture()
        assert detail(near, flower) > 1.5 * detail(far, flower)
        assert detail(far, background) > 1.5 * detail(near, background)

        app.drag(app.point("Aperture", 0.7), app.point("Aperture", 0))
        pinhole = app.picture()
        app.drag(app.point("Aperture", 0), app.point("Aperture", 1))
        wide = app.picture()
        assert detail(pinhole, background) > 1.5 * detail(near, background)
        assert detail(near, background) > 1.1 * detail(wide, background)
        assert detail(wide, flower) > 1.5 * detail(far, flower)

        app.tap("Save")
        app.see("Saved in ~/Pictures/focalfmt")
        with Image.open(tmp_path / "Pictures" / "focalfmt" / f"{file.stem}.jpg") as saved:
            assert (saved.format, saved.size) == ("JPEG", size)
            assert difference(wide, np.asarray(saved)) < 1.5 < difference(near, np.asarray(saved))

    with start() as app:
        app.tap(file.stem)
        assert difference(app.picture(), wide) < 0.1
        app.key("Escape")
        app.tap("Camera")
        assert "6" in app.see("slices")["texts"]


def test_a_file_opens_straight_into_its_picture(start, garden, garden_file):
    refocuser = engine.Refocuser(garden)
    render = partial(refocuser.render, aperture="auto")
    before = garden_file.read_bytes()
    with start(garden_file, size=PHONE_ON_ITS_SIDE) as app:
        subject = refocuser.focus_at(*refocuser.subject())
        assert difference(app.picture(), render(subject)) < 1
        x, y, width, height = app.box("Picture")
        assert height == 390 and x < 844 / 2 < x + width
        assert not app.ask()["opencv"]

        app.drag(app.point("Focus", 0.5, 0.5), app.point("Focus", 0.5, 1))
        assert difference(app.picture(), render(0)) < 1 < difference(app.picture(), render(subject))
        app.tap("Range")
        app.drag(app.point("Focus", 0.5, 0.75), app.point("Focus", 0.5, 0.5))
        assert difference(app.picture(), render("0-2.5")) < 1
        app.tap("Range")
        app.tap("Focus", 0.5, 1)
        app.tap("Multi")
        app.tap("Picture", 0.5, 0.03)
        sky = refocuser.focus_at(120, 5)
        app.see("2 planes")
        both = render([(0, 0), (sky, sky)])
        assert difference(app.picture(), both) < 1 < difference(app.picture(), render(sky))

        app.tap("All sharp")
        sharp = app.picture()
        assert difference(sharp, garden.picture.pixels()) < 1
        app.tap("Depth")
        lightness = resized(app.picture(), garden.depth).mean(axis=2)
        assert np.corrcoef(lightness.ravel(), garden.depth.ravel())[0, 1] < -0.9
        app.key("d")

        app.resize(PHONE)
        assert difference(app.picture(), garden.picture.pixels()) < 1
        x, y, width, height = app.box("Picture")
        assert width == 390 and y + height / 2 == pytest.approx(844 / 2, abs=1)
        app.ask(pinch=[(170, 422), (220, 422), (145, 422), (245, 422)])
        zoomed = app.picture()
        assert difference(zoomed, garden.picture.pixels()[:, 60:180]) < 8
        app.drag((100, 400), (250, 400))
        panned = app.picture()
        assert difference(panned[:, 150:], zoomed[:, :240]) < 2 < difference(panned, zoomed)
        app.xdotool("click", "--repeat", 5, "--delay", 20, 5)
        assert app.picture().shape[:2] == (height, width)
        app.xdotool("click", 4)
        assert app.picture().shape[0] == pytest.approx(1.25 * height, abs=2)
    assert garden_file.read_bytes() == before


def test_import_share_delete_and_undo(start, tmp_path, garden, garden_file):
    burst = garden_frames(tmp_path / "burst")
    (tmp_path / "torn.fstk").write_bytes(garden_file.read_bytes()[:2000])
    (tmp_path / "outbox").mkdir()
    with start() as app:
        app.tap("Import")
        app.tap("torn.fstk")
        app.see("torn.fstk is damaged")
        app.tap("OK")
        assert pictures(app) == []
        app.tap("garden.fstk")
        app.tap("All sharp")
        app.see("All")
        assert [path.read_bytes() for path in pictures(app)] == [garden_file.read_bytes()]

        app.tap("Share")
        app.tap("Refocusable file")
        app.tap("outbox")
        app.see("~/outbox")
        app.tap("Copy here")
        app.see("Copied to ~/outbox")
        assert focalfmt.read(tmp_path / "outbox" / "garden.fstk").view.focus == ((0, 5),)

        app.finished()
        app.tap("Back")
        app.tap("Import")
        app.see("~/outbox")
        app.tap("Parent folder")
        app.tap("burst")
        app.tap("Import this folder")
        app.finished()
        assert focalfmt.read(pictures(app)[0]).sources == tuple(path.name for path in burst)
        assert all(path.exists() for path in burst)

        app.tap("Back")
        x, y, side, _ = app.box("garden")
        assert app.box("burst")[0] < x, "the newest comes first"
        square = garden.picture.pixels()[:, 30:210]
        app.until(lambda _: difference(app.screenshot((x, y, side, side)), square) < 5, "thumbnail")
        app.tap("More for garden")
        app.tap("Delete")
        app.see("Deleted")
        assert [path.stem for path in pictures(app)] == ["burst"]
        app.tap("Undo")
        app.box("garden")
        assert pictures(app)[1].read_bytes() == garden_file.read_bytes()

        app.ask(drop=[str(burst[0])])
        assert "no depth" in str(app.see("Cannot import")) and "--" not in str(app.ask()["texts"])
        assert list((app.library / "shots").iterdir()) == []
        app.tap("OK")

        cli.run(["export", str(garden_file), "--depth-jpeg", str(tmp_path / "portrait.jpg")])
        app.tap("Import")
        app.tap("Parent folder")
        app.tap("portrait.jpg")
        app.tap("Import 1 file")
        app.finished()
        depth = resized(focalfmt.read(pictures(app)[-1]).depth, garden.depth)
        assert np.corrcoef(depth.ravel(), garden.depth.ravel())[0, 1] > 0.95


def test_a_kill_in_mid_conversion_loses_nothing(start):
    with start(trouble="stall_conversion", camera="160x120") as app:
        shoot(app, slices=4)
        app.until(lambda state: any(t.endswith("%") and t != "0%" for t in state["texts"]))
        app.kill()
    assert len(frames(app)) == 4 and pictures(app) == []

    with start(trouble="full_disk") as app:
        app.see("The storage is full")
    assert len(frames(app)) == 4 and pictures(app) == []

    with start() as app:
        app.until(lambda state: any(text.startswith("Today") for text in state["texts"]))
        app.tap("simulated-")
        app.tap("All sharp")
        truth = simulate_burst(size=(120, 160), slices=4).all_in_focus
        assert difference(app.picture(), truth) < 10
    assert frames(app) == [] and focalfmt.read(*pictures(app)).slices == 4


def test_cancelling_drops_a_sweep_but_keeps_a_shot(start):
    with start(trouble="stall_sweep,stall_conversion", camera="160x120") as app:
        shoot(app, slices=4)
        app.see("Hold still")
        app.until(lambda _: frames(app))
        app.tap("Stop")
        app.box("Shutter")
        assert list((app.library / "shots").iterdir()) == []

        app.ask(drop=[str(garden_frames(app.home / "burst")[0].parent)])
        app.tap("Cancel")
        app.see("Not converted")
        app.tap("burst")
        app.see("The conversion was cancelled. The frames are kept.")
        app.tap("Convert")
        app.reach("Progress")


def test_cameras_that_cannot_be_used_get_plain_words(start, tmp_path):
    (tmp_path / "torn.fstk").write_bytes(b"not a picture")
    with start(tmp_path / "torn.fstk", trouble="bad_cameras") as app:
        app.see("torn.fstk is damaged")
        app.key("Escape")
        app.tap("Try the simulated camera")
        app.see("No access to the camera")
        app.tap("Try again")
        app.see("The focus of the webcam cannot be set")
        app.tap("Import a burst")
        app.reach("Browser")


def test_android_dialogs_and_pausing(start, tmp_path, garden, garden_file):
    garden_frames(tmp_path / "pick")
    with start(trouble="android") as app:
        app.tap("Share")
        app.tap("Refocusable file")
        app.until(lambda state: (tmp_path / "shared").exists() and "Making" not in str(state))
        assert np.array_equal(focalfmt.read(tmp_path / "shared").depth, garden.depth)
        app.tap("Save")
        app.see("Saved")
        with Image.open(tmp_path / "saved") as saved:
            assert saved.size == (240, 180)

        app.tap("Back")
        app.tap("Camera")
        app.see("No access to the camera")
        app.ask(event="on_pause")
        app.ask(event="on_resume")
        app.see("No access to the camera")
        assert (tmp_path / "times asked").read_text() == "1"
        app.tap("Try again")
        app.box("Shutter")
        app.ask(event="on_pause")
        app.until(lambda state: "camera" not in state["threads"], "closed camera")
        app.ask(event="on_resume")
        app.box("Shutter")

        app.tap("Library")
        app.tap("Import")
        app.finished()
    assert [focalfmt.read(path).slices for path in pictures(app)] == [6, 4]


def test_without_a_display_there_is_one_plain_line(tmp_path):
    environment = {"PATH": os.environ["PATH"], "HOME": str(tmp_path)}
    command = [sys.executable, "-m", "tools.cli", "app"]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=240)
    assert result.returncode != 0
    assert result.stderr.count("\n") == 1 and "display" in result.stderr
