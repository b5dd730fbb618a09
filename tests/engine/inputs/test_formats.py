"""Each format and kind of pixel gives the frames that were saved."""

import struct
import sys
import zlib
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import cv2
import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image

from engine import InputError, scene_from_depth
from engine.inputs import open_burst

EXACT = 100


def grey(frames):
    return [np.dstack([frame[..., 1]] * 3) for frame in frames]


def deepened(frames, bits=16):
    """With noise in the bits that 8-bit frames lack."""
    fine = np.random.default_rng(0).integers(0, 2 ** (bits - 8), frames[0].shape)
    return [(frame.astype(int) << bits - 8 | fine).astype(np.uint16) for frame in frames]


@pytest.mark.parametrize(
    ("suffix", "options", "least", "lossy"),
    [
        (".jpg", {"quality": 98, "subsampling": 0}, 40, True),
        (".jpg", {"quality": 98, "subsampling": 0, "progressive": True}, 40, True),
        (".png", {}, EXACT, False),
        (".webp", {"lossless": True}, EXACT, False),
        (".webp", {"quality": 98}, 28, True),
        (".bmp", {}, EXACT, False),
        (".tif", {}, EXACT, False),
        (".tif", {"compression": "tiff_lzw"}, EXACT, False),
        (".tif", {"compression": "packbits"}, EXACT, False),
        (".tif", {"compression": "tiff_adobe_deflate"}, EXACT, False),
        (".tif", {"compression": "jpeg", "quality": 98}, 40, True),
        (".jpg", {"format": "PNG"}, EXACT, False),
    ],
)
def test_format(save, likeness, suffix, options, least, lossy):
    burst = open_burst(save(suffix, **options))
    assert likeness(burst) > least
    assert (burst.lossy, burst.deep) == (lossy, False)


@pytest.mark.parametrize("mode", ["L", "LA", "RGBA", "P", "CMYK", "1"])
@pytest.mark.parametrize("compression", ["png", "raw", "tiff_lzw"])
def test_kind_of_pixel(frames, save, likeness, mode, compression):
    images = [Image.fromarray(frame).convert(mode) for frame in frames]
    for image in images if "A" in mode else ():
        image.putalpha(100)
    if (mode, compression) == ("CMYK", "png"):
        folder, least = save(".jpg", images, quality=98), 40
    else:
        suffix = ".png" if compression == "png" else ".tif"
        folder, least = save(suffix, images, compression=compression), EXACT
    assert likeness(folder, [np.asarray(image.convert("RGB")) for image in images]) > least


@pytest.mark.parametrize("subsampling", [0, 1, 2])
@pytest.mark.parametrize("size", [(157, 109), (50, 35), (26, 18), (10, 7)])
def test_a_jpeg_s_first_load_is_like_the_later_ones(frames, save, subsampling, size):
    folder = save(".jpg", [frame[:109, :157] for frame in frames[:2]], subsampling=subsampling)
    frame = open_burst(folder).frames[0]
    assert np.array_equal(frame.load(size), frame.load(size))


def test_grey_jpeg(frames, save, likeness):
    assert likeness(save(".jpg", [f[..., 1] for f in frames], quality=98), grey(frames)) > 40


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_sixteen_bits_are_kept(frames, tmp_path, likeness, suffix):
    truth = deepened(frames)
    for number, frame in enumerate(truth):
        cv2.imwrite(str(tmp_path / f"{number}{suffix}"), frame[..., ::-1])  # TIFF with LZW
    assert likeness(tmp_path, truth) > 200


@pytest.mark.parametrize("bits", [8, 10, 12])
def test_a_microscope_s_low_bits_fill_the_range(frames, tmp_path, likeness, bits):
    tifffile.imwrite(
        tmp_path / "z.tif", np.stack(deepened(frames, bits))[..., 1], photometric="minisblack"
    )
    notes = []
    assert likeness(open_burst(tmp_path / "z.tif", notify=notes.append), grey(frames)) > 50
    assert f"only {bits} of" in notes[0]


