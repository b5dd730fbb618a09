"""Android's permission dialog, file pickers and share sheet. Importing this works anywhere.

Except for `is_android` and `watch_opened_files`, these wait for the user or for a copy, so call
them from a worker thread. They raise OSError with a plain message.
"""

from __future__ import annotations

import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from engine.cameras.java import failure, java_class

MIME_TYPES = {
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".png": "image/png",
    ".gif": "image/gif",
    ".webp": "image/webp",
    ".mp4": "video/mp4",
    ".html": "text/html",
    ".txt": "text/plain",
}


def is_android() -> bool:
    return "ANDROID_PRIVATE" in os.environ


def request_camera_permission() -> bool:
    """Whether the camera may be used, after asking the user if need be."""
    with _system() as system:
        return bool(system.requestCamera())


def pick_files(folder: Path) -> list[Path]:
    """Let the user choose files, and copy them into `folder`. Empty if the user backs out."""
    with _system() as system:
        return _copied(system, system.pick(), folder)


def share(file: Path) -> None:
    """Offer a copy of the file to other apps."""
    with _system() as system:
        system.share(str(file), _mime_type(file))


def save_to_user(file: Path) -> bool:
    """Copy the file to a place that the user chooses. False if the user backs out."""
    with _system() as system:
        return bool(system.save(str(file), _mime_type(file)))


def watch_opened_files(
    new_folder: Callable[[], Path],
    opened: Callable[[list[Path]], None],
    failed: Callable[[Exception], None],
) -> None:
    """Receive what other apps open in this one or send to it, also at its start.

    Returns at once. Each delivery is copied into `new_folder()`. All three functions are called
    on a background thread.
    """

    def watch() -> None:
        while True:
            addresses = _exchange().nextOpened()
            try:
                with _system() as system:
                    files = _copied(system, addresses, new_folder())
            except OSError as error:
                failed(error)
            else:
                opened(files)

    _exchange()
    threading.Thread(target=watch, name="opened files", daemon=True).start()


@cache
def _exchange() -> Any:
    return java_class("Exchange")()


@contextmanager
def _system() -> Iterator[Any]:
    from jnius import JavaException

    try:
        yield _exchange()
    except JavaException as error:
        raise failure(error) from error


def _copied(system: Any, addresses: list[str], folder: Path) -> list[Path]:
    """A content URI may not be seekable, and access to it ends, so each is copied at once."""
    files = []
    for address in addresses:
        target = folder / _file_name(system.nameOf(address))
        if target.exists():
            target = Path(tempfile.mkdtemp(dir=folder)) / target.name
        try:
            system.copy(address, str(target))
        except BaseException:
            target.unlink(missing_ok=True)
            raise
        files.append(target)
    return files


def _file_name(wish: str) -> str:
    """Another app chose this name, so it may be anything."""
    name = "".join(c if c.isprintable() and c != "/" else "_" for c in wish).lstrip(". ")
    return name.encode()[-200:].decode(errors="ignore") or "picture"


def _mime_type(file: Path) -> str:
    return MIME_TYPES.get(file.suffix.lower(), "application/octet-stream")
