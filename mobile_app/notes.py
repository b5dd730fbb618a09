"""What the engine left out, repaired or doubted while it converted a picture."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mobile_app import records, wording
from mobile_app.library import Library


class Notes(NamedTuple):
    lines: tuple[str, ...] = ()  # whole sentences
    new: bool = False  # the user has not been told yet


def keep(library: Library, picture: Path, lines: list[str]) -> None:
    if lines:
        with suppress(OSError):
            sentences = [wording.advice(line) for line in dict.fromkeys(lines)]
            records.store(library.companions(picture).notes, {"lines": sentences, "new": True})


def take(library: Library, picture: Path) -> Notes:
    """They are `new` only the first time."""
    file = library.companions(picture).notes
    record = records.load(file)
    lines = record.get("lines")
    if not isinstance(lines, list):
        return Notes()
    if record.get("new"):
        records.store_if_possible(file, record | {"new": False})
    return Notes(tuple(map(str, lines)), bool(record.get("new")))
