"""From the paths that a user gave to the files that make up the burst, in order."""

from __future__ import annotations

import glob
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path, PurePath

from engine.inputs import archive
from engine.inputs.formats import KIND_OF_SUFFIX, SUFFIXES, kind_of_content
from engine.inputs.names import natural_order, sorted_as_text
from engine.inputs.source import Source, printable, reading, refusal, some_of
from engine.model.frames import Notify

SYSTEM_FOLDERS = ("__MACOSX", "@eaDir", "$RECYCLE.BIN", "System Volume Information")
PREVIEW_SUFFIXES = (".thm", ".lrv", ".bak", ".tmp", ".part")  # pictures inside, but never frames


def list_sources(paths: Sequence[Path], notify: Notify) -> list[Source]:
    """Files keep the order given, unless that is merely how a shell sorts names."""
    paths = [match for path in paths for match in expand(path)]
    labels = [str(path) for path in paths]
    if sorted_as_text(labels):
        paths = [paths[i] for i in natural_order(labels)]
    if len(paths) == 1:
        return _sources_in(paths[0], notify)
    loose = {path: Source.of_file(path) for path in paths if not path.is_dir()}
    usable = choose_frames(list(loose.values()), notify, named=True)
    if not usable:
        if len(loose) == len(set(paths)):
            raise refusal(some_of(labels), "none of these is a picture or a video")
        return [s for path in paths if path not in loose for s in _sources_in(path, notify)]
    left_out([f"{path.name}/" for path in paths if path not in loose], "folders", notify)
    chosen = set(usable)
    paths = [path for path in paths if loose.get(path) in chosen]
    if sorted_as_text(labels):  # once more, since litter hides a counter's roll-over
        paths = [paths[i] for i in natural_order([str(path) for path in paths])]
    return [source for path in paths for source in _sources_in(path, notify)]


def expand(path: Path) -> list[Path]:
    """The path itself, or what it matches if it is a wildcard that the shell left alone."""
    text = str(path)
    if not os.path.lexists(text):
        text = os.path.expanduser(text)  # noqa: PTH111 (Path.expanduser raises on "~$name")
    if os.path.exists(text):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        if not Path(text).is_dir() and not Path(text).is_file():
            raise refusal(text, "not a regular file or a folder")
        return [Path(text)]
    # Brackets are more often part of a name than a set of characters, so that is tried first.
    folder, name = os.path.split(text)
    patterns = [text.replace("[", "[[]"), str(Path(glob.escape(folder), name)), text]
    any_case = "".join(f"[{c.lower()}{c.upper()}]" if c.isalpha() else c for c in path.suffix)
    if "*" in text or "?" in text:
        patterns.append(patterns[0].removesuffix(path.suffix) + any_case)
    for pattern in patterns:
        if matches := sorted(glob.glob(pattern)):  # noqa: PTH207 (patterns may be absolute)
            return [Path(match) for match in matches]
    wildcard = "*" in text or "?" in text
    raise refusal(text, "no file matches this pattern" if wildcard else "no such file or folder")


def is_hidden(name: str) -> bool:
    return (name.startswith(".") and name not in (".", "..")) or name in SYSTEM_FOLDERS


def folder_contents(folder: Path) -> tuple[list[Source], list[Path]]:
    """A folder's files, and the subfolders that are not the system's own."""
    with reading(str(folder)):
        entries = sorted(folder.iterdir())
        files = [
            Source.of_file(entry)
            for entry in entries
            if entry.is_file() or (not entry.exists() and not is_hidden(entry.name))
        ]
        return files, [entry for entry in entries if entry.is_dir() and not is_hidden(entry.name)]


def kind_of_name(source: Source) -> str | None:
    return None if is_hidden(source.name) else KIND_OF_SUFFIX.get(source.suffix)


