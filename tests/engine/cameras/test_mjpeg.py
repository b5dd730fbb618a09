import io
import re

import cv2
import numpy as np
import pytest
from PIL import Image

from engine.cameras import mjpeg

NOISE = np.random.default_rng(0).integers(0, 256, (117, 162, 3), np.uint8)
PICTURE = cv2.GaussianBlur(NOISE, (0, 0), 0.8)
LAYOUTS = [
    {"subsampling": "4:2:2"},
    {"subsampling": "4:2:0", "restart_marker_rows": 1},
    {"subsampling": "4:2:2", "restart_marker_blocks": 2},
]


def frame(**layout):
    file = io.BytesIO()
    Image.fromarray(PICTURE).save(file, "JPEG", quality=90, **layout)
    return file.getvalue()


def without_tables(data):
    """Motion JPEG may leave out the standard Huffman tables."""
    while (at := data.find(b"\xff\xc4", 0, data.index(b"\xff\xda"))) > 0:
        data = data[:at] + data[at + 2 + int.from_bytes(data[at + 2 : at + 4]) :]
    return data


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_whole_frame_is_decoded_whatever_the_webcams_habits(layout):
    data = frame(**layout)
    habits = [
        *(data, without_tables(data), data + bytes(500), data + data[-900:]),
        *(data[:-2], data[:-2] + bytes(500), data[:-2] + bytes(7) + data[-2:]),
        re.sub(rb"\xff[\xd0-\xd7\xd9\xda]", lambda marker: b"\xff" + marker[0], data),
    ]
    for each in habits:
        np.testing.assert_array_equal(mjpeg.decode(each), Image.open(io.BytesIO(data)))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_frame_that_lost_a_packet_or_its_end_is_refused(layout):
    """Packets of 512 bytes or more. After less, the rest can fill the picture by chance."""
    data, random = frame(**layout), np.random.default_rng(1)
    fooled = 0
    for start in random.integers(0, len(data) - 200, 150):
        holed = data[:start] + data[min(start + random.integers(512, 3072), len(data) - 2) :]
        for damaged in (holed, data[:start], data[:start] + bytes(4000)):
            assert mjpeg.decode(damaged) is None
        fooled += cv2.imdecode(np.frombuffer(holed, np.uint8), cv2.IMREAD_COLOR) is not None
    assert fooled > 75, "OpenCV takes most of these for pictures"


@pytest.mark.parametrize(
    "data", [b"", b"\xff\xd8", bytes(999), b"\xff" * 999, NOISE.tobytes()], ids=len
)
def test_what_is_no_jpeg_is_refused(data):
    assert mjpeg.decode(data) is None
