"""Turns errors, dates and file names into the words on the screen."""

from __future__ import annotations

import errno
import logging
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path

from engine.errors import InputError
from focalfmt import FormatError

KEPT = "The frames are kept."

_GIST = 160  # characters: five lines on a phone
_STAMPED = re.compile(r"(shot|simulated)-\d{8}-\d{6}(-\d+)?")
_ORDER_FLAG = re.compile(r"\w+ --order( (near|far)-first)?")
_CLAUSE_WITH_FLAG = re.compile(r"(, or|;) [^,;]* --[a-z-]+( \w+)?(?=[,;]|\.?$)")
_STAGES = {
    "align": "Lining up the frames",
    "measure": "Measuring sharpness",
    "estimate": "Finding the depth",
    "refine": "Refining depth and blur",
    "fuse": "Joining the sharp parts",
    "pack": "Writing the file",
}


def explain(error: BaseException) -> str:
    """One or two plain sentences on what went wrong."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The storage is full. Free some space and try again."
    if isinstance(error, OSError) and error.strerror:
        name = f": {Path(str(error.filename)).name}" if error.filename else ""
        return sentence(error.strerror + name)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Close other apps and try again."
    if isinstance(error, FormatError):
        name = Path(error.file).name or "The file"
        detail = sentence(str(error.violation))
        return f"{name} is damaged, or is not a picture that this app can read.\n\n{detail}"
    if isinstance(error, InputError | OSError):
        return advice(str(error))
    logging.getLogger(__name__).error("Unexpected error", exc_info=error)
    return sentence(f"Something went wrong ({type(error).__name__}: {error})")


def advice(line: str) -> str:
    """A line of the engine's as a sentence, with the app's way in place of a command's flag."""
    line = _ORDER_FLAG.sub("use Swap, under More and Fix depth", line)
    return sentence(_CLAUSE_WITH_FLAG.sub("", line))


def sentence(text: str) -> str:
    """With a full stop, and a capital unless it starts with a file's name."""
    if text.partition(" ")[0].rstrip(",;").isalpha():
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?", "!")) else f"{text}."


def gist(sentences: Sequence[str]) -> str:
    """For a passing message. The engine's doubts about a result come last, and matter most."""
    last = textwrap.shorten(sentences[-1], _GIST, placeholder="…")
    return last if len(sentences) == 1 else f"{last} ({count(len(sentences), 'note')})"


def stage(name: str) -> str:
    return _STAGES.get(name, name.capitalize())


def title(name: str) -> str:
    """The app's own file names hold only a date, which is shown apart."""
    if stamped := _STAMPED.fullmatch(name):
        return "Simulated shot" if stamped[1] == "simulated" else "Shot"
    return printable(name)


def printable(text: str) -> str:
    """Without the control characters and undecodable bytes that a file name may hold."""
    # A Mac stores accents and Korean syllables in parts, which Kivy does not put together.
    text = unicodedata.normalize("NFC", text)
    text = "".join(" " if unicodedata.category(c) == "Zs" else c for c in text)
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def when(timestamp: float, today: date | None = None) -> str:
    moment = datetime.fromtimestamp(timestamp)
    today = today or date.today()
    if day := {0: "Today", 1: "Yesterday"}.get((today - moment.date()).days):
        return f"{day}, {moment:%H:%M}"
    if moment.year == today.year:
        return f"{moment.day} {moment:%b}, {moment:%H:%M}"
    return f"{moment.day} {moment:%b %Y}"


def aperture(value: float, f_number: float | None) -> str:
    if value in (0, 1):
        return "As shot" if value else "Pinhole"
    if f_number is None:
        return times(value)
    return f"f/{f_number:.0f}" if f_number >= 10 else f"f/{f_number:.2g}"


def times(factor: float) -> str:
    return f"{factor:.1f}\N{MULTIPLICATION SIGN}"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
