"""A focus pull from near to far and back, as MP4, GIF or animated WebP."""

from __future__ import annotations

import io
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageCms

from engine.model.frames import Notify
from focalfmt import Scene

FRAME_RATE = 25  # per second: a GIF counts time in hundredths, which rules out 30
STEPS = 40  # rendered views each way, so that a pull takes 1.6 s
HOLD = 10  # frames of rest at each end
SIDES = {".mp4": 1280, ".webp": 960, ".gif": 640}  # pixels: small enough to send in a message
WEBP_QUALITY = 85
H264_CRF = "18"  # about where compression stops being visible
BT709 = 1  # FFmpeg's number for these primaries, this transfer curve and this matrix


def write_focus_pull(
    scene: Scene,
    view: Callable[[float, int], Image.Image],
    path: Path,
    *,
    progress: Callable[[float], None],
    notify: Notify,
) -> None:
    """`view` draws the scene at a focus, in slices, and at a long side, in pixels."""
    suffix = path.suffix.lower()
    eased = (1 - np.cos(np.linspace(0, np.pi, STEPS))) / 2
    views = []
    for done, position in enumerate(eased):
        progress(done / STEPS)
        views.append(view(float(position) * (scene.slices - 1), SIDES[suffix]))
    if suffix == ".webp":
        _animate(views, path, quality=WEBP_QUALITY, icc_profile=scene.icc_profile)
        return
    views = list(map(_srgb_converter(scene.icc_profile), views))
    if suffix == ".gif":
        _animate(_with_one_palette(views), path, optimize=False)
    elif find_spec("av"):
        _h264(_video_frames(views), path)
    else:
        notify(
            "the sweep is written as MPEG-4 part 2, which browsers do not play; "
            'for H.264, run: pip install "av>=14"'
        )
        _mpeg4(_video_frames(views), path)


def _srgb_converter(icc_profile: bytes) -> Callable[[Image.Image], Image.Image]:
    """For formats that carry no profile. Without a usable profile, pixels count as sRGB."""
    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(icc_profile))
        return ImageCms.buildTransform(source, ImageCms.createProfile("sRGB"), "RGB", "RGB").apply
    except (OSError, ImageCms.PyCMSError):
        return lambda image: image


def _timeline() -> list[tuple[int, int]]:
    """One loop: each view's number, and the frames for which it is shown."""
    there_and_back = [*range(STEPS), *range(STEPS - 2, 0, -1)]
    return [(view, HOLD if view in (0, STEPS - 1) else 1) for view in there_and_back]


def _animate(views: list[Image.Image], path: Path, **options: object) -> None:
    first, *rest = (views[view] for view, _ in _timeline())
    milliseconds = [frames * 1000 // FRAME_RATE for _, frames in _timeline()]
    first.save(
        path, None, save_all=True, append_images=rest, duration=milliseconds, loop=0, **options
    )


def _with_one_palette(views: list[Image.Image]) -> list[Image.Image]:
    """A palette of its own for each frame would make still areas flicker."""
    sample = np.vstack([np.asarray(view)[::3, ::3] for view in views[:: STEPS // 8]])
    palette = Image.fromarray(sample).quantize(256, Image.Quantize.FASTOCTREE)
    return [view.quantize(palette=palette) for view in views]


def _video_frames(views: list[Image.Image]) -> list[np.ndarray]:
    """Every frame of the loop, with the even sides that subsampled chroma needs."""
    margins = (0, views[0].height % 2), (0, views[0].width % 2), (0, 0)
    even = [np.pad(np.asarray(view), margins, mode="edge") for view in views]
    return [even[view] for view, frames in _timeline() for _ in range(frames)]


def _h264(frames: list[np.ndarray], path: Path) -> None:
    import av

    with path.open("wb") as file, av.open(file, "w", "mp4") as movie:
        stream = movie.add_stream("h264", FRAME_RATE, {"crf": H264_CRF, "preset": "faster"})
        stream.height, stream.width, _ = frames[0].shape
        stream.pix_fmt = "yuv420p"
        codec = stream.codec_context
        codec.colorspace = codec.color_primaries = codec.color_trc = BT709
        for pixels in frames:
            frame = av.VideoFrame.from_ndarray(pixels, "rgb24")
            movie.mux(stream.encode(frame.reformat(format="yuv420p", dst_colorspace="ITU709")))
        movie.mux(stream.encode())


def _mpeg4(frames: list[np.ndarray], path: Path) -> None:
    import cv2

    height, width, _ = frames[0].shape
    # An absolute path, since FFmpeg reads what comes before a colon as a protocol.
    name = str(path.absolute())
    writer = cv2.VideoWriter(name, cv2.VideoWriter.fourcc(*"mp4v"), FRAME_RATE, (width, height))
    for pixels in frames:
        writer.write(cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR))
    writer.release()
    reader = cv2.VideoCapture(name)  # OpenCV reports no failure to write, so look at the result
    written = reader.get(cv2.CAP_PROP_FRAME_COUNT)
    reader.release()
    if written != len(frames):
        raise OSError("the video came out incomplete; is the disk full?")
