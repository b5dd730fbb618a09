"""Tries everything that this machine needs to shoot and convert, and says how it went.

Libraries are imported inside each check, so that one which is broken becomes a finding.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from engine.doctor import cameras, conversion, software
from engine.doctor.findings import Finding, attempt, summary

__all__ = ["Finding", "examine", "summary"]


def examine(scratch: Path | None = None) -> Iterator[Finding]:
    """Each finding as it is made. Files go to `scratch` for a moment, and no picture is kept."""
    yield from attempt("system", software.system)
    yield from attempt("libraries", software.libraries)
    yield from attempt("runtime", software.runtime)
    yield from attempt("graphs", software.graphs)
    yield from attempt("conversion", partial(conversion.convert, scratch))
    yield from attempt("cameras", cameras.examine)
