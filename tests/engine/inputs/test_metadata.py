"""Orientation, EXIF and colour profiles."""

import io

import numpy as np
import pillow_heif
import pytest
from PIL import Image, ImageCms
from PIL.ExifTags import GPS, IFD, Base
from PIL.PngImagePlugin import PngInfo

from engine.inputs import open_burst
from engine.inputs.stills.profiles import profile

AS_STORED = {  # what a camera stores under each tag, for an upright picture
    1: lambda a: a,
    2: np.fliplr,
    3: lambda a: np.rot90(a, 2),
    4: np.flipud,
    5: lambda a: a.swapaxes(0, 1),
    6: np.rot90,
    7: lambda a: np.rot90(a, 2).swapaxes(0, 1),
    8: lambda a: np.rot90(a, -1),
}
FINE = {"quality": 98, "subsampling": 0}


def tagged(orientation=1):
    exif = Image.Exif()
    exif[Base.Orientation], exif[Base.Model] = orientation, "Simulated"
    exif[IFD.Exif] = {Base.FNumber: 1.8, Base.MakerNote: b"near Oslo", Base.SubjectDistance: 0.5}
    exif[IFD.GPSInfo] = {GPS.GPSLatitudeRef: "N", GPS.GPSLatitude: (59.0, 54.0, 0.0)}
    return exif.tobytes()


def parsed(block):
    exif = Image.Exif()
    exif.load(block)
    return exif


@pytest.mark.parametrize("orientation", AS_STORED)
@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        (".jpg", FINE),
        (".png", {}),
        (".webp", {"lossless": True, "method": 0}),
        (".tif", {}),
        (".tif", {"compression": "tiff_lzw"}),
        (".tif", {"compression": "tiff_lzw", "alpha": True}),
    ],
)
def test_every_orientation(frames, save, likeness, orientation, suffix, options):
    stored = [Image.fromarray(AS_STORED[orientation](frame)) for frame in frames[:2]]
    stored = [image.convert("RGBA") if "alpha" in options else image for image in stored]
    exif = Image.Exif()
    exif[Base.Orientation] = orientation
    assert likeness(save(suffix, stored, exif=exif, **options), frames[:2]) > 40


def test_heic_is_turned_once_and_names_its_colours(frames, tmp_path, likeness):
    for number, frame in enumerate(frames[:2]):
        heif = pillow_heif.from_bytes("RGB", (112, 160), np.rot90(frame).tobytes())
        options = {"quality": 95, "chroma": 444, "color_primaries": 12}
        heif.save(tmp_path / f"{number}.heic", exif=tagged(6), **options)
    burst = open_burst(tmp_path)
    assert likeness(burst, frames[:2]) > 38
    assert parsed(burst.exif)[Base.Orientation] == 1
    assert burst.icc_profile == profile("Display P3")


@pytest.mark.parametrize("flipped", [1, 3, 8])
def test_a_tag_that_flips_while_the_sensor_stays(frames, save, likeness, flipped):
    save(["0.jpg", "1.jpg", "2.jpg"], [np.rot90(f) for f in frames], exif=tagged(6), **FINE)
    folder = save(["3.jpg"], [np.rot90(frames[3])], exif=tagged(flipped), **FINE)
    notes = []
    assert likeness(open_burst(folder, notify=notes.append)) > 40
    assert notes == ["turned 3.jpg to match the other frames"]


def test_a_frame_stored_another_way_under_a_true_tag(frames, save, likeness):
    save(["0.png", "1.png", "2.png"])
    assert likeness(save(["3.png"], [np.rot90(frames[3], 2)], exif=tagged(3))) > 100


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".tif"])
def test_exif_is_upright_and_has_location_only_when_asked(save, suffix):
    folder = save(suffix, exif=tagged(6), icc_profile=profile("Display P3"))
    burst = open_burst(folder)
    exif = parsed(burst.exif)
    assert (exif[Base.Orientation], exif[Base.Model]) == (1, "Simulated")
    assert exif.get_ifd(IFD.Exif) == {Base.FNumber: 1.8}
    assert IFD.GPSInfo not in exif
    assert burst.frames[0].focus_distance == 0.5
    assert burst.icc_profile == profile("Display P3")
    kept = parsed(open_burst(folder, keep_location=True).exif)
    assert kept.get_ifd(IFD.GPSInfo)[GPS.GPSLatitude] == (59, 54, 0)


def test_damaged_exif_does_not_stop_a_burst(save, likeness):
    assert likeness(save(".jpg", exif=tagged()[:30], **FINE)) > 40


def test_colour_spaces_that_are_only_named(save):
    exif = Image.Exif()
    exif[IFD.Exif] = {Base.ColorSpace: 0xFFFF, IFD.Interop: {1: "R03"}}
    assert open_burst(save(".jpg", exif=exif)).icc_profile == profile("Adobe RGB")
    coding = PngInfo()
    coding.add(b"cICP", bytes([12, 13, 0, 1]))
    assert open_burst(save(".png", folder="p3", pnginfo=coding)).icc_profile == profile(
        "Display P3"
    )


@pytest.mark.parametrize(
    ("space", "red"), [("Display P3", (234, 51, 35)), ("Adobe RGB", (219, 0, 0))]
)
def test_profiles_put_srgb_red_where_it_belongs(space, red):
    ours = ImageCms.ImageCmsProfile(io.BytesIO(profile(space)))
    srgb = ImageCms.createProfile("sRGB")
    found = ImageCms.profileToProfile(Image.new("RGB", (1, 1), "red"), srgb, ours).getpixel((0, 0))
    assert found == pytest.approx(red, abs=3)
