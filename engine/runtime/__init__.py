"""Runs the shipped ONNX graphs, and spreads independent pieces of work over the cores.

Each graph runs on the thread that calls it. Cores are kept busy with whole strips and frames,
which scales better than threads inside one operator.
"""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from importlib import resources
from types import ModuleType
from typing import Any, TypeVar

import numpy as np

from engine.errors import InputError
from engine.runtime.team import shared

Item = TypeVar("Item")
Result = TypeVar("Result")
Runner = Callable[[Mapping[str, np.ndarray]], list[np.ndarray]]

CPU = "CPUExecutionProvider"
MAX_THREADS = 256  # each holds a strip or a frame, so a slip of the finger would fill the memory
UNSUITED = ("azure", "nnapi")  # one calls a remote service, and Android has retired the other

_threads: int | None = None
_provider = CPU
_this_thread = threading.local()


def configure(threads: int | None = None, provider: str | None = None) -> None:
    """Choose, for the whole process, how many threads work and what runs the graphs.

    threads: by default one for each core that the process may use.
    provider: an ONNX Runtime execution provider, such as "cuda" or "CUDAExecutionProvider".
        By default the CPU.
    """
    global _threads, _provider
    if threads is not None and not (
        isinstance(threads, int | np.integer) and 1 <= threads <= MAX_THREADS
    ):
        raise InputError(f"threads must be a whole number from 1 to {MAX_THREADS}, not {threads!r}")
    _provider = CPU if provider is None else _find_provider(provider)
    was_limited = _threads is not None
    _threads = None if threads is None else int(threads)
    for_opencv = min(thread_count(), _cores())  # it starts them all at once, needed or not
    if "cv2" in sys.modules:
        sys.modules["cv2"].setNumThreads(for_opencv)
    elif threads is not None or was_limited:
        os.environ["OPENCV_FOR_THREADS_NUM"] = str(for_opencv)  # read if OpenCV loads later


def thread_count() -> int:
    """How many threads `parallel` uses."""
    return _threads or _cores()


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def interruptible(check: Callable[[], None]) -> Iterator[None]:
    """Call `check` before each graph that this thread runs, so that it may raise."""
    before, _this_thread.check = getattr(_this_thread, "check", None), check
    try:
        yield
    finally:
        _this_thread.check = before


def run(graph: str, /, **inputs: np.ndarray) -> list[np.ndarray]:
    """Run a graph on the calling thread, and return all its outputs in order."""
    if check := getattr(_this_thread, "check", None):
        check()
    return _runner(graph, _provider)({name: np.asarray(value) for name, value in inputs.items()})


def load(graph: str) -> None:
    """Make a graph ready to run, or raise what the runtime has against it."""
    _runner(graph, _provider)


def describe() -> str:
    """Which ONNX Runtime runs the graphs, and on what."""
    if binding := _binding():
        return f"ONNX Runtime {binding.__version__}, {_provider}"
    from engine.runtime import c_api

    return f"ONNX Runtime {c_api.version()} through its C API, {_provider}"


def parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`work` for every item, on all threads. Called from inside such work, on the idle ones.

    The caller takes items too, so a preview never waits behind a conversion. After an error no
    further item is started, and nothing is still running when the error is raised.
    """
    return shared(work, list(items), thread_count())


def together(*jobs: Callable[[], Any]) -> list[Any]:
    """The results of unlike jobs, which run side by side. The longest should come first."""
    return parallel(lambda job: job(), jobs)


@cache
def _binding() -> ModuleType | None:
    """The onnxruntime module, or None where only its C library is installed, as on a phone."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    try:
        import onnxruntime
    except ModuleNotFoundError as error:
        if error.name != "onnxruntime":
            raise
        return None
    return onnxruntime


def _find_provider(wanted: str) -> str:
    def short(name: str) -> str:
        return name.strip().lower().removesuffix("executionprovider")

    if binding := _binding():
        names = binding.get_available_providers()
    else:
        from engine.runtime import c_api

        names = c_api.available_providers()
    available = {short(name): name for name in names if short(name) not in UNSUITED}
    if short(wanted) not in available:
        raise InputError(
            f"provider {wanted!r} is not available; this ONNX Runtime has: {', '.join(available)}"
        )
    return available[short(wanted)]


@cache
def _runner(graph: str, provider: str) -> Runner:
    model = resources.files("engine.graphs").joinpath(f"{graph}.onnx").read_bytes()
    binding = _binding()
    if binding is None:
        from engine.runtime import c_api

        return c_api.Session(model, None if provider == CPU else provider).run
    options = binding.SessionOptions()
    options.intra_op_num_threads = 1
    # Sizes change from call to call, so an arena or a memory plan would only hold on to memory.
    options.enable_cpu_mem_arena = False
    options.enable_mem_pattern = False
    providers = [CPU] if provider == CPU else [provider, CPU]
    session = binding.InferenceSession(model, options, providers=providers)
    return partial(session.run, [output.name for output in session.get_outputs()])
