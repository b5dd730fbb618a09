"""PQ and HLG frames look as their light would in sRGB, and keep what is brighter than white."""

import struct
import zlib

import av
import cv2
import numpy as np
import pillow_heif
import pytest
from PIL import Image

import engine
from engine.inputs import open_burst
from engine.model.tone import srgb_radiance
from engine.simulator import simulate_burst

PQ, HLG = 16, 18
TO_BT2020 = np.array([[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]])
LUMA = np.array([0.2627, 0.6780, 0.0593])


def signal(light, transfer):
    """BT.2100's encodings of sRGB light, with white at 203 nits."""
    nits = 203 * light @ TO_BT2020.T
    if transfer == PQ:
        power = (nits / 10_000) ** 0.1593017578125
        return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375
    shown = nits / 1000 + 1e-9
    scene = shown * (shown @ LUMA)[..., None] ** (1 / 1.2 - 1)
    upper = 0.17883277 * np.log(np.maximum(12 * scene - 0.28466892, 1e-9)) + 0.55991073
    return np.where(scene <= 1 / 12, np.sqrt(3 * scene), upper).clip(0, 1)


def save_still(path, light, transfer):
    codes = np.rint(signal(light, transfer) * 65535).astype(np.uint16)
    if path.suffix == ".hif":
        heif = pillow_heif.from_bytes("RGB;16", codes.shape[1::-1], codes.tobytes())
        tags = {"color_primaries": 9, "transfer_characteristics": transfer}
        heif.save(path, quality=95, chroma=444, matrix_coefficients=9, full_range_flag=1, **tags)
    elif path.suffix == ".png":
        data, chunk = (
            cv2.imencode(".png", codes[..., ::-1])[1].tobytes(),
            b"cICP\x09%c\0\1" % transfer,
        )
        chunk = struct.pack(">I8sI", 4, chunk, zlib.crc32(chunk))
        path.write_bytes(data[:33] + chunk + data[33:])
    else:
        if cv2.haveImageWriter(".avif"):
            options = [cv2.IMWRITE_AVIF_DEPTH, 10, cv2.IMWRITE_AVIF_QUALITY, 100]
            cv2.imwrite(str(path), codes[..., ::-1] >> 6, options)
        else:
            Image.fromarray((codes >> 8).astype(np.uint8)).save(
                path, quality=100, subsampling="4:4:4"
            )
        data = bytearray(path.read_bytes())
        struct.pack_into(">2H", data, data.index(b"nclx") + 4, 9, transfer)
        path.write_bytes(data)


def save_video(path, lights, transfer, codec, options):
    with av.open(str(path), "w") as movie:
        stream = movie.add_stream(codec, 30, options=options)
        stream.height, stream.width, stream.pix_fmt = *lights[0].shape[:2], "yuv420p10le"
        context = stream.codec_context
        context.color_primaries, context.color_trc, context.colorspace = 9, transfer, 9
        for light in lights:
            coded = signal(light, transfer)
            luma = coded @ LUMA
            blue, red = (
                cv2.resize(coded[..., c] - luma, None, fx=0.5, fy=0.5) / (2 - 2 * LUMA[c])
                for c in (2, 0)
            )
            frame = av.VideoFrame(stream.width, stream.height, "yuv420p10le")
            planes = 64 + 876 * luma, 512 + 896 * blue, 512 + 896 * red
            for plane, values in zip(frame.planes, planes, strict=True):
                margin = (0, 0), (0, plane.line_size // 2 - plane.width)
                plane.update(np.pad(np.rint(values).astype("<u2"), margin))
            movie.mux(stream.encode(frame))
        movie.mux(stream.encode())


@pytest.mark.parametrize("transfer", [PQ, HLG])
@pytest.mark.parametrize("suffix", [".hif", ".png", ".avif"])
def test_stills_look_like_the_same_light_in_srgb(frames, tmp_path, likeness, suffix, transfer):
    for number, frame in enumerate(frames[:2]):
        save_still(tmp_path / f"{number}{suffix}", srgb_radiance(frame / 255), transfer)
    burst = open_burst(tmp_path)
    assert likeness(burst, frames[:2]) > 36
    assert burst.icc_profile == b""


X265 = "log-level=none:pools=none:frame-threads=1:qp=4"


@pytest.mark.parametrize(
    ("name", "transfer", "codec", "options"),
    [
        ("a.mov", HLG, "libx265", {"x265-params": X265}),
        ("untagged.mp4", HLG, "libx265", {"x265-params": X265}),
        ("a.mp4", PQ, "libx265", {"x265-params": f"{X265}:repeat-headers=1"}),
        ("a.mkv", HLG, "libx265", {"x265-params": X265}),
        ("a.mp4", HLG, "libx264", {"qp": "4"}),
    ],
)
def test_video_looks_like_the_same_light_in_srgb(
    tmp_path, likeness, name, transfer, codec, options
):
    frames = simulate_burst(size=(240, 160), slices=3, blur=2, handheld=False, noise=0).frames
    frames, path = [cv2.GaussianBlur(frame, (0, 0), 1) for frame in frames], tmp_path / name
    save_video(path, [srgb_radiance(frame / 255) for frame in frames], transfer, codec, options)
    if "untagged" in name:  # then only the codec's own header says HDR
        path.write_bytes(path.read_bytes().replace(b"colrnclx", b"freenclx"))
    assert likeness(path, frames) > 33


def test_a_bright_sky_keeps_its_shading_and_mid_tones_stay(tmp_path):
    light = np.broadcast_to(np.linspace(0, 3, 301)[:, None], (20, 301, 3))
    for name in ("0.png", "1.png"):
        save_still(tmp_path / name, light, PQ)
    ramp = open_burst(tmp_path).frames[0].load((301, 20))[10, :, 1] / 65535
    assert srgb_radiance(ramp[18]) == pytest.approx(0.18, abs=0.002)
    assert (np.diff(ramp[:290]) > 0).all()
    assert ramp[-1] == 1


def test_a_lamp_s_light_reaches_the_file(tmp_path):
    """The lamp is in focus nowhere else, so no frame shows its brightness as a disc."""
    frames = simulate_burst(size=(160, 112), slices=4, blur=1.5, handheld=False).frames
    for number, frame in enumerate(frames):
        light = 0.8 * srgb_radiance(frame / 255)
        light[50:60, 70:80] = 12, 6, 2
        save_still(tmp_path / f"{number}.png", light, PQ)
    scene = engine.convert(tmp_path, align=False)
    factors = scene.highlights.factors(scene.depth.shape)
    assert np.median(factors[52:58, 72:78], axis=(0, 1)) == pytest.approx([12, 6, 2], rel=0.15)
