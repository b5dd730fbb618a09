"""A shot that is not converted yet: a folder with its frames and a note on how to convert them.

A shot's folder goes only when its picture has been written and read back.
"""

from __future__ import annotations

import os
import shutil
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import engine
import focalfmt
from focalfmt.atomic import replacing
from mobile_app import records
from mobile_app.library import THUMBNAIL_SIDE, Library


@dataclass(frozen=True)
class Shot:
    folder: Path

    @classmethod
    def create(cls, library: Library, name: str, megapixels: float | None, **note: Any) -> Shot:
        shot = cls(library.shots / library.free_name(name))
        shot.folder.mkdir()
        try:
            records.store(shot._note_file, {"time": time.time(), "megapixels": megapixels, **note})
        except OSError:
            shot.discard()
            raise
        return shot

    @classmethod
    def of_files(
        cls, library: Library, files: Sequence[Path], megapixels: float | None, *, copies: bool
    ) -> Shot:
        """An imported burst. `copies` are ours, and move in. Other files are only ever read."""
        first = files[0]
        name = first.name if first.is_dir() else first.stem
        if not copies:
            return cls.create(library, name, megapixels, inputs=[str(file) for file in files])
        places = [Path(f"{index}", file.name) for index, file in enumerate(files)]
        shot = cls.create(library, name, megapixels, inputs=[str(place) for place in places])
        for file, place in zip(files, places, strict=True):
            (shot.folder / place).parent.mkdir()
            file.rename(shot.folder / place)
        return shot

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def note(self) -> dict[str, Any]:
        return records.load(self._note_file)

    @property
    def _note_file(self) -> Path:
        return self.folder / "shot.json"

    @property
    def imported(self) -> bool:
        """Whether the user still has the frames elsewhere."""
        return bool(self.note.get("inputs"))

    def amend(self, **fields: Any) -> None:
        note = self.note | fields
        records.store_if_possible(self._note_file, note)
        _backdate(self.folder, note)

    def inputs(self) -> list[Path]:
        """The imported files, or as much of the sweep as reached the disk."""
        if imported := self.note.get("inputs"):
            return [self.folder / each for each in imported]
        return sorted(self.folder.glob("slice_*.jpg"))

    def cover(self) -> np.ndarray | None:
        """A small picture of a frame from mid-sweep, if the app shot this itself."""
        frames = sorted(self.folder.glob("slice_*.jpg"))
        with suppress(OSError, IndexError), Image.open(frames[len(frames) // 3]) as image:
            image.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
            return np.asarray(image.convert("RGB"))
        return None

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def develop(
        self,
        library: Library,
        progress: Callable[[str, float], None],
        cancel: Callable[[], bool],
        notify: Callable[[str], None],
        draft: Callable[[focalfmt.Scene], None] | None = None,
    ) -> Path:
        """Convert the frames into a picture of the library, and only then delete them."""
        picture, note = library.picture_path(self.name), self.note
        if not _reads_back(picture):  # it does if a kill came just after it was written
            scene = engine.convert(
                self.inputs(),
                megapixels=note.get("megapixels"),
                order="auto" if self.imported else "near-first",
                progress=progress,
                cancel=cancel,
                notify=notify,
                draft=draft,
            )
            with replacing(picture) as temporary:
                focalfmt.write(scene, temporary)
                focalfmt.read(temporary)
        _backdate(picture, note)
        # Out of the library in one step, so that a kill cannot leave half of the frames there.
        library.purge(library.delete(self.folder))
        return picture


def _reads_back(picture: Path) -> bool:
    try:
        focalfmt.read(picture)
    except (OSError, focalfmt.FormatError):
        return False
    return True


def _backdate(path: Path, note: dict[str, Any]) -> None:
    """The library sorts by this time, which should be that of the shot."""
    with suppress(OSError, KeyError, TypeError):
        os.utime(path, (note["time"], note["time"]))
