"""The browser's renderer, against the conformance views and against the engine."""

import dataclasses
import struct

import cv2
import numpy as np
import pytest
from PIL import Image, ImageCms

import engine
import focalfmt
from focalfmt import reference
from tests.focalfmt.scenes import any_scene
from tests.tools.planes import two_planes
from tests.viewer.browsers import ScriptError
from tests.viewer.library import CONFORMANCE, MANIFESTS, picture_of, pixels_of, psnr

VALID = [(entry, manifest["min_psnr"]) for manifest in MANIFESTS for entry in manifest["valid"]]
MATTE = CONFORMANCE / "1.1/valid/matte.fstk"
# XYZ under D50 of red, green and blue.
P3 = (0.5151, 0.2412, -0.0010), (0.2920, 0.6922, 0.0419), (0.1571, 0.0666, 0.7841)
ADOBE = (0.6097, 0.3111, 0.0195), (0.2053, 0.6257, 0.0609), (0.1492, 0.0632, 0.7446)


@pytest.mark.parametrize(("entry", "least"), VALID, ids=[entry["file"] for entry, _ in VALID])
def test_conformance_views(library, entry, least):
    library.load(CONFORMANCE / entry["file"])
    for view in entry["views"]:
        expected = cv2.imread(str(CONFORMANCE / view["picture"]), cv2.IMREAD_UNCHANGED)[..., ::-1]
        assert psnr(library.render(**view), expected) >= least, view


@pytest.mark.parametrize("aperture", [6, 32])
def test_wide_apertures_match_the_engine(library, aperture):
    library.load(MATTE)
    expected = engine.Refocuser(focalfmt.read(MATTE)).render(1.33, aperture)
    assert psnr(library.render(focus=1.33, aperture=aperture), expected) >= 38


@pytest.mark.parametrize("side", [160, 60])  # larger and smaller than the grid
def test_a_smaller_view_looks_like_the_whole_one(library, side):
    library.load(MATTE)
    whole, small = library.render(focus=1.33), library.render(focus=1.33, maxSide=side)
    assert small.shape == (round(side * 176 / 240), side, 3)
    assert psnr(small, cv2.resize(whole, small.shape[1::-1], interpolation=cv2.INTER_AREA)) >= 33


@pytest.mark.parametrize("seed", [3, 5, 6, 9, 10])
def test_odd_scenes_match_the_reference(library, seed):
    """Sides down to one pixel and noise in every member, but for lamps too bright for a GPU."""
    scene = any_scene(seed)
    dual = scene.dual and dataclasses.replace(scene.dual, highlights=None)
    depth = scene.depth.clip(-2, scene.slices + 1)
    library.load(scene := dataclasses.replace(scene, highlights=None, dual=dual, depth=depth))
    assert psnr(library.render(focus=0.5), reference.render(scene, 0.5)) >= 38


def test_the_widest_blur_is_the_mean_of_the_light(library):
    scene = two_planes()
    kernels = dataclasses.replace(scene.kernels, radius=scene.kernels.radius / 4.5 * 1024)
    library.load(dataclasses.replace(scene, depth=0 * scene.depth + 10_000, kernels=kernels))
    mean = np.sqrt(np.mean(scene.picture.pixels().astype(float) ** 2, axis=(0, 1)))
    assert np.abs(library.render(focus=0, aperture=32) - mean).max() < 2


def test_a_previews_passes_do_not_grow_with_the_aperture(library):
    ramp = np.linspace(0, 3, 97, dtype=np.float32) * np.ones((63, 1), np.float32)
    library.load(two_planes(depth=ramp))
    passes = library.run(
        """async () => {
            const gl = refocuser.canvas.getContext("webgl2"), counts = [];
            for (const aperture of [0.5, 4, 32]) {
                let count = 0;
                gl.drawArrays = (...given) => (count++, gl.__proto__.drawArrays.apply(gl, given));
                await refocuser.render({focus: 1.5, aperture});
                counts.push(count);
            }
            delete gl.drawArrays;
            return counts;
        }"""
    )
    assert 0 < max(passes) <= 9


@pytest.mark.parametrize("name", ["1.1/valid/matte.fstk", "valid/coarse-grid.fstk"])
def test_it_chooses_the_aperture_and_the_focus_as_the_engine_does(library, name):
    library.load(CONFORMANCE / name)
    ours = engine.Refocuser(scene := focalfmt.read(CONFORMANCE / name))
    taps = np.random.default_rng(0).integers((scene.width, scene.height), size=(200, 2)).tolist()
    found = library.run("(taps) => taps.map(([x, y]) => refocuser.focusAt(x, y))", taps)
    assert np.mean(np.abs(np.subtract(found, [ours.focus_at(*tap) for tap in taps])) < 0.1) >= 0.98
    opening, expected = library.run("() => refocuser.openingView()"), ours.opening_view()
    assert opening["aperture"] == pytest.approx(expected.aperture, rel=1e-4)
    assert opening["focus"][0] == pytest.approx(expected.focus[0], abs=0.1)


