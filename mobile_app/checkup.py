"""Runs the doctor on a thread of its own, once the viewfinder has let go of the camera."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from engine import doctor
from mobile_app.android import bridge
from mobile_app.library import Library
from mobile_app.viewfinder import ONE_CAMERA


class Checkup:
    """`changed` is called on that thread, after each finding and at the end."""

    def __init__(self, library: Library, changed: Callable[[], object]) -> None:
        self.findings: list[doctor.Finding] = []
        self.finished = self._stopped = False
        self._library, self._changed = library, changed
        threading.Thread(target=self._work, name="checkup", daemon=True).start()

    def stop(self) -> None:
        """Start no further check."""
        self._stopped = True

    def report(self) -> str:
        findings = self.findings
        return "\n".join([*map(str, findings), doctor.summary(findings), ""])

    def report_file(self) -> Path:
        path = self._library.scratch_folder() / "focalfmt-report.txt"
        path.write_text(self.report(), encoding="utf-8")
        return path

    def _work(self) -> None:
        scratch = None
        with suppress(OSError):  # the checks themselves will name a full disk, or a refusal
            scratch = self._library.scratch_folder()
        with suppress(OSError):
            if bridge.is_android():
                bridge.request_camera_permission()
        with ONE_CAMERA:
            for finding in () if self._stopped else doctor.examine(scratch):
                self.findings = [*self.findings, finding]
                if bridge.is_android():
                    print(finding, file=sys.stderr)  # logcat keeps it, should a driver end the app
                self._changed()
                if self._stopped:
                    return
        self.finished = True
        self._changed()
