"""A file on disk or in a zip, and how a failure to read it is reported."""

from __future__ import annotations

import importlib
import io
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from types import ModuleType
from typing import IO

import cv2

from engine.errors import Cancelled, InputError

NAMES_SHOWN = 4  # in one message; the rest are counted

Poll = Callable[[], None]  # called often during long work, which it may stop by raising Cancelled


def carry_on() -> None:
    """The Poll of work that nobody cancels."""


@dataclass(frozen=True, eq=False)
class Source:
    label: str  # for messages: the path as given, or "burst.zip/member"
    length: int  # bytes
    open: Callable[[], IO[bytes]]
    seekable: Callable[[Poll], IO[bytes]] | None = None  # opens a real file, if `open` does not
    path: Path | None = None  # if it is a file on disk

    @classmethod
    def of_file(cls, path: Path) -> Source:
        with reading(str(path)):
            whole = path.absolute()  # frames load later, perhaps from another working directory
            return cls(str(path), path.stat().st_size, lambda: whole.open("rb"), path=whole)

    @classmethod
    def of_bytes(cls, label: str, data: bytes) -> Source:
        return cls(label, len(data), lambda: io.BytesIO(data))

    @property
    def name(self) -> str:
        return printable(PurePath(self.label).name)

    @property
    def suffix(self) -> str:
        return PurePath(self.label).suffix.lower()

    def open_file(self, poll: Poll = carry_on) -> IO[bytes]:
        """For decoders that jump about, which in a zip would inflate the member again each time."""
        return self.seekable(poll) if self.seekable else self.open()

    def read(self) -> bytes:
        with self.open() as stream:
            return stream.read()


def printable(text: str) -> str:
    """Text that fits on one line and encodes as UTF-8, whatever bytes a file name held."""
    return "".join(
        "\ufffd" if c < " " or "\x7f" <= c <= "\x9f" or "\ud800" <= c <= "\udfff" else c
        for c in text
    )


def some_of(names: Sequence[str]) -> str:
    rest = len(names) - NAMES_SHOWN
    if rest < 2:
        return ", ".join(names)
    return f"{', '.join(names[:NAMES_SHOWN])} and {rest} more"


def refusal(label: str, cause: str) -> InputError:
    return InputError(printable(f"{label}: {cause}"))


@contextmanager
def reading(label: str) -> Iterator[None]:
    """Turn whatever a decoder raises on a bad file into one line that names the file."""
    try:
        yield
    except (InputError, Cancelled, MemoryError):
        raise
    except Exception as error:  # decoders raise anything from SyntaxError to struct.error
        if isinstance(error, OSError) and error.strerror:
            raise refusal(label, error.strerror.lower()) from error
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        raise refusal(label, f"the file is damaged or truncated ({detail})") from error


def optional_decoder(module: str, label: str, kind: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.replace("_", "-")
        advice = 'install it with: pip install "focalfmt[all]"'
        raise refusal(label, f"reading {kind} needs {package}; {advice}") from None


def silence_opencv() -> None:
    """Keep libtiff and FFmpeg from printing beside our one line, unless the user asked for logs."""
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
    if "OPENCV_LOG_LEVEL" not in os.environ:
        getattr(cv2.utils, "logging", cv2).setLogLevel(0)  # type: ignore[union-attr]
