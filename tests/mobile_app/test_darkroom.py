"""Whatever goes wrong, a shot's frames stay until its picture is safe."""

import errno
import queue
import threading
from contextlib import closing

import pytest

import engine
import focalfmt
from engine import cameras
from mobile_app import notes
from mobile_app.claims import claim
from mobile_app.darkroom import MAX_DEATHS, Darkroom
from mobile_app.settings import Settings
from mobile_app.shots import Shot
from mobile_app.viewfinder import Events, Viewfinder


@pytest.fixture(autouse=True)
def instant_conversion(monkeypatch, garden):
    monkeypatch.setattr(engine, "convert", lambda *_, **__: garden, raising=False)


def new_shot(library, name="shot", **note):
    shot = Shot.create(library, name, None, **note)
    for index in range(3):
        (shot.folder / f"slice_{index:03}.jpg").write_bytes(b"frame")
    return shot


def restart(library):
    """What a start of the app does. Returns the jobs, ended."""
    with closing(Darkroom(library, lambda _: None)) as darkroom:
        jobs = darkroom.resume()
        for job in jobs:
            job.future.result(60)
    return jobs


def test_a_recovered_picture_keeps_the_time_of_its_shot(library):
    shot = new_shot(library, time=1e9)
    (job,) = restart(library)
    assert [(e.path, e.time) for e in library.entries()] == [(job.picture, 1e9)]
    assert not shot.folder.exists()


def test_notes_stay_with_the_picture_and_are_new_once(library, garden, monkeypatch):
    def convert(*_, notify, **__):
        notify("left out slice_001.jpg")
        return garden

    monkeypatch.setattr(engine, "convert", convert)
    new_shot(library)
    (job,) = restart(library)
    taken = [notes.take(library, job.picture) for _ in range(2)]
    assert taken == [(("Left out slice_001.jpg.",), new) for new in (True, False)]


def test_a_file_that_does_not_read_back_leaves_the_frames(library, monkeypatch):
    shot = new_shot(library)
    monkeypatch.setattr(focalfmt, "write", lambda _, path: path.write_bytes(b"half a file"))
    (job,) = restart(library)
    assert "did not pass its check" in job.problem
    assert len(shot.inputs()) == 3 and list(library.pictures.iterdir()) == []


def test_a_kill_just_after_writing_does_not_convert_again(library, garden, monkeypatch):
    shot = new_shot(library)
    focalfmt.write(garden, library.picture_path(shot.name))
    monkeypatch.setattr(engine, "convert", None)
    assert restart(library)[0].picture and not shot.folder.exists()


def test_a_shot_that_keeps_killing_the_app_waits_for_the_user(library):
    fatal, unlucky = new_shot(library, deaths=MAX_DEATHS), new_shot(library, deaths=MAX_DEATHS - 1)
    assert [job.shot for job in restart(library)] == [unlucky]
    assert "memory" in fatal.note["problem"] and len(fatal.inputs()) == 3


def test_a_shot_that_another_window_holds_is_left_alone(library):
    shot = Shot.create(library, "being shot", None)
    with claim(shot.folder):
        assert restart(library) == [] and shot.folder.exists()
    assert restart(library) == [] and not shot.folder.exists()


def test_closing_postpones_a_shot_and_cancelling_holds_it(library, monkeypatch):
    running = threading.Event()

    def endless(*_, cancel, **__):
        running.set()
        while not cancel():
            threading.Event().wait(0.01)
        raise engine.Cancelled

    first, second = new_shot(library), new_shot(library)
    with monkeypatch.context() as patch, closing(Darkroom(library, lambda _: None)) as darkroom:
        patch.setattr(engine, "convert", endless)
        darkroom.submit(first)
        waiting = darkroom.submit(second)
        assert running.wait(60)
        darkroom.cancel(waiting)
        assert waiting.ended
    assert [job.shot for job in restart(library)] == [first]
    assert len(second.inputs()) == 3


@pytest.mark.parametrize("saved", [1, 3])
def test_a_sweep_that_fills_the_disk_keeps_what_can_be_converted(library, monkeypatch, saved):
    def record(camera, folder, slices, **_):
        for index in range(saved):
            (folder / f"slice_{index:03}.jpg").touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(cameras, "record", record)
    ends, ignore = queue.Queue(), lambda _: None
    events = Events(ignore, ignore, ignore, lambda *end: ends.put(end), ends.put)
    with closing(Viewfinder(library, "simulated", (64, 48), events, may_ask=True)) as viewfinder:
        viewfinder.shoot(Settings())
        shot, error = ends.get(timeout=60)
    assert error.errno == errno.ENOSPC
    assert len(library.entries()) == (shot is not None) == (saved > 1)
