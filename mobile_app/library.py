"""The user's pictures on disk, each with its thumbnail, last view, notes and edits."""

from __future__ import annotations

import filecmp
import hashlib
import itertools
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

import engine
import focalfmt
from engine.outputs.save import eight_bits
from focalfmt.atomic import replacing
from mobile_app import records
from mobile_app.claims import claim
from mobile_app.viewing import Viewing, restore

SUFFIX = ".fstk"
THUMBNAIL_SIDE = 640  # pixels: sharp in a tile of half a phone's width
_LONGEST_NAME = 160  # bytes: leaves room for a number and a suffix on any file system
_ABANDONED = 3600  # seconds without a change, after which nobody is still writing a file


@dataclass(frozen=True)
class Entry:
    """A finished picture (a file), or a shot that is not converted yet (a folder)."""

    path: Path
    name: str
    time: float
    finished: bool


@dataclass(frozen=True)
class Deletion:
    """What `Library.undo` needs: each path, and where it was moved to."""

    moves: tuple[tuple[Path, Path], ...]


class Companions(NamedTuple):
    """The app's files about one picture. Any may be missing."""

    viewing: Path
    thumbnail: Path
    notes: Path
    edits: Path


class Library:
    """A context manager. What was deleted can be brought back until it closes."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.pictures = root / "pictures"
        self.shots = root / "shots"
        self.settings = root / "settings.json"
        self._views = root / "views"
        self._scratch = root / "scratch"
        self._cleanup = ExitStack()
        self._own_scratch: Path | None = None

    def __enter__(self) -> Library:
        for folder in (self.pictures, self.shots, self._views, self._scratch):
            folder.mkdir(parents=True, exist_ok=True)
        for leftover in self._scratch.iterdir():
            with suppress(OSError), claim(leftover) as abandoned:
                if abandoned:
                    _remove(leftover)
        for partial in self.pictures.glob(".*.part*"):
            with suppress(OSError):
                if time.time() - partial.stat().st_mtime > _ABANDONED:
                    partial.unlink()
        with suppress(OSError):  # on a full disk, the pictures can still be looked at
            self._own_scratch = Path(tempfile.mkdtemp(dir=self._scratch))
            self._cleanup.enter_context(claim(self._own_scratch))
            self._cleanup.callback(shutil.rmtree, self._own_scratch, ignore_errors=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def scratch_folder(self) -> Path:
        """A new folder on the library's disk, which lasts no longer than the app runs."""
        return Path(tempfile.mkdtemp(dir=self._own_scratch or self._scratch))

    def entries(self) -> list[Entry]:
        """Everything in the library, newest first."""
        found = []
        for path in [*self.pictures.glob(f"[!.]*{SUFFIX}"), *self.shots.glob("[!.]*/")]:
            finished = path.parent == self.pictures
            with suppress(OSError):  # it was finished or deleted this very moment
                name = path.stem if finished else path.name
                found.append(Entry(path, name, path.stat().st_mtime, finished))
        return sorted(found, key=lambda entry: (entry.time, entry.name), reverse=True)

    def holds(self, file: Path) -> bool:
        return file.resolve().parent == self.pictures.resolve()

    def picture_path(self, name: str) -> Path:
        return self.pictures / f"{name}{SUFFIX}"

    def free_name(self, wish: str) -> str:
        """`wish`, numbered if a picture or a shot already has that name."""
        stem = wish.lstrip(".").encode(errors="replace")[:_LONGEST_NAME].decode(errors="ignore")
        return next(
            name
            for name in numbered(stem or "picture")
            if not self.picture_path(name).exists() and not (self.shots / name).exists()
        )

    def add(self, file: Path) -> Path:
        """Check a .fstk file and copy it in, unless the library has these very bytes already."""
        focalfmt.read(file)
        for entry in self.entries():
            if entry.finished and filecmp.cmp(file, entry.path, shallow=False):
                return entry.path
        target = self.picture_path(self.free_name(file.stem))
        with replacing(target) as temporary:
            shutil.copyfile(file, temporary)
        if edits := records.load(self.companions(file).edits):
            records.store(self.companions(target).edits, edits)
        return target

    def delete(self, path: Path) -> Deletion:
        """Set a picture or a shot aside. This needs no free space."""
        paths = [path]
        if path.is_file():
            paths += [each for each in self.companions(path) if each.exists()]
        trash = self._own_scratch or self._scratch
        moves = []
        for each in paths:
            name = next(name for name in numbered(each.name) if not (trash / name).exists())
            moves.append((each, each.rename(trash / name)))
        return Deletion(tuple(moves))

    def undo(self, deletion: Deletion) -> None:
        (path, aside), *companions = deletion.moves
        if aside.is_dir():
            aside.rename(self.shots / self.free_name(path.name))
            return
        back = aside.rename(self.picture_path(self.free_name(path.stem)))
        places = {tuple(each.suffixes): each for each in self.companions(back)}
        for companion, aside in companions:
            aside.replace(places[tuple(companion.suffixes)])

    def purge(self, deletion: Deletion) -> None:
        """Make a deletion final, and free its space."""
        for _, aside in deletion.moves:
            _remove(aside)

    def last_viewing(self, file: Path, slices: int) -> Viewing | None:
        return restore(records.load(self.companions(file).viewing), slices)

    def remember(self, file: Path, viewing: Viewing, shown: np.ndarray | None = None) -> None:
        """Keep a file's view, and make `shown` its thumbnail. The file itself is not touched."""
        with suppress(OSError):
            companions = self.companions(file)
            records.store(companions.viewing, asdict(viewing))
            if shown is not None and self.holds(file):
                _store_thumbnail(shown, companions.thumbnail)

    def thumbnail(self, file: Path) -> np.ndarray:
        """A small RGB picture of the file as it was last seen."""
        cached = self.companions(file).thumbnail
        with suppress(OSError), Image.open(cached) as image:
            return np.asarray(image.convert("RGB"))
        scene = focalfmt.read(file)
        if scene.view:
            pixels = engine.Refocuser(scene).render_view(scene.view, max_side=THUMBNAIL_SIDE)
        else:
            pixels = scene.picture.pixels((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
        return _store_thumbnail(eight_bits(pixels), cached)

    def companions(self, file: Path) -> Companions:
        """The size is part of the key, so that a new file under an old name starts afresh."""
        place = file.name if self.holds(file) else str(file.resolve())
        key = hashlib.sha256(ascii((place, file.stat().st_size)).encode()).hexdigest()[:24]
        endings = ".json", ".jpg", ".notes.json", ".edits.json"
        return Companions(*(self._views / f"{key}{ending}" for ending in endings))


def numbered(stem: str) -> Iterator[str]:
    """garden, garden-2, garden-3 and so on."""
    yield stem
    yield from (f"{stem}-{number}" for number in itertools.count(2))


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def _store_thumbnail(pixels: np.ndarray, path: Path) -> np.ndarray:
    image = Image.fromarray(pixels)
    image.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
    with suppress(OSError), replacing(path) as temporary:
        image.save(temporary, "JPEG", quality=88)
    return np.asarray(image)
