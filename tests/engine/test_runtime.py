import os
import subprocess
import sys
import threading
import time

import cv2
import numpy as np
import pytest

from engine import runtime
from engine.errors import Cancelled, InputError
from engine.model.progress import cancellable
from engine.model.tone import Tone, srgb_response


@pytest.fixture(autouse=True)
def three_threads():
    runtime.configure(threads=3)
    yield
    runtime.configure()


def test_a_cancellable_call_stops_at_its_next_graph_and_spares_later_ones():
    tone, light, encoded = Tone(srgb_response()), np.ones((3, 4, 4), np.float32), []

    @cancellable
    def work(*, cancel):
        for _ in range(5):
            encoded.append(tone.encode(light))

    with pytest.raises(Cancelled):
        work(cancel=lambda: len(encoded) == 2)
    assert len(encoded) == 2
    assert tone.encode(light).min() == 255


def test_items_run_at_the_same_time_and_results_keep_their_order():
    together = threading.Barrier(3, timeout=30)

    def work(number):
        together.wait()
        return number * 2

    assert runtime.parallel(work, iter(range(6))) == [0, 2, 4, 6, 8, 10]
    assert runtime.parallel(work, []) == []


def test_idle_threads_help_with_nested_work():
    together = threading.Barrier(3, timeout=30)

    def work(count):
        return sorted(runtime.parallel(lambda _: together.wait(), range(count)))

    assert runtime.parallel(work, [3, 0]) == [[0, 1, 2], []]


def test_nested_work_starts_no_further_threads():
    def tree(depth):
        if not depth:
            time.sleep(0.001)
            return [threading.get_ident()]
        return [leaf for own in runtime.parallel(tree, [depth - 1] * 4) for leaf in own]

    leaves = tree(4)
    assert len(leaves) == 4**4
    assert len(set(leaves)) <= 3


@pytest.mark.parametrize("error", [KeyError, KeyboardInterrupt])
def test_an_error_in_nested_work_stops_all_of_it(error):
    started, ended = [], []

    def inner(number):
        if number == 5:
            raise error
        started.append(number)
        time.sleep(0.005)
        ended.append(number)

    with pytest.raises(error):
        runtime.parallel(lambda _: runtime.parallel(inner, range(20)), range(20))
    assert len(ended) == len(started) < 40


def test_an_error_on_another_thread_reaches_the_caller():
    together = threading.Barrier(3, timeout=30)

    def work(_):
        together.wait()
        if threading.current_thread() is not threading.main_thread():
            raise KeyError("lost")

    with pytest.raises(KeyError, match="lost"):
        runtime.parallel(work, range(3))


def test_short_work_does_not_wait_behind_long_work():
    all_busy, release = threading.Barrier(4, timeout=30), threading.Event()

    def long_work(_):
        all_busy.wait()
        release.wait(30)

    conversion = threading.Thread(target=runtime.parallel, args=(long_work, range(3)))
    conversion.start()
    all_busy.wait()
    assert runtime.parallel(abs, [-1, -2]) == [1, 2]
    assert conversion.is_alive()
    release.set()
    conversion.join()


def test_one_thread_means_the_callers_thread_and_holds_for_opencv():
    runtime.configure(threads=1)
    used = runtime.parallel(lambda _: threading.get_ident(), range(20))
    assert set(used) == {threading.get_ident()}
    assert runtime.thread_count() == cv2.getNumThreads() == 1


@pytest.mark.skipif(sys.platform != "linux", reason="OpenCV reads the variable only with pthreads")
def test_the_limit_reaches_an_opencv_that_loads_later():
    script = (
        "import sys; from engine import runtime; runtime.configure(1);"
        "print('cv2' in sys.modules); import cv2; print(cv2.getNumThreads())"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"False", b"1"]


def test_opencv_gets_no_more_threads_than_there_are_cores():
    runtime.configure(threads=runtime.MAX_THREADS)
    assert runtime.thread_count() == runtime.MAX_THREADS
    assert cv2.getNumThreads() <= os.cpu_count()


@pytest.mark.parametrize("threads", [0, -2, 1.5, "2", 257])
def test_a_bad_thread_count_is_refused(threads):
    with pytest.raises(InputError, match="threads"):
        runtime.configure(threads)


def test_an_unknown_provider_is_refused_with_the_list_and_changes_nothing():
    with pytest.raises(InputError, match=r"'abacus' is not available.*cpu"):
        runtime.configure(threads=1, provider="abacus")
    assert runtime.thread_count() == 3
    for spelling in ("cpu", "CPU", "CPUExecutionProvider"):
        runtime.configure(provider=spelling)
