"""A video of a focus sweep, as one frame for each distinct focus.

Seeking in a video is slow and inexact. So it is played twice: once to choose the frames, and once
to copy them into a temporary file that has no name, from which they load like any JPEG.
"""

from __future__ import annotations

import io
import tempfile
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice

import cv2
import numpy as np

from engine.inputs.distinct import distinct_frames, sharpness
from engine.inputs.formats.jpeg import decode_whole
from engine.inputs.formats.video_header import PLAIN, Swapped, VideoHeader, read_header
from engine.inputs.source import Poll, Source, refusal, silence_opencv
from engine.inputs.stills.pixels import turn
from engine.inputs.stills.profiles import Coding
from engine.inputs.stills.still import Still, check_count, check_size
from engine.model.frames import Notify

MAX_VIDEO_FRAMES = 20_000  # 11 minutes at 30 a second: far longer than any sweep
PLAYED_SHARE = 0.9  # of the declared frames; some containers only estimate their number
LUMA_SHARES = {1: (0.2126, 0.0722), 5: (0.299, 0.114), 6: (0.299, 0.114)}  # red and blue
BT2020_SHARES = (0.2627, 0.0593)  # for any other matrix of an HDR video
COPY_SETTINGS = (  # loses about as much as rounding to 8 bits does
    *(cv2.IMWRITE_JPEG_QUALITY, 100),
    *(cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444),
)


class _Spool:
    """Byte strings in a temporary file, which lasts as long as something can read it."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed with this object)
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def add(self, label: str, data: bytes) -> Source:
        start = self._file.seek(0, io.SEEK_END)
        self._file.write(data)
        return Source(label, len(data), partial(self._open, start, len(data)))

    def _open(self, start: int, length: int) -> io.BytesIO:
        with self._lock:
            self._file.seek(start)
            return io.BytesIO(self._file.read(length))


def read_video(source: Source, notify: Notify, poll: Poll) -> list[Still]:
    with source.open_file(poll) as stream:
        header = read_header(stream, source)
    profiles = _survey(source, header, notify, poll)
    chosen = distinct_frames(profiles, poll)
    if len(chosen) < 2:
        raise refusal(source.label, "its frames do not differ in focus; film a sweep of the focus")
    check_count(source.label, len(chosen))
    if len(chosen) < len(profiles):
        notify(f"{source.name}: took {len(chosen)} of {len(profiles)} frames, one for each focus")
    spool, stills = _Spool(), []
    with _playing(source, header) as video:
        for number in islice(_grabbed(video, poll), chosen[-1] + 1):
            if number in chosen:
                pixels = _as_shown(video.retrieve()[1], header)
                copy = cv2.imencode(".jpg", pixels, COPY_SETTINGS)[1].tobytes()
                size = pixels.shape[1], pixels.shape[0]
                decode = partial(decode_whole, spool.add(source.label, copy), size)
                name, coding = f"{source.name} frame {number + 1}", header.hdr or Coding()
                stills.append(Still(name, size, decode, lossy=True, coding=coding))
    return stills


def _grabbed(video: cv2.VideoCapture, poll: Poll) -> Iterator[int]:
    """The number of each frame, while `video.retrieve` would give it."""
    for number, _ in enumerate(iter(video.grab, False)):
        poll()
        yield number


def _as_shown(pixels: np.ndarray, header: VideoHeader) -> np.ndarray:
    """BGR, upright, and by the matrix that OpenCV was not told."""
    if header.matrix != PLAIN[2]:
        told, true = (_to_luma_and_chroma(matrix) for matrix in (PLAIN[2], header.matrix))
        pixels = cv2.transform(pixels, np.linalg.solve(true, told))
    return turn(pixels, header.orientation or 1)


def _to_luma_and_chroma(matrix: int) -> np.ndarray:
    red, blue = LUMA_SHARES.get(matrix, BT2020_SHARES)
    luma = np.array([blue, 1 - red - blue, red])
    return np.array([luma, ([1, 0, 0] - luma) / (1 - blue), ([0, 0, 1] - luma) / (1 - red)])


def _survey(source: Source, header: VideoHeader, notify: Notify, poll: Poll) -> np.ndarray:
    """The sharpness of every frame."""
    with _playing(source, header) as video:
        width, height = video.get(cv2.CAP_PROP_FRAME_WIDTH), video.get(cv2.CAP_PROP_FRAME_HEIGHT)
        check_size(source.label, (int(width), int(height)))
        declared = int(video.get(cv2.CAP_PROP_FRAME_COUNT))
        wanted = 0 if declared > MAX_VIDEO_FRAMES else MAX_VIDEO_FRAMES + 1
        profiles = sharpness(video.retrieve()[1] for _ in islice(_grabbed(video, poll), wanted))
    if max(declared, len(profiles)) > MAX_VIDEO_FRAMES:
        cause = f"past the limit of {MAX_VIDEO_FRAMES:,} frames; trim the video to the sweep"
        raise refusal(source.label, cause)
    if not len(profiles):
        raise refusal(source.label, "no frame can be decoded; save the video as H.264")
    if len(profiles) + 1 < PLAYED_SHARE * header.shown * declared:
        played = f"{len(profiles)} of its {declared} frames"
        notify(f"{source.name}: only {played} can be decoded, so it may be truncated")
    return profiles


@contextmanager
def _playing(source: Source, header: VideoHeader) -> Iterator[cv2.VideoCapture]:
    if not cv2.videoio_registry.hasBackend(cv2.CAP_FFMPEG):
        advice = "give the frames as pictures, or: pip install opencv-python-headless"
        raise refusal(source.label, f"this OpenCV cannot read video; {advice}")
    silence_opencv()
    # As a stream, because FFmpeg gives colons and percent signs in a name meanings of its own.
    with source.open_file() as file:
        stream = io.BufferedReader(Swapped(file, header.swaps)) if header.swaps else file
        video = cv2.VideoCapture(stream, cv2.CAP_FFMPEG, [])  # type: ignore[call-overload]
        try:
            if not video.isOpened():
                raise refusal(source.label, "the video is damaged or truncated")
            video.set(cv2.CAP_PROP_ORIENTATION_AUTO, int(header.orientation is None))
            yield video
        finally:
            video.release()