def choose_frames(files: Sequence[Source], notify: Notify, *, named: bool = False) -> list[Source]:
    """Leave out litter, and all but one copy of each shot. `named` files may have any suffix."""
    kinds = {file: kind_of_name(file) for file in files}
    for file in files:
        if kinds[file] is None and not is_hidden(file.name) and (named or not file.suffix):
            kinds[file] = kind_of_content(file) if file.suffix not in PREVIEW_SUFFIXES else None
    usable = {file: kind for file, kind in kinds.items() if kind}
    if not usable:
        return []
    left_out([file.name for file in files if file not in usable], "not frames", notify)

    def leave_out(unwanted: set[Source], reason: str) -> None:
        left_out([file.name for file in usable if file in unwanted], reason, notify)
        for file in unwanted:
            del usable[file]

    packed = {file for file, kind in usable.items() if kind in ("video", "zip")}
    raw = {file for file, kind in usable.items() if kind == "RAW"}
    developed = set(usable) - packed - raw
    if len(developed) + len(raw) > 1:
        leave_out(packed, "the still pictures are used")
    elif packed:
        leave_out(developed | raw, "a lone picture beside a video or zip")
        return list(usable)
    if len(developed) >= len(raw):
        leave_out(raw, "RAW copies; name only those to use them")
    else:
        leave_out(developed, "the RAW files are used")
    leave_out(_second_copies(usable), "copies in another format")
    return list(usable)


def in_natural_order(files: Sequence[Source]) -> list[Source]:
    return [files[i] for i in natural_order([file.name for file in files])]


def _second_copies(kinds: dict[Source, str]) -> set[Source]:
    """Of files that differ only in format, all but the one in the burst's commonest format."""
    counts, preference = Counter(kinds.values()), list(SUFFIXES)
    best: dict[PurePath, str] = {}
    for file in sorted(kinds, key=lambda f: (-counts[kinds[f]], preference.index(kinds[f]))):
        best.setdefault(PurePath(file.label).with_suffix(""), kinds[file])
    return {file for file in kinds if best[PurePath(file.label).with_suffix("")] != kinds[file]}


def _sources_in(path: Path, notify: Notify) -> list[Source]:
    if path.is_dir():
        return _sources_in_folder(path, notify)
    if path.suffix.lower() == ".zip":
        return _sources_in_zip(path, notify)
    return [Source.of_file(path)]


def _sources_in_folder(folder: Path, notify: Notify) -> list[Source]:
    files, subfolders = folder_contents(folder)
    frames = choose_frames(files, notify)
    if not frames and len(subfolders) == 1 and not subfolders[0].is_symlink():
        return _sources_in_folder(subfolders[0], notify)
    if not frames and subfolders:
        raise refusal(str(folder), "no pictures here, only folders; name one, or use --batch")
    if not frames:
        raise refusal(str(folder), "no pictures in this folder" if files else "the folder is empty")
    left_out([f"{subfolder.name}/" for subfolder in subfolders], "folders", notify)
    if len(frames) == 1:
        return _sources_in(Path(frames[0].label), notify)
    return in_natural_order(frames)


def _sources_in_zip(path: Path, notify: Notify) -> list[Source]:
    folders = archive.members(path)
    counts = {
        folder: sum(kind_of_name(file) not in (None, "zip") for file in files)
        for folder, files in folders.items()
        if not any(map(is_hidden, folder.parts))
    }
    stacks = [f for f in counts if counts[f] > 1] or [f for f in counts if counts[f]]
    if not stacks:
        raise refusal(str(path), "no pictures in this zip")
    top = min(stacks, key=lambda folder: len(folder.parts))
    if not all(folder.is_relative_to(top) for folder in stacks):
        names = some_of([str(folder) for folder in stacks])
        raise refusal(str(path), f"pictures in several folders ({names}); unpack it for --batch")
    others = [f"{folder}/" for folder in folders if folder != top and folder.parts]
    others += [file.name for f in folders if f != top and not f.parts for file in folders[f]]
    left_out(others, "elsewhere in the zip", notify)
    return in_natural_order(choose_frames(folders[top], notify))


def left_out(names: Sequence[str], reason: str, notify: Notify) -> None:
    if names:
        notify(printable(f"left out {some_of(names)} ({reason})"))
