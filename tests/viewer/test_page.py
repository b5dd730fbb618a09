"""The page, driven as a user would and judged by the pixels on screen."""

import dataclasses
import re

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import Keys

import engine
import focalfmt
from engine.outputs.page import write_viewer
from focalfmt import reference
from tests.tools.planes import HEIGHT, PROFILE, WIDTH, exif_block, sharp_halves, two_planes
from tests.viewer.browsers import eventually
from tests.viewer.library import CONFORMANCE, pixels_of, psnr
from tools import cli

NAME = "<img src=x onerror=document.title=1> {{file}} &amp; 写真"
MODEL = '</p></script><script>document.title="ran"</script>'
PHONE, PHONE_ON_ITS_SIDE, DESKTOP = (360, 640), (640, 320), (1100, 700)
COMPLETE = CONFORMANCE / "1.1/valid/complete.fstk"


class Page:
    def __init__(self, browser, path):
        self.browser, self.run = browser, browser.run
        browser.open(path, PHONE)

    def read(self, selector, name):
        return self.run("(where, name) => document.querySelector(where)?.[name]", selector, name)

    def box(self, selector):
        return self.run(
            "(where) => document.querySelector(where).getBoundingClientRect()", selector
        )

    def point(self, selector, across=0.5):
        box = self.box(selector)
        return round(box["x"] + across * box["width"]), round(box["y"] + box["height"] / 2)

    def settle(self):
        eventually(lambda: self.read("#stage", "ariaBusy") == "false")
        return self

    def canvas(self):
        return pixels_of(self.settle().run("() => document.querySelector('canvas').toDataURL()"))

    def on_screen(self, selector="#frame"):
        box = self.box(selector)
        width, middle = box["width"], box["y"] + box["height"] / 2
        return self.browser.screenshot().crop((6, middle - 60, width - 6, middle + 40))

    def sharp(self):
        return sharp_halves(self.settle().on_screen())

    def drag(self, *paths, kind="touch"):
        """One pointer along each path, all at once. A path of one point is a tap."""

        def source(number, path):
            first, *rest = ({"type": "pointerMove", "x": x, "y": y} for x, y in path)
            down, up = ({"type": name, "button": 0} for name in ("pointerDown", "pointerUp"))
            pointer = {
                "type": "pointer",
                "id": f"{kind} {number}",
                "parameters": {"pointerType": kind},
            }
            return pointer | {"actions": [first, down, *rest, up]}

        self.browser.act(*(source(*each) for each in enumerate(paths)))

    def click(self, selector, across=0.5, kind="mouse"):
        self.drag([self.point(selector, across)], kind=kind)

    def press(self, keys):
        strokes = [{"type": kind, "value": key} for key in keys for kind in ("keyDown", "keyUp")]
        self.browser.act({"type": "key", "id": "keyboard", "actions": strokes})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    focalfmt.write(two_planes(exif=exif_block(MODEL)), file := folder / f"{NAME}.fstk")
    assert cli.run(["export", str(file), "--page", str(folder / "page.html"), "--aperture=1"]) == 0
    write_viewer(folder / "viewer.html")
    return folder


@pytest.fixture
def page(browser, folder):
    return Page(browser, folder / "page.html").settle()


@pytest.fixture
def viewer(browser, folder):
    return Page(browser, folder / "viewer.html")


def test_each_way_to_focus_works_with_no_request_and_no_error(page, folder):
    for kind in ("mouse", "touch"):
        for across, half in ((0.8, "far"), (0.2, "near")):
            page.click("#frame", across, kind)
            assert page.sharp() == [half], kind
    for keys, halves in (
        (Keys.RIGHT * 6, ["far"]),
        ("a", ["near", "far"]),
        ("a", ["far"]),
        (Keys.HOME, ["near"]),
        ("[" * 20, ["near", "far"]),
    ):
        page.press(keys)
        assert page.sharp() == halves, keys
    assert page.read("#aperture", "ariaValueText") == "pinhole"
    page.click("#aperture", 0.9)
    page.click("#focus", 0.99)
    assert page.sharp() == ["far"]
    page.click("#all", kind="touch")
    assert page.sharp() == ["near", "far"]
    assert page.read("#all", "ariaPressed") == "true"

    urls = {each["request"]["url"] for each in page.browser.heard("network.beforeRequestSent")}
    assert {url for url in urls if not url.startswith("data:")} <= {(folder / "page.html").as_uri()}
    assert [each for each in page.browser.heard("log.entryAdded") if each["level"] == "error"] == []


def test_zooming_keeps_its_point_and_a_tap_follows_the_picture(page):
    whole = page.box("#frame")
    x, y = page.point("#frame", 0.8)
    wheel = {"type": "scroll", "x": x, "y": y, "deltaX": 0, "deltaY": -400}
    page.browser.act({"type": "wheel", "id": "wheel", "actions": [wheel]})
    eventually(lambda: page.box("#frame")["width"] > 1.9 * whole["width"])
    assert page.point("#frame", 0.8) == pytest.approx((x, y), abs=2)
    page.click("#stage", 0.3)  # the left of the window now shows the picture's far half
    assert page.settle().read("#focus", "value") == "3"
    page.drag([(40, y), (180, y), (340, y)])
    assert page.box("#frame")["x"] == pytest.approx(0, abs=1)
    page.press("0")
    assert page.box("#frame") == whole
    page.drag([(140, y), (120, y), (100, y)], [(220, y), (240, y), (260, y)])
    assert page.box("#frame")["width"] == pytest.approx(2 * whole["width"], rel=0.05)
    assert page.settle().read("#focus", "value") == "3"  # neither a drag nor a pinch is a tap