@pytest.mark.parametrize("kind", [np.uint16, np.int32, np.float32])
@pytest.mark.parametrize(("side", "count"), [(1, 65535), (1, 20000), (3, 65535)])
def test_a_stray_pixel_does_not_darken_dim_counts(frames, tmp_path, likeness, kind, side, count):
    counts = np.stack(deepened(frames, 10))[..., 1].astype(kind)
    counts[:, 40 : 40 + side, 50 : 50 + side] = count
    tifffile.imwrite(tmp_path / "z.tif", counts, photometric="minisblack")
    if kind == np.float32 and side > 1:  # floats have no code for "saturated"
        counts[:, 40 : 40 + side, 50 : 50 + side] = np.inf
        tifffile.imwrite(tmp_path / "z.tif", counts, photometric="minisblack")
    assert likeness(tmp_path / "z.tif", grey(frames)) > 45


def test_a_dark_picture_with_a_real_highlight_keeps_its_sixteen_bits(frames, likeness):
    dark = [frame.astype(np.uint16) * 3 for frame in frames]
    for frame in dark:
        frame[40:44, 50:54] = 40000
    assert likeness(dark, dark) > 200


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        (".png", {}),
        (".tif", {}),
        (".tif", {"compression": "tiff_lzw"}),
        (".webp", {"lossless": True, "exact": True}),
        (".avif", {"quality": 100, "subsampling": "4:4:4", "speed": 10}),
    ],
)
def test_transparent_pixels_are_black(frames, save, suffix, options):
    alpha = np.pad(np.full((112, 150), 255, np.uint8), ((0, 0), (10, 0)))
    burst = open_burst(save(suffix, [np.dstack([f, alpha]) for f in frames[:2]], **options))
    pixels = burst.frames[0].load(burst.size)
    assert not pixels[:, :10].any()
    assert cv2.PSNR(pixels[:, 10:], frames[0][:, 10:]) > 45


def test_a_fourth_channel_that_is_not_alpha_hides_nothing(frames, tmp_path, likeness):
    assert likeness([np.dstack([frame, 0 * frame[..., 0]]) for frame in frames]) > EXACT
    pages = np.stack([np.dstack([frame, frame[..., 0] & 1]) for frame in frames])
    tifffile.imwrite(tmp_path / "z.tif", pages, photometric="rgb", extrasamples=["unspecified"])
    assert likeness(tmp_path / "z.tif") > EXACT


def test_avif(frames, save, tmp_path, likeness):
    upright = Image.Exif()
    upright[274] = 6
    turned = [np.rot90(frame) for frame in frames[:2]]
    burst = open_burst(save(".avif", turned, quality=95, speed=10, exif=upright))
    assert likeness(burst, frames[:2]) > 33
    assert (burst.lossy, burst.deep) == (True, False)


def lzw(data):
    """TIFF's LZW with no compression: literal codes, and a clear code before they would widen."""
    runs = ([256, *data[start : start + 250]] for start in range(0, len(data), 250))
    codes = np.array([*chain.from_iterable(runs), 257])
    return np.packbits(codes[:, None] >> np.arange(8, -1, -1) & 1).tobytes()


@pytest.mark.parametrize(
    ("order", "layout"), [("<", {"rowsperstrip": 30}), (">", {"tile": (64, 64)})]
)
def test_deep_planes_with_lzw(frames, tmp_path, likeness, order, layout):
    truth, path = deepened(frames[:2]), tmp_path / "z.tif"
    planes = np.stack(truth).transpose(0, 3, 1, 2)
    options = {"planarconfig": "separate", "compression": "zlib", "predictor": True, **layout}
    tifffile.imwrite(path, planes, photometric="rgb", byteorder=order, **options)
    with tifffile.TiffFile(path, mode="r+") as tiff:
        for page in list(tiff.pages):
            packed = tiff.filehandle.read_segments(page.dataoffsets, page.databytecounts)
            parts = [lzw(zlib.decompress(data)) for data, _ in packed]
            tiff.filehandle.seek(0, 2)
            starts = tiff.filehandle.tell() + np.cumsum([0, *map(len, parts[:-1])])
            tiff.filehandle.write(b"".join(parts))
            kind = "Tile" if page.is_tiled else "Strip"
            page.tags[f"{kind}Offsets"].overwrite(starts.tolist())
            page.tags[f"{kind}ByteCounts"].overwrite([len(part) for part in parts])
            page.tags["Compression"].overwrite(5)
    assert likeness(path, truth) > 200


