"""Checks the system, the libraries, ONNX Runtime and the graphs."""

from __future__ import annotations

import os
import platform
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module, metadata, resources
from importlib.util import find_spec

from engine.doctor.findings import Finding, Verdict, attempt

OPTIONAL = ("kivy", "av", "pillow_heif", "rawpy")


def system() -> Iterator[Finding]:
    version = "(not installed)"
    with suppress(metadata.PackageNotFoundError):
        version = metadata.version("focalfmt")
    yield Finding("version", "ok", f"focalfmt {version}, Python {platform.python_version()}")
    facts = [_system_name(), platform.machine(), f"{os.cpu_count()} cores"]
    with suppress(AttributeError, OSError, ValueError):  # Windows has no sysconf
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        facts.append(f"{memory / 2**30:.1f} GiB of memory")
    yield Finding("system", "ok", ", ".join(facts))


def libraries() -> Iterator[Finding]:
    loaded: list[str] = []

    def load(name: str) -> None:
        loaded.append(f"{name} {import_module(name).__version__}")

    for name in ("numpy", "cv2", "PIL", "tifffile", "h5py" if find_spec("h5py") else "pyfive"):
        yield from attempt(name, partial(load, name))
    yield Finding("libraries", "ok", ", ".join(loaded))
    extras = [name for name in OPTIONAL if find_spec(name)]
    yield Finding("extras", "ok", ", ".join(extras) or "none")


def runtime() -> Iterator[Finding]:
    from engine.runtime import describe

    yield Finding("runtime", "ok", describe())


def graphs() -> Iterator[Finding]:
    from engine.runtime import load

    files = resources.files("engine.graphs").iterdir()
    names = sorted(file.name.removesuffix(".onnx") for file in files if file.name.endswith(".onnx"))
    faults = [each for name in names for each in attempt(f"graph {name}", partial(load, name))]
    yield from faults[:1]  # the others mostly repeat it
    verdict: Verdict = "FAILED" if faults or not names else "ok"
    yield Finding("graphs", verdict, f"{len(names) - len(faults)} of {len(names)} load")


def _system_name() -> str:
    """Neither the machine's name nor the kernel's, which may hold its builder's."""
    if "ANDROID_PRIVATE" in os.environ:
        from engine.cameras.java import java_class

        return str(java_class("Abilities").ofPhone())
    with suppress(OSError):
        return platform.freedesktop_os_release()["PRETTY_NAME"]
    return f"{platform.system()} {platform.mac_ver()[0] or platform.win32_ver()[0]}".strip()
