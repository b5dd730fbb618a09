import queue
import threading
from contextlib import closing

import numpy as np

from mobile_app.previews import Previews
from mobile_app.viewing import Viewing


class SlowRenderer:
    """Holds every rendering of the given kind until `release` is set."""

    def __init__(self, holds_sharp):
        self.holds_sharp, self.rendered = holds_sharp, []
        self.started, self.release = threading.Event(), threading.Event()

    def __call__(self, view, side, sharp):
        if sharp == self.holds_sharp:
            self.started.set()
            assert self.release.wait(60)
        self.rendered.append(view)
        return np.zeros((side, side, 3), np.uint8)


VIEWS = [Viewing(10, ((depth, depth),)) for depth in range(6)]


def test_requests_that_are_overtaken_are_never_rendered():
    renderer, shown = SlowRenderer(holds_sharp=False), queue.Queue()
    with closing(Previews(renderer, shown.put, shown.put)) as previews:
        previews.preview(VIEWS[0], 2000)
        assert renderer.started.wait(60)
        for view in VIEWS[1:]:
            previews.preview(view, 2000)
        renderer.release.set()
        first, last = shown.get(timeout=60), shown.get(timeout=60)
        previews.sharpen(VIEWS[-1], 2000)
        sharp = shown.get(timeout=60)
    assert [first.viewing, last.viewing] == renderer.rendered[:2] == [VIEWS[0], VIEWS[-1]]
    assert len(last.pixels) < len(sharp.pixels) == 2000


def test_a_slow_sharp_picture_neither_delays_nor_covers_a_newer_preview():
    renderer, shown = SlowRenderer(holds_sharp=True), queue.Queue()
    with closing(Previews(renderer, shown.put, shown.put)) as previews:
        previews.sharpen(VIEWS[0], 100)
        assert renderer.started.wait(60)
        previews.preview(VIEWS[1], 100)
        assert shown.get(timeout=60).viewing == VIEWS[1]
        renderer.release.set()
        previews.sharpen(VIEWS[2], 100)
        assert shown.get(timeout=60).viewing == VIEWS[2]
