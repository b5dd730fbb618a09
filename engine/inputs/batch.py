"""The bursts on a memory card or in a folder of folders."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from engine.errors import InputError
from engine.inputs.formats import read_stills
from engine.inputs.formats.jpeg import tags_despite_damage
from engine.inputs.listing import (
    choose_frames,
    expand,
    folder_contents,
    in_natural_order,
    kind_of_name,
    left_out,
)
from engine.inputs.portraits import read_portrait
from engine.inputs.source import Source, printable, refusal, some_of
from engine.model.frames import Notify

MIN_PAUSE = 8.0  # seconds between bursts: longer than a camera stalls on a full buffer
MIN_PAUSE_WHEN_SORTED = 120.0  # seconds, in a subfolder that somebody made for one subject
PAUSE_INTERVALS = 6  # of the usual time between frames, since focusing by hand is slow and uneven
CAMERA_FOLDER = re.compile(r"[1-9][0-9]{2}\w{5}|camera|dcim", re.IGNORECASE)


class FoundBurst(NamedTuple):
    name: str  # for the output file: no two are the same, even where case is ignored
    paths: list[Path]  # for `open_burst`


def find_bursts(
    inputs: Iterable[str | os.PathLike[str]], *, notify: Notify | None = None
) -> list[FoundBurst]:
    """One burst for each subfolder, video, zip and multi-page TIFF, and for each run of pictures
    between pauses in their capture times.

    A damaged file or a locked folder is listed all the same, so that only its own burst fails.
    """
    notify = notify or (lambda line: None)
    given = [Path(path) for path in inputs]
    paths = [match for path in given for match in expand(path)]
    loose = [Source.of_file(path) for path in paths if not path.is_dir()]
    found = list(_among_files(loose, "", MIN_PAUSE, notify))
    for folder in filter(Path.is_dir, paths):
        found += _in_folder(folder, (), notify)
    if not found:
        raise refusal(some_of([str(path) for path in given]), "no bursts were found here")
    return _with_unique_names(found)


def split_burst(
    burst: FoundBurst, starts: Sequence[str], taken: Iterable[FoundBurst]
) -> list[FoundBurst]:
    """The sweeps in a burst that was refused as several, with names unlike those `taken`.

    `starts` names the frames that begin a later sweep. Those in a video, a zip or a TIFF cannot be
    parted, and then there are none.
    """
    paths = burst.paths
    cuts = [place for place, path in enumerate(paths) if printable(path.name) in starts]
    if not cuts or not cuts[0]:
        return []
    stem = burst.name.removesuffix(printable(paths[0].stem)).removesuffix("-")
    parts = [
        FoundBurst("-".join(filter(None, (stem, paths[start].stem))), paths[start:stop])
        for start, stop in pairwise([0, *cuts, len(paths)])
    ]
    return _with_unique_names([*taken, *parts])[-len(parts) :]


def _in_folder(folder: Path, below: tuple[str, ...], notify: Notify) -> Iterator[FoundBurst]:
    name = "-".join(below) or folder.resolve().name
    try:
        files, subfolders = folder_contents(folder)
    except InputError:
        yield FoundBurst(name, [folder])
        return
    presorted = bool(below) and not CAMERA_FOLDER.fullmatch(folder.name)
    pause = MIN_PAUSE_WHEN_SORTED if presorted else MIN_PAUSE
    found = list(_among_files(files, name, pause, notify))
    if presorted and found and all(len(burst.paths) > 1 for burst in found):
        # A burst's own subfolders hold its results or previews.
        left_out([f"{name}/{inner.name}/" for inner in subfolders], "folders", notify)
        subfolders = []
    elif below and not found and not subfolders:
        left_out([f"{name}/"], "no burst in it", notify)
    if found and (below or len(found) > 1 or len(found[0].paths) > 1 or not subfolders):
        yield from found
    else:  # one file beside the folders: a stack of its own, or a cover picture
        yield from (burst for burst in found if burst.name != name)
        covers = [burst.paths[0].name for burst in found if burst.name == name]
        left_out(covers, "single pictures", notify)
    for inner in subfolders:
        if not (below and inner.is_symlink()):  # deeper links could lead round in a circle
            yield from _in_folder(inner, (*below, inner.name), notify)


def _among_files(
    files: Sequence[Source], name: str, pause: float, notify: Notify
) -> Iterator[FoundBurst]:
    frames = in_natural_order([file for file in files if kind_of_name(file)])
    if not frames:
        return
    left_out([file.name for file in files if not kind_of_name(file)], "not frames", notify)
    packed = [file for file in frames if kind_of_name(file) in ("video", "zip")]
    times: dict[Source, float | None] = {}
    for file in (file for file in frames if file not in packed):
        pages, times[file] = _pages_and_time(file)
        if pages > 1:
            packed.append(file)
            del times[file]
    shots = {_stem(file) for file in times}
    live = [file for file in packed if kind_of_name(file) == "video" and _stem(file) in shots]
    left_out([file.name for file in live], "clips that belong to a still picture", notify)
    packed = [file for file in packed if file not in live]
    runs = [choose_frames(run, notify) for run in _split_at_pauses(times, pause)]
    if packed or any(len(run) > 1 for run in runs):
        singles = [run[0] for run in runs if len(run) == 1]
        packed += filter(_is_portrait, singles)
        left_out([file.name for file in singles if file not in packed], "single pictures", notify)
        runs = [run for run in runs if len(run) > 1]
    elif all(_is_portrait(run[0]) for run in runs):
        packed, runs = [run[0] for run in runs], []
    else:  # no two are close in time, so the times say nothing
        runs = [[run[0] for run in runs]]
    for run in runs:
        own = name if len(runs) == 1 else "-".join(filter(None, (name, _stem(run[0]))))
        yield FoundBurst(own or _stem(run[0]), [Path(file.label) for file in run])
    for file in packed:
        yield FoundBurst(_stem(file), [Path(file.label)])


def _stem(file: Source) -> str:
    return Path(file.name).stem


def _is_portrait(file: Source) -> bool:
    """Whether it is a photo with a depth map of its own, even a damaged one."""
    try:
        still = read_stills(file, lambda line: None)[0]
    except InputError:
        return False
    try:
        return read_portrait(still) is not None
    except InputError:
        return True


def _pages_and_time(file: Source) -> tuple[int, float | None]:
    try:
        stills = read_stills(file, lambda line: None)
    except InputError:
        return 1, tags_despite_damage(file).taken
    return len(stills), stills[0].tags.taken


def _split_at_pauses(times: dict[Source, float | None], least: float) -> list[list[Source]]:
    """Files in name order. One without a time goes with the file named before it."""
    last = next((time for time in times.values() if time is not None), 0.0)
    clock = {}
    for file, time in times.items():
        last = clock[file] = last if time is None else time
    shots = sorted({_stem(file): time for file, time in clock.items()}.values())
    gaps = sorted(later - earlier for earlier, later in pairwise(shots))
    pause = max(least, PAUSE_INTERVALS * gaps[(len(gaps) - 1) // 2]) if gaps else least
    runs: list[list[Source]] = []
    for file in sorted(clock, key=clock.__getitem__):
        if not runs or clock[file] - clock[runs[-1][-1]] > pause:
            runs.append([])
        runs[-1].append(file)
    return runs


def _with_unique_names(found: Sequence[FoundBurst]) -> list[FoundBurst]:
    unique: dict[str, FoundBurst] = {}
    for burst in found:
        name = first_choice = printable(burst.name) or "burst"
        number = 1
        while name.casefold() in unique:
            number += 1
            name = f"{first_choice}-{number}"
        unique[name.casefold()] = FoundBurst(name, burst.paths)
    return list(unique.values())
