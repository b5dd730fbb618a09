"""The real app, which also says where its widgets are: one line of JSON for each line of input.

    python probe.py SIZE TROUBLE [FILE]

SIZE is that of the simulated camera. TROUBLE lists any of the faults below, with commas.
"""

import errno
import json
import os
import shutil
import sys
import threading
import time
from pathlib import Path

import engine
import focalfmt
import mobile_app
from engine import cameras
from mobile_app.android import bridge


def stall_conversion():
    """The conversion stops part of the way through, until it is cancelled or killed."""
    convert = engine.convert

    def stalling(frames, *, progress, cancel, **options):
        def report(stage, fraction):
            progress(stage, fraction)
            while fraction > 0.3 and not cancel():
                time.sleep(0.05)

        return convert(frames, progress=report, cancel=cancel, **options)

    engine.convert = stalling


def hold_draft():
    """The conversion rests after its draft until the file "go" is there, and has two notes."""
    convert = engine.convert

    def holding(frames, *, draft, cancel, notify, **options):
        def rest(scene):
            draft(scene)
            while not (Path.home() / "go").exists() and not cancel():
                time.sleep(0.05)

        notify("left out blurred.jpg")
        scene = convert(frames, draft=rest, cancel=cancel, notify=notify, **options)
        notify("the focus hardly changes; sweep from nearer to farther")
        return scene

    engine.convert = holding


def stall_sweep():
    record = cameras.record

    def stalling(camera, folder, slices, *, progress, cancel, **options):
        def report(stage, fraction):
            progress(stage, fraction)
            while fraction >= 0.6 and not cancel():
                time.sleep(0.05)

        return record(camera, folder, slices, progress=report, cancel=cancel, **options)

    cameras.record = stalling


def full_disk():
    def write(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    focalfmt.write = write


def bad_cameras():
    """The first camera to be opened is refused, and the second has a fixed focus."""
    errors = [cameras.FixedFocus("the webcam"), cameras.PermissionRefused("no permission")]

    def refuse(*_, **__):
        raise errors.pop()

    cameras.open_camera = refuse


def no_cameras():
    """The doctor would try those of the machine that runs the tests."""
    cameras.kinds.camera_listers = list


def android():
    """Android's dialogs, as files in the home folder. The camera is refused the first time."""
    home, open_camera, answers = Path.home(), cameras.open_camera, []

    def request_camera_permission():
        answers.append(bool(answers))
        (home / "times asked").write_text(str(len(answers)))

    def guarded(_, size):
        if not answers[-1]:
            raise cameras.PermissionRefused("this app may not use the camera")
        return open_camera("simulated", size=(3, 4))

    bridge.is_android = lambda: True
    bridge.request_camera_permission = request_camera_permission
    bridge.pick_files = lambda to: [Path(shutil.copy(f, to)) for f in sorted(home.glob("pick/*"))]
    bridge.share = lambda file: shutil.copy(file, home / "shared")
    bridge.save_to_user = lambda file: shutil.copy(file, home / "saved")
    bridge.watch_opened_files = lambda new, opened, _: opened(
        [Path(shutil.copy(home / "garden.fstk", new() / "attachment"))]
    )
    cameras.open_camera, cameras.available_cameras = guarded, lambda: ["android", "simulated"]


TROUBLES = {
    each.__name__: each
    for each in (
        stall_conversion,
        hold_draft,
        stall_sweep,
        full_disk,
        bad_cameras,
        no_cameras,
        android,
    )
}


def describe(app):
    """Every named widget and every text that is within reach, with boxes from the top left."""
    from kivy.core.window import Window

    def box(widget, inner=None):
        x, y, width, height = inner or (*widget.pos, *widget.size)
        x, y = widget.to_window(x, y)
        return [round(n) for n in (x, Window.height - y - height, width, height)]

    shell, controls, texts = app.shell, {}, []
    layers = shell.children[:1] if shell._sheets else shell.children
    for widget in (each for layer in layers for each in layer.walk(restrict=True)):
        if getattr(widget, "text", ""):
            texts.append(widget.text)
        if getattr(widget, "name", "") and not widget.disabled:
            inner = getattr(widget, "track", None) or getattr(widget, "shown", None)
            controls[widget.name] = box(widget, inner)
    return {
        "screen": type(shell.screen).__name__,
        "settled": getattr(shell.screen, "settled", False),
        "draft": getattr(shell.screen, "job", None) is not None,
        "size": list(Window.size),
        "controls": controls,
        "texts": texts,
        "threads": [thread.name for thread in threading.enumerate()],
        "opencv": "cv2" in sys.modules,
    }


def pinch(points):
    """X has one pointer, so two fingers are put straight into Kivy's queue of touches."""
    from kivy.base import EventLoop
    from kivy.core.window import Window
    from kivy.input.motionevent import MotionEvent

    class Finger(MotionEvent):
        def depack(self, point):
            self.sx, self.sy = point[0] / Window.width, 1 - point[1] / Window.height
            self.profile = ["pos"]
            super().depack(point)

    fingers = [Finger("test", n, points[n], is_touch=True, type_id="touch") for n in (0, 1)]
    for finger in fingers:
        EventLoop.post_dispatch_input("begin", finger)
    for finger, point in zip(fingers, points[2:], strict=True):
        finger.move(point)
        EventLoop.post_dispatch_input("update", finger)
    for finger in fingers:
        EventLoop.post_dispatch_input("end", finger)


def answer(request):
    from kivy.app import App
    from kivy.clock import Clock
    from kivy.core.window import Window

    app = App.get_running_app()
    if "pinch" in request:
        pinch(request["pinch"])
    if "hush" in request:
        app.shell.tell("")
    if "reticle" in request:  # hold the last tap's mark at an age, for a photograph
        app.shell.screen._stage.reticle_age = request["reticle"]
    if "event" in request:
        app.dispatch(request["event"])
    if "drop" in request:
        for path in request["drop"]:
            Window.dispatch("on_drop_file", os.fsencode(path), 0, 0)
    if "quit" in request:
        app.stop()
        return
    # Two frames on, all input that came before the request has been handled and drawn.
    reply = lambda _: print(json.dumps(describe(app)), flush=True)  # noqa: E731
    Clock.schedule_once(lambda _: Clock.schedule_once(reply))


def serve():
    for line in sys.stdin:
        while not getattr(sys.modules.get("mobile_app.ui.app"), "started", False):
            time.sleep(0.02)
        from kivy.clock import Clock

        Clock.schedule_once(lambda _, request=json.loads(line): answer(request))  # noqa: B008
    os._exit(1)  # the test has gone


def main(size, trouble, file=None):
    open_camera, open_window = cameras.open_camera, mobile_app.launch._open_window
    long, short = map(int, size.split("x"))

    def small_camera(kind, size):
        return open_camera(kind, size=(long, short) if size[0] > size[1] else (short, long))

    def watched_window():
        open_window()
        from kivy.clock import Clock

        from mobile_app.ui import app

        Clock.schedule_once(lambda _: setattr(app, "started", True))

    cameras.open_camera, cameras.available_cameras = small_camera, lambda: ["simulated"]
    mobile_app.launch._open_window = watched_window
    for name in filter(None, trouble.split(",")):
        TROUBLES[name]()
    threading.Thread(target=serve, daemon=True).start()
    mobile_app.run(file and Path(file))


if __name__ == "__main__":
    main(*sys.argv[1:])