@pytest.mark.parametrize(
    ("layout", "options"),
    [
        (lambda s: s, {}),
        (lambda s: s, {"bigtiff": True, "tile": (32, 32), "compression": "zlib"}),
        (lambda s: s.astype(np.uint16) * 257, {"byteorder": ">"}),
        (lambda s: s.astype(np.float32) / 255, {}),
        (lambda s: s.transpose(0, 3, 1, 2), {"planarconfig": "separate"}),
        (lambda s: s, {"imagej": True, "truncate": True}),
        (lambda s: s.transpose(0, 3, 1, 2), {"imagej": True, "photometric": "minisblack"}),
        (
            lambda s: s.transpose(3, 0, 1, 2),
            {"ome": True, "photometric": "minisblack", "metadata": {"axes": "CZYX"}},
        ),
    ],
)
def test_tiff_stack(frames, tmp_path, likeness, layout, options):
    tifffile.imwrite(
        tmp_path / "z.tif", layout(np.stack(frames)), **{"photometric": "rgb"} | options
    )
    burst = open_burst(tmp_path / "z.tif")
    assert likeness(burst) > EXACT
    assert burst.frames[1].name == "z.tif page 2"
    assert b"ImageJ" not in burst.exif


def test_lzw_pages(frames, tmp_path, likeness):
    cv2.imwritemulti(str(tmp_path / "z.tif"), [frame[..., ::-1] for frame in frames])
    assert likeness(tmp_path / "z.tif") > EXACT


def test_tiff_previews_are_not_slices_and_white_may_be_zero(frames, tmp_path, likeness):
    with tifffile.TiffWriter(tmp_path / "z.tif") as tiff:
        for frame in frames:
            tiff.write(255 - frame[..., 1], photometric="miniswhite")
            tiff.write(frame[::8, ::8], subfiletype=1)
    assert likeness(tmp_path / "z.tif", grey(frames)) > EXACT


@pytest.mark.parametrize("deep", [False, True])
def test_heic(frames, tmp_path, likeness, deep):
    for number, frame in enumerate(deepened(frames[:2]) if deep else frames[:2]):
        heif = pillow_heif.from_bytes("RGB;16" if deep else "RGB", (160, 112), frame.tobytes())
        heif.save(tmp_path / f"{number}.HEIC", quality=95, chroma=444)
    burst = open_burst(tmp_path)
    assert likeness(burst, frames[:2]) > 38
    assert burst.deep == deep


def write_dng(path, frame, orientation=1):
    """What a Bayer sensor with sRGB primaries records."""
    codes = frame / 255
    light = np.where(codes < 0.04045, codes / 12.92, ((codes + 0.055) / 1.055) ** 2.4)
    mosaic = light[..., 1].copy()
    mosaic[::2, ::2], mosaic[1::2, 1::2] = light[::2, ::2, 0], light[1::2, 1::2, 2]
    from_xyz = (32406, -15372, -4986, -9689, 18758, 415, 557, -2040, 10570)
    tags = [
        (271, "s", 0, "Simulated"),
        (274, "H", 1, orientation),
        (33421, "H", 2, (2, 2)),
        (33422, "B", 4, (0, 1, 1, 2)),
        (50706, "B", 4, (1, 4, 0, 0)),
        (50717, "I", 1, 16383),
        (50721, "2i", 9, [part for value in from_xyz for part in (value, 10000)]),
        (50728, "2I", 3, (1,) * 6),
        (50778, "H", 1, 21),
    ]
    data = np.rint(mosaic * 16383).astype(np.uint16)
    tifffile.imwrite(path, data, photometric="cfa", extratags=tags, metadata=None)


def test_raw_is_developed_upright_and_at_one_brightness(frames, tmp_path, likeness):
    truth = [cv2.GaussianBlur(frame, (0, 0), 1.5) for frame in frames[:2]]
    truth[1] = truth[1] // 2
    for number, frame in enumerate(truth):
        write_dng(tmp_path / f"{number}.dng", np.rot90(frame), orientation=6)
    burst = open_burst(tmp_path)
    assert likeness(burst, truth) > 35
    assert (burst.deep, burst.lossy) == (True, False)
    small = cv2.resize(truth[0], (40, 28), interpolation=cv2.INTER_AREA)
    assert cv2.PSNR((burst.frames[0].load((40, 28)) >> 8).astype(np.uint8), small) > 33


