"""The files in a zip, read in place. A member's name never becomes a path on disk."""

from __future__ import annotations

import os
import tempfile
import threading
import weakref
import zipfile
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from engine.inputs.source import Poll, Source, reading, refusal

MAX_MEMBER_BYTES = 1 << 32  # 4 GiB unpacked: twice a 250 MP frame of 16-bit RGBA
MAX_RATIO = 100  # of unpacked to packed size, which no photograph reaches
HARMLESS_BYTES = 64 << 20  # unpacked: up to here any ratio passes
COPY_BYTES = 4 << 20  # unpacked at a time, between chances to cancel
ENCRYPTED, UTF8_NAME = 0x1, 0x800  # bits of a member's flags


class _Archive:
    """An open zip. What had to be unpacked is deleted with it."""

    def __init__(self, path: Path) -> None:
        self.zip = zipfile.ZipFile(path)
        self._unpacked: dict[zipfile.ZipInfo, Path] = {}
        self._lock = threading.Lock()
        weakref.finalize(self, self.zip.close)

    def open(self, member: zipfile.ZipInfo, label: str) -> IO[bytes]:
        if member.flag_bits & ENCRYPTED:
            raise refusal(label, "the zip has a password; unpack it first")
        if member.file_size > MAX_MEMBER_BYTES:
            raise refusal(label, "past the limit of 4 GiB for one file in a zip; unpack it first")
        if member.file_size > max(HARMLESS_BYTES, MAX_RATIO * member.compress_size):
            unpacked = f"{member.file_size >> 20:,} MiB"
            raise refusal(label, f"it unpacks to {unpacked}, past the limit of {MAX_RATIO} to 1")
        return self.zip.open(member)

    def unpack(self, member: zipfile.ZipInfo, label: str, poll: Poll) -> IO[bytes]:
        with self._lock:
            if member not in self._unpacked:
                handle, name = tempfile.mkstemp(prefix="focalfmt-")
                weakref.finalize(self, Path(name).unlink, missing_ok=True)
                with os.fdopen(handle, "wb") as copy, self.open(member, label) as stream:
                    while part := stream.read(COPY_BYTES):
                        poll()
                        copy.write(part)
                self._unpacked[member] = Path(name)
            return self._unpacked[member].open("rb")


def members(path: Path) -> dict[PurePosixPath, list[Source]]:
    """The files of each folder in a zip."""
    with reading(str(path)):
        archive = _Archive(path)
    folders: dict[PurePosixPath, list[Source]] = {}
    for member in archive.zip.infolist():
        name = _name(member).replace("\\", "/")
        if name and not name.endswith("/"):
            label = f"{path}/{name}"
            opener = partial(archive.open, member, label)
            unpacker = partial(archive.unpack, member, label)
            source = Source(label, member.file_size, opener, unpacker)
            folders.setdefault(PurePosixPath(name).parent, []).append(source)
    return folders


def _name(member: zipfile.ZipInfo) -> str:
    """macOS and Info-ZIP write UTF-8 names without saying so."""
    if member.flag_bits & UTF8_NAME:
        return member.filename
    try:
        return member.filename.encode("cp437").decode("utf-8")
    except UnicodeError:
        return member.filename
