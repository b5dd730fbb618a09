"""The number of slices and the doctor, in the real window."""

import json
import subprocess
from subprocess import DEVNULL

import pytest

from mobile_app.settings import Settings


@pytest.mark.parametrize("slices", [10, 6])
def test_a_number_of_slices_that_release_1_0_stored_is_kept(library, slices):
    library.settings.write_text(json.dumps({"slices": slices, "megapixels": 2, "camera": "uvc"}))
    assert Settings.load(library.settings) == Settings(slices, 2, "uvc")


def test_slices_are_automatic_until_they_are_set(start):
    with start() as app:
        app.tap("Try the simulated camera")
        assert "Auto" in app.see("slices")["texts"]
        app.tap("More slices")
        app.see("12")
        app.tap("Settings")
        app.tap("Automatic")
        app.tap("Done")
        app.see("Auto")
    assert Settings.load(app.library / "settings.json").slices is None


def test_the_doctors_report_is_shown_copied_and_shared(start, display, garden_file, tmp_path):
    (tmp_path / "shared").mkdir()
    with start(trouble="android,no_cameras") as app:
        app.reach("Refocus")
        app.key("Escape")
        app.tap("Check this device")
        assert any("ONNX Runtime" in text for text in app.see("personal details")["texts"])
        clipboard = ["xclip", "-display", display, "-selection", "clipboard"]
        try:
            app.tap("Copy report")
            app.see("Copied")
            report = subprocess.check_output([*clipboard, "-out"], text=True, timeout=60)
        finally:  # Kivy's xclip keeps the app's output open for as long as it owns the clipboard
            subprocess.run(clipboard, input=b" ", stdout=DEVNULL, stderr=DEVNULL, check=True)
        assert "ok     conversion" in report
        assert str(tmp_path) not in report
        app.tap("Share")
        shared = tmp_path / "shared/focalfmt-report.txt"
        app.until(lambda _: shared.exists() and shared.read_text() == report)
    assert (tmp_path / "times asked").read_text() == "1"