def profile_with(primaries, gamma):
    """The standard sRGB profile, with these primaries and, if given, this gamma."""
    content = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())

    def start(tag):
        return struct.unpack_from(">I", content, content.index(tag) + 4)[0]

    for tag, xyz in zip((b"rXYZ", b"gXYZ", b"bXYZ"), primaries, strict=True):
        struct.pack_into(">3i", content, start(tag) + 8, *(round(65536 * each) for each in xyz))
    if gamma:
        struct.pack_into(">HHi", content, start(b"rTRC") + 8, 0, 0, round(65536 * gamma))
    return bytes(content)


@pytest.mark.parametrize("space", [(P3, None), (ADOBE, 2.2), (ADOBE, 1.8)], ids=str)
def test_the_colour_profile_is_shown_and_saved(library, space, tmp_path):
    colour, profile = (190, 120, 70), profile_with(*space)
    flat = focalfmt.Picture.lossless(np.full((63, 97, 3), colour, np.uint8))
    library.load(two_planes(picture=flat, icc_profile=profile))
    canvas_space, codes, saved = library.run(
        """async () => {
            await refocuser.render({focus: 0});
            const reader = new FileReader();
            reader.readAsDataURL(await refocuser.toJpeg({focus: 0}));
            await new Promise((resolve) => { reader.onload = resolve });
            const gl = refocuser.canvas.getContext("webgl2"), codes = new Uint8Array(4);
            gl.readPixels(9, 9, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, codes);
            return [gl.drawingBufferColorSpace, [...codes], reader.result];
        }"""
    )
    assert canvas_space == "display-p3"
    (own := tmp_path / "own.icc").write_bytes(profile)
    (canvas := tmp_path / "canvas.icc").write_bytes(profile_with(P3, None))
    expected = ImageCms.profileToProfile(Image.new("RGB", (1, 1), colour), str(own), str(canvas))
    assert codes[:3] == pytest.approx(expected.getpixel((0, 0)), abs=1)
    assert picture_of(saved).info["icc_profile"] == profile
    assert pixels_of(saved)[9, 9].tolist() == pytest.approx(colour, abs=2)


def test_a_jpegs_own_orientation_and_profile_are_ignored(library, tmp_path):
    scene, exif = two_planes(icc_profile=b""), Image.Exif()
    exif[0x112] = 3  # upside down
    pixels = scene.picture.pixels().copy()
    pixels[:20] = 200, 60, 40
    options = {"exif": exif, "icc_profile": profile_with(ADOBE, 1.8), "subsampling": 0}
    Image.fromarray(pixels).save(tmp_path / "tagged.jpg", **options)
    stream = np.fromfile(tmp_path / "tagged.jpg", np.uint8)
    scene = dataclasses.replace(scene, picture=dataclasses.replace(scene.picture, data=stream))
    library.load(scene)
    assert psnr(library.render(focus="all"), scene.picture.pixels()) >= 45


def test_a_view_comes_back_with_a_lost_context(library):
    library.load(MATTE)
    before = library.render(focus=0)
    after = library.run(
        """async () => {
            const {canvas} = refocuser;
            const control = canvas.getContext("webgl2").getExtension("WEBGL_lose_context");
            const next = (kind) => new Promise((resolve) => canvas.addEventListener(
                kind, () => setTimeout(resolve), {once: true}));
            control.loseContext();
            await next("webglcontextlost");
            control.restoreContext();
            await next("webglcontextrestored");
            return canvas.toDataURL();
        }"""
    )
    assert np.array_equal(pixels_of(after), before)


@pytest.mark.parametrize(
    "wrong",
    [
        {"focus": 4},
        {"focus": [[2, 1]]},
        {"focus": []},
        {"focus": "1"},
        {"aperture": -1},
        {"aperture": None},
        {"iris": 4},
        {"highlights": 17},
        {"tilt": [2, 0, 0, 0]},
        {"maxSide": 0},
    ],
    ids=str,
)
def test_a_wrong_setting_is_named(library, wrong):
    library.load(two_planes())
    with pytest.raises(ScriptError, match=f"RangeError: {next(iter(wrong))} must"):
        library.render(**{"focus": 0} | wrong)
