import getpass
import platform
import shutil
import sys
from dataclasses import replace
from importlib import resources
from pathlib import Path

import pytest

from engine import doctor, pipeline, runtime
from engine.cameras import kinds
from engine.doctor import cameras, conversion, software
from engine.doctor.findings import attempt
from engine.render.refocuser import Refocuser
from tests.engine.cameras.test_uvc import FOCUS, Webcam, attach  # noqa: F401
from tools import cli


def verdicts(findings):
    return {each.topic: each.verdict for each in findings}


def test_a_sound_machine_passes_and_its_report_names_nobody(capfd, monkeypatch, tmp_path):
    monkeypatch.setattr(kinds, "camera_listers", list)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert cli.run(["doctor"]) == 0
    report, errors = capfd.readouterr()
    topics = [line[7:].partition(":")[0] for line in report.splitlines()]
    assert {"system", "runtime", "graphs", "conversion", "refocusing", "cameras"} <= set(topics)
    assert (report.splitlines()[-1], errors, list(tmp_path.iterdir())) == (
        "Nothing failed.",
        "",
        [],
    )
    assert not {getpass.getuser(), platform.node()} & set(report.replace(",", " ").split())
    assert str(Path.home()) not in report


def test_a_broken_library_is_a_finding_and_the_rest_is_still_checked(capfd, monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2", None)
    monkeypatch.setattr(kinds, "camera_listers", list)
    assert cli.run(["doctor"]) == 1
    report = capfd.readouterr().out
    assert "ok     graphs" in report
    assert report.endswith("Failed: cv2, conversion.\n")


def test_a_graph_that_the_runtime_refuses_is_named(monkeypatch, tmp_path):
    sound = next(f for f in resources.files("engine.graphs").iterdir() if f.suffix == ".onnx")
    shutil.copy(sound, tmp_path)
    (tmp_path / "torn.onnx").write_bytes(sound.read_bytes()[:99])
    monkeypatch.setattr(runtime.resources, "files", lambda _: tmp_path)
    assert verdicts(software.graphs()) == {"graph torn": "FAILED", "graphs": "FAILED"}


def test_wrong_numbers_fail_though_nothing_is_raised(monkeypatch, tmp_path):
    convert, render = pipeline.convert, Refocuser.render

    def mirrored(*frames, **options):
        scene = convert(*frames, **options)
        return replace(scene, depth=scene.depth[::-1].copy())

    monkeypatch.setattr(pipeline, "convert", mirrored)
    monkeypatch.setattr(Refocuser, "render", lambda self, focus, _: render(self, focus, 0.5))
    assert verdicts(conversion.convert(tmp_path)) == {
        "conversion": "FAILED",
        "refocusing": "FAILED",
    }


def test_every_camera_is_listed_and_tried(attach):  # noqa: F811
    webcams = attach(Webcam(focus=None), Webcam(lacks=[FOCUS]), Webcam(), Webcam(subject=None))
    findings = list(cameras.examine())
    assert [(each.topic[-1], each.verdict) for each in findings] == [
        *(("0", "note"), ("1", "ok"), ("1", "FAILED")),
        *(("2", "ok"), ("2", "ok"), ("2", "ok"), ("3", "ok"), ("3", "ok"), ("3", "note")),
    ]
    assert "3 slices of 64 x 48" in findings[4].text
    assert "nothing came into focus" in findings[-1].text
    assert doctor.summary(findings) == "Failed: uvc 1."
    assert not any(each.is_open for each in webcams)


@pytest.mark.parametrize(
    "message",
    [
        "cannot load /home/ann/lib.so: no such file",
        "No space left on device: '/home/ann smith'",
        """Permission denied: "/Users/o'ann/x y.jpg\"""",
        r"DLL load failed (C:\Users\Ann Smith\AppData\x.dll)",
        r"denied: 'C:\\Users\\ann\\Ann.txt'",
        r"OpenCV(5.0) \\ann-pc\share\a.cpp:12: error",
        "~/ann/x is\nmissing",
    ],
)
def test_a_failure_is_one_line_with_no_path(message):
    def check():
        raise OSError(message)

    (finding,) = attempt("topic", check)
    assert "<path>" in finding.text
    assert [
        word
        for word in ("ann", "smith", "\n")
        if word in finding.text.lower().replace("cannot", "")
    ] == []


def test_a_device_and_an_f_number_are_no_paths():
    def check():
        raise OSError("no permission to use /dev/video0 at f/1.8")

    assert "use /dev/video0 at f/1.8" in next(attempt("topic", check)).text
