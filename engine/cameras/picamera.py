"""A Raspberry Pi camera with a focus motor, such as Camera Module 3, through picamera2."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from typing import Any

import numpy as np

from engine.cameras import yuv
from engine.cameras.camera import PREVIEW_SIDE, CameraError, FixedFocus, Listing, Slice
from engine.cameras.motor import MotorCamera, Travel, blur_per_dioptre
from engine.model.frames import Size

MANUAL, CONTINUOUS = 0, 2  # libcamera's AfMode
AUTOMATIC = {"AfMode": CONTINUOUS, "ExposureTime": 0, "AnalogueGain": 0, "AwbEnable": True}
FRAME_TIMEOUT = 5.0  # seconds: the first frame takes about one
PATIENCE = 40  # frames to wait for the exposure or the lens
STEADY_FRAMES = 4  # of unchanged exposure, before it counts as settled
STALLED_FRAMES = 12  # of an unmoved lens, well over the delay of a control, at the end of its reach
RINGING_FRAMES = 2  # the reported position is the commanded one, and the glass arrives later
LENS_TOLERANCE = 0.01  # dioptres
CLOSEST = 0.05  # metres: no module focuses nearer, whatever it advertises
# libcamera does not know the lens. These are Camera Module 3's, by the name of its sensor.
STANDARD, WIDE = blur_per_dioptre(4.74, 1.8, 6.45), blur_per_dioptre(2.75, 2.2, 6.45)
BLURS = {"imx708": STANDARD, "imx708_noir": STANDARD, "imx708_wide": WIDE, "imx708_wide_noir": WIDE}


class PiCamera(MotorCamera):
    def __init__(self, device: int | None, size: Size | None, nearest: float | None) -> None:
        self._nearest = nearest
        self._camera, self.label = _open(device)
        try:
            with _plain_errors():
                self._start(size or self._camera.sensor_resolution)
        except BaseException:
            self.close()
            raise

    def _start(self, size: Size) -> None:
        camera = self._camera
        width, height = map(min, size, camera.sensor_resolution)
        self._frame_side = max(width, height)
        scale = min(PREVIEW_SIDE / max(width, height), 1)
        # One mode serves both streams, so the shutter changes neither the view nor the exposure.
        camera.configure(
            camera.create_still_configuration(
                main={"size": (width, height), "format": "BGR888"},  # R, G, B in memory
                lores={"size": (int(width * scale), int(height * scale)), "format": "YUV420"},
                buffer_count=2,
            )
        )
        camera.set_controls({"AfMode": CONTINUOUS})
        camera.start()

    def preview(self) -> np.ndarray:
        with _plain_errors(), self._request() as request:
            rows = request.make_array("lores")
            size = self._camera.camera_configuration()["lores"]["size"]
        return yuv.to_rgb(rows, size, stride=rows.shape[1])

    def close(self) -> None:
        self._camera.close()

    def _travel(self) -> Travel:
        farthest, advertised, _ = self._camera.camera_controls["LensPosition"]
        with self._by_hand():
            nearest = self._move(min(1 / (self._nearest or CLOSEST), advertised), may_stall=True)
        if nearest <= farthest + LENS_TOLERANCE:
            raise FixedFocus(self.label)
        blur = BLURS.get(self._camera.camera_properties.get("Model"))
        return Travel(farthest, nearest, self._frame_side, in_dioptres=True, blur=blur)

    def _glimpses(self, positions: list[float]) -> Generator[np.ndarray]:
        with self._by_hand():
            for dioptres in positions:
                self._move(dioptres)
                yield self.preview()

    def _shoot(self, positions: list[float]) -> Generator[Slice]:
        with self._by_hand():
            self._lock_exposure()
            for dioptres in positions:
                self._move(dioptres)
                yield self._slice()

    @contextmanager
    def _by_hand(self) -> Iterator[None]:
        try:
            with _plain_errors():
                yield
        finally:
            with suppress(RuntimeError):
                self._camera.set_controls(AUTOMATIC)

    def _lock_exposure(self) -> None:
        lights = []
        for _ in range(PATIENCE):  # in flickering light it never settles, and the last will do
            settled = self._metadata()
            lights.append(_light(settled))
            recent = lights[-STEADY_FRAMES:]
            if len(recent) == STEADY_FRAMES and max(recent) <= 1.02 * min(recent):
                break
        names = "ExposureTime", "AnalogueGain", "ColourGains"  # a monochrome sensor has no gains
        self._camera.set_controls({name: settled[name] for name in names if name in settled})
        for _ in range(PATIENCE):
            if math.isclose(_light(self._metadata()), lights[-1], rel_tol=0.02):
                return
        raise CameraError("the camera did not lock its exposure; try again")

    def _move(self, dioptres: float, *, may_stall: bool = False) -> float:
        """Where the lens came to rest. The advertised range is often more than it can reach."""
        self._camera.set_controls({"AfMode": MANUAL, "LensPosition": dioptres})
        positions = []
        for _ in range(PATIENCE):
            position = self._metadata().get("LensPosition")
            if position is None:
                continue
            positions.append(position)
            stalled = positions[-STALLED_FRAMES:] == [position] * STALLED_FRAMES
            if abs(position - dioptres) <= LENS_TOLERANCE or (may_stall and stalled):
                for _ in range(RINGING_FRAMES):
                    self._metadata()
                return position
        raise CameraError("the lens did not reach its position; try again")

    def _slice(self) -> Slice:
        with self._request() as request:
            facts = request.get_metadata()
            seconds = facts["ExposureTime"] / 1e6
            return Slice(request.make_array("main"), facts.get("LensPosition"), seconds)

    def _metadata(self) -> dict[str, Any]:
        with self._request() as request:
            return request.get_metadata()

    @contextmanager
    def _request(self) -> Iterator[Any]:
        try:
            request = self._camera.capture_request(wait=FRAME_TIMEOUT)
        except TimeoutError:
            self._camera.cancel_all_and_flush()  # or closing would wait behind this request
            raise CameraError("the camera stopped sending pictures; check its cable") from None
        try:
            yield request
        finally:
            request.release()


def listings() -> list[Listing]:
    found = []
    for number in range(len(_picamera2().global_camera_info())):
        try:
            camera, label = _open(number)
        except FixedFocus:
            model = _picamera2().global_camera_info()[number].get("Model")
            found.append(Listing(number, False, f"{model}, no focus motor"))
        except CameraError:
            found.append(Listing(number, True, "it did not open to be asked"))
        else:
            with closing(camera):
                width, height = camera.sensor_resolution
                farthest, nearest, _ = camera.camera_controls["LensPosition"]
            focus = f"focus from {farthest:g} to {nearest:g} dioptres"
            found.append(Listing(number, True, f"{label}, {width} x {height}, {focus}"))
    return found


def _picamera2() -> Any:
    try:
        from picamera2 import Picamera2
    except ImportError as error:
        raise CameraError(
            "picamera2 is missing: on a Raspberry Pi, install python3-picamera2 with apt, "
            "and make the virtual environment with --system-site-packages"
        ) from error
    except ValueError as error:  # apt's simplejpeg was built for NumPy 1
        raise CameraError(
            f"picamera2 does not load ({error}); try pip install --force-reinstall simplejpeg"
        ) from error
    return Picamera2


def _open(device: int | None) -> tuple[Any, str]:
    count = len(_picamera2().global_camera_info())
    if count == 0:
        raise CameraError("no Raspberry Pi camera was found; check its cable")
    if device is not None and device >= count:
        raise CameraError(f"there is no camera {device}; the last is {count - 1}")
    errors: list[CameraError] = []
    for number in range(count) if device is None else [device]:
        try:
            camera = _picamera2()(number)
        except RuntimeError:
            errors.append(CameraError(f"camera {number} does not open; is it in use elsewhere?"))
            continue
        label = f"Raspberry Pi camera {camera.camera_properties.get('Model', number)}"
        if {"AfMode", "LensPosition"} <= camera.camera_controls.keys():
            return camera, label
        camera.close()
        errors.append(FixedFocus(label))
    raise min(errors, key=lambda error: isinstance(error, FixedFocus))


def _light(metadata: dict[str, Any]) -> float:
    return metadata["ExposureTime"] * metadata["AnalogueGain"]


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        raise CameraError(f"the camera failed: {error}") from error
    except OSError as error:  # its buffers come from a small pool of contiguous memory
        raise CameraError(f"the camera failed ({error.strerror}); try a smaller size") from error