def test_truncated_heic_and_raw(frames, tmp_path, capfd):
    write_dng(tmp_path / "a.dng", frames[0])
    pillow_heif.from_bytes("RGB", (160, 112), frames[0].tobytes()).save(tmp_path / "a.heic")
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[:-100])
        with pytest.raises(InputError, match=f"{path.name}: .*truncated"):
            open_burst([path, path])
    assert capfd.readouterr().err == ""


def panasonic(pixel_bytes):
    """The header of an RW2 of 1,400 x 1,000 pixels, and then some of its data."""
    tags = {1: 0x30303330, 2: 1400, 3: 1000, 4: 0, 5: 0, 6: 1000, 7: 1400, 9: 1, 10: 12}
    tags |= {11: 34316, 0x2D: 4, 0x10F: 400, 0x110: 410, 0x118: 512}
    kinds = {1: (7, 4), 0x10F: (2, 10), 0x110: (2, 8), 0x118: (4, 1)}
    entries = [struct.pack("<HHII", t, *kinds.get(t, (3, 1)), value) for t, value in tags.items()]
    head = b"IIU\0" + struct.pack("<I16xH", 24, len(entries)) + b"".join(entries)
    return (head.ljust(400, b"\0") + b"Panasonic\0DMC-LX3").ljust(512 + pixel_bytes, b"\0")


def test_makers_raw_files_without_all_their_pixels(tmp_path, capfd):
    fuji = b"FUJIFILMCCD-RAW ".ljust(100, b"\0") + struct.pack(">2I", 2000, 10**6) + bytes(3000)
    canon = struct.pack(">I8s4xI4s", 16, b"ftypcrx ", 10**6, b"mdat") + bytes(3000)
    files = {"a.rw2": panasonic(0), "b.rw2": panasonic(800_000), "a.raf": fuji, "a.cr3": canon}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
        with pytest.raises(InputError, match=f"{name}: the RAW file is truncated"):
            scene_from_depth(tmp_path / name, np.eye(100, 140))
    assert capfd.readouterr().err == ""
    (tmp_path / "a.rw2").write_bytes(panasonic(1_600_000))
    assert len(open_burst([tmp_path / "a.rw2"] * 2).frames) == 2


def test_three_unlabelled_imagej_pages_are_slices(frames, tmp_path, likeness):
    tifffile.imwrite(tmp_path / "z.tif", np.stack(frames[:3])[..., 1], imagej=True)
    assert likeness(tmp_path / "z.tif", grey(frames[:3])) > EXACT


@pytest.mark.parametrize(("module", "name"), [("rawpy", "a.NEF"), ("pillow_heif", "a.heic")])
def test_a_missing_decoder_gets_its_install_command(tmp_path, monkeypatch, module, name):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / name).write_bytes(b"II*\0" * 9 if "NEF" in name else b"\0\0\0\x18ftypheic" * 3)
    with pytest.raises(InputError, match=rf'{name}.*pip install "focalfmt\[all\]"'):
        open_burst(tmp_path / name)


def test_arrays(frames, likeness):
    assert likeness(frames) > EXACT
    assert likeness(np.stack(frames)) > EXACT
    assert likeness([frame / 255 for frame in frames]) > EXACT
    assert likeness(Image.fromarray(frame) for frame in frames) > EXACT
    assert likeness([frame[..., 1] for frame in frames], grey(frames)) > EXACT
    assert not open_burst(frames).frames[0].load((160, 112)).flags.writeable


@pytest.mark.parametrize("stored", [(160, 112), (157, 109)])
def test_reduced_jpeg_decoding_covers_the_same_field(frames, save, stored):
    smooth = [cv2.GaussianBlur(f, (0, 0), 4)[: stored[1], : stored[0]] for f in frames]
    frame = open_burst(save(".jpg", smooth, quality=98, subsampling=0)).frames[0]
    sizes = [(width, width * stored[1] // stored[0]) for width in range(19, 160, 5)]
    with ThreadPoolExecutor(4) as pool:
        for size, pixels in zip(sizes, pool.map(frame.load, sizes), strict=True):
            assert cv2.PSNR(pixels, cv2.resize(smooth[0], size, interpolation=cv2.INTER_AREA)) > 36
