"""Drives the app's real window on a virtual X display, with a real pointer and keys."""

import json
import os
import select
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import ImageGrab

PATIENCE = 240  # seconds. Nothing waits this long unless it has failed, or the machine is swamped
PHONE, PHONE_ON_ITS_SIDE = (390, 844), (844, 390)


@contextmanager
def virtual_display():
    """Start Xvfb on a free display, and yield its name."""
    command = "Xvfb -displayfd 1 -screen 0 1800x1800x24 -nolisten tcp -noreset"
    with subprocess.Popen(command.split(), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as x:
        try:
            yield f":{int(x.stdout.readline())}"
        finally:
            x.terminate()


class Driver:
    """One run of the app, as a user whose home folder is `home`."""

    def __init__(
        self, display, home, file=None, *, size=PHONE, camera="240x180", trouble="", density=1
    ):
        self.display, self.home, self.library = display, home, home / "library"
        self._log = home / "stderr.txt"
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("XDG_", "WAYLAND"))}
        self._environment = inherited | {
            "DISPLAY": display,
            "HOME": str(home),
            "FOCALFMT_LIBRARY": str(self.library),
            "LIBGL_ALWAYS_SOFTWARE": "1",
            "KIVY_METRICS_DENSITY": str(density),
            "KCFG_GRAPHICS_WIDTH": str(size[0]),
            "KCFG_GRAPHICS_HEIGHT": str(size[1]),
            "KCFG_GRAPHICS_POSITION": "custom",
            "KCFG_GRAPHICS_LEFT": "0",
            "KCFG_GRAPHICS_TOP": "0",
        }
        probe = [sys.executable, "-P", Path(__file__).with_name("probe.py"), camera, trouble]
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                probe + ([file] if file else []),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=self._environment,
                cwd=home,
                text=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        try:
            if failure is None and self._process.poll() is None:
                print(json.dumps({"quit": True}), file=self._process.stdin, flush=True)
                assert self._process.wait(PATIENCE) == 0, self._log.read_text()
                assert "Traceback" not in self._log.read_text()
        finally:
            self.kill()
            self._process.communicate()

    def kill(self):
        self._process.kill()
        self._process.wait()

    def ask(self, **request):
        print(json.dumps(request), file=self._process.stdin, flush=True)
        ready = select.select([self._process.stdout], [], [], PATIENCE)[0]
        line = self._process.stdout.readline() if ready else ""
        assert line, f"the app died or hangs:\n{self._log.read_text()}"
        return json.loads(line)

    def until(self, condition, what="a condition"):
        """Wait until `condition(state)` holds, and return that state."""
        deadline = time.monotonic() + PATIENCE
        while not condition(state := self.ask()):
            assert time.monotonic() < deadline, f"no {what} in {state}\n{self._log.read_text()}"
            assert "OK" not in state["controls"], f"a complaint in place of {what}: {state}"
            time.sleep(0.05)
        return state

    def see(self, words):
        return self.until(lambda state: any(words in text for text in state["texts"]), words)

    def reach(self, screen):
        return self.until(lambda state: state["screen"] == f"{screen}Screen", screen)

    def finished(self):
        """Wait for a picture that is not a draft."""
        return self.until(lambda s: s["screen"] == "RefocusScreen" and not s["draft"], "picture")

    def box(self, name):
        """Of the control whose name starts with `name`, once it is there and lies still."""

        def find(state):
            names = sorted(each for each in state["controls"] if each.startswith(name))
            return state["controls"][names[0]] if names else None

        return find(self.until(lambda state: find(state) and find(state) == find(self.ask()), name))

    def point(self, name, across=0.5, down=0.5):
        x, y, width, height = self.box(name)
        return round(x + across * width), round(y + down * height)

    def tap(self, name, across=0.5, down=0.5):
        self.xdotool("mousemove", *self.point(name, across, down), "click", 1)

    def drag(self, start, end):
        self.xdotool("mousemove", *start, "mousedown", 1)
        for point in np.linspace(start, end, 4)[1:].round().astype(int):
            self.xdotool("mousemove", *point)
        self.xdotool("mouseup", 1)

    def key(self, key):
        self.xdotool("windowfocus", "--sync", self._window(), "key", key)

    def resize(self, size):
        self.xdotool("windowsize", self._window(), *size)
        self.until(lambda state: state["size"] == list(size))

    def xdotool(self, *arguments):
        subprocess.run(["xdotool", *map(str, arguments)], env=self._environment, check=True)
        self.ask()

    def _window(self):
        command = ["xdotool", "search", "--sync", "--onlyvisible", "--pid", str(self._process.pid)]
        return int(subprocess.check_output(command, env=self._environment, timeout=PATIENCE))

    def screenshot(self, box=None):
        x, y, width, height = box or (0, 0, *self.ask()["size"])
        return np.asarray(ImageGrab.grab((x, y, x + width, y + height), xdisplay=self.display))

    def picture(self):
        """The sharp picture as the screen shows it, once nothing moves on it or covers it."""
        self.until(lambda state: state["settled"], "sharp picture")
        self.ask(hush=True)
        return self.screenshot(self.ask()["controls"]["Picture"])