def test_the_depth_view_and_saving(page):
    page.click("#depth")
    depth = page.canvas()
    assert depth[:, :40].min(axis=(0, 1)).sum() > 600 > 100 > depth[:, -40:].max(axis=(0, 1)).sum()
    page.press(Keys.END)
    shown = page.canvas()
    page.click("#save")
    (file,) = eventually(
        lambda: [f for f in page.browser.downloads.glob("*.jpg") if f.stat().st_size]
    )
    saved = Image.open(file)
    assert saved.size == (WIDTH, HEIGHT)
    assert saved.info["icc_profile"] == PROFILE
    assert sharp_halves(saved) == ["far"]
    assert np.array_equal(page.canvas(), shown)


def test_controls_are_labelled_and_fit_each_window(page):
    for size in (PHONE, PHONE_ON_ITS_SIDE, DESKTOP):
        page.browser.resize(*size)
        controls = page.run(
            """() => [...document.querySelectorAll("header button, footer button, footer input")]
                .map((it) => [(it.labels[0] ?? it).textContent, it.getBoundingClientRect()])"""
        )
        assert len(controls) == 6
        for label, box in controls:
            assert label
            assert min(box["width"], box["height"]) >= 44, (size, label)
            assert 0 <= box["left"] < box["right"] <= size[0], (size, label)
            assert 0 <= box["top"] < box["bottom"] <= size[1], (size, label)
        assert page.box("#stage")["height"] >= size[1] / 2
        assert page.box("#welcome")["height"] == 0


def test_names_and_exif_stay_text(page):
    assert page.run("() => document.title") == NAME
    assert page.read("#caption", "textContent") == MODEL
    assert page.run("() => [document.images.length, document.scripts.length]") == [0, 2]


def test_it_takes_a_new_canvas_if_a_lost_context_stays_lost(page):
    page.run(
        """() => void (window.lost = document.querySelector("canvas"))
            .getContext("webgl2").getExtension("WEBGL_lose_context").loseContext()"""
    )
    page.press(Keys.END)
    eventually(lambda: page.run("() => !lost.isConnected"))
    assert page.sharp() == ["far"]
    assert page.read("#notice", "textContent") == ""


def test_it_says_what_it_is_for_and_opens_a_chosen_file_at_its_stored_view(viewer):
    assert ".fstk" in viewer.read("#welcome", "innerText")
    viewer.browser.choose("#chooser", COMPLETE)
    scene = focalfmt.read(COMPLETE)
    assert scene.view.iris and scene.view.tilt
    shown = viewer.canvas()
    assert psnr(shown, reference.render(scene, **vars(scene.view))) >= 45

    viewer.browser.choose("#chooser", CONFORMANCE / "invalid/checksum--dataset.fstk")
    assert "checksum:" in eventually(lambda: viewer.read("#notice", "textContent"))
    assert np.array_equal(viewer.canvas(), shown)


def test_a_dropped_file_opens_at_the_automatic_aperture(viewer, tmp_path):
    scene = two_planes()
    kernels = dataclasses.replace(scene.kernels, radius=scene.kernels.radius / 10)
    focalfmt.write(scene := dataclasses.replace(scene, kernels=kernels), tmp_path / "slight.fstk")
    viewer.run(
        """(content, name) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([content], name));
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
        }""",
        (tmp_path / "slight.fstk").read_bytes(),
        f"{NAME}.fstk",
    )
    expected = engine.Refocuser(scene).auto_aperture
    assert expected > 4
    assert float(viewer.settle().read("#aperture", "value")) == pytest.approx(expected, abs=0.06)
    assert viewer.read("#title", "textContent") == NAME


def test_without_webgl_a_chosen_file_still_shows(viewer, folder):
    viewer.run("""() => {
        const usual = HTMLCanvasElement.prototype.getContext;
        HTMLCanvasElement.prototype.getContext = function (kind) {
            return kind === "2d" ? usual.call(this, kind) : null;
        };
    }""")
    viewer.browser.choose("#chooser", folder / f"{NAME}.fstk")
    assert "WebGL 2" in eventually(lambda: viewer.read("#notice", "textContent"))
    assert sharp_halves(viewer.on_screen("#still")) == ["near", "far"]


def test_without_scripts_the_page_shows_its_opening_view(browser, folder):
    text = (folder / "page.html").read_text(encoding="utf-8")
    barred = re.sub(r"script-src '[^']*'", "script-src 'none'", text, count=1)
    (folder / "barred.html").write_text(barred, encoding="utf-8")
    page = Page(browser, folder / "barred.html")
    assert sharp_halves(page.on_screen("#still")) == ["near"]
    assert page.box("#controls")["height"] == page.box("#welcome")["height"] == 0
