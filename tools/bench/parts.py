"""The benchmark's parts. Each yields figures, with the bars and aims that the project has set."""

from __future__ import annotations

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from tools.bench.process import Failed, fstk, in_alternation, job, measure

OURS, THEIRS = "convert", "focusweave"
VIEWS = 5  # timed for each repeat
PHONE_MEGAPIXELS = 11, 13  # the bars for full-size views are set for pictures of about 12 MP


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str
    bar: float | None = None
    aim: float | None = None
    detail: str = ""
    more_is_better: bool = False

    def meets(self, limit: float) -> bool:
        return self.value >= limit if self.more_is_better else self.value <= limit


@dataclass(frozen=True)
class Bench:
    work: Path  # for simulated frames and converted files
    focusweave: str
    repeats: int
    shrink: float  # divides the pixels of simulated frames

    def simulated(self, slices: int, megapixels: float) -> Path:
        """A folder of simulated frames. One from an earlier run is used again."""
        megapixels /= self.shrink
        folder = self.work / f"simulated-{slices}x{megapixels:g}MP"
        if not folder.exists():
            unfinished = self.work / "unfinished"
            shutil.rmtree(unfinished, ignore_errors=True)
            unfinished.mkdir()
            job("simulate", unfinished, slices, megapixels)
            unfinished.rename(folder)
        return folder

    @property
    def file(self) -> Path:
        return self.work / "bench.fstk"

    def conversion(self, folder: Path) -> list[object]:
        return fstk("convert", folder, "-o", self.file)


def convert(bench: Bench, folder: Path) -> Iterator[Figure]:
    if not shutil.which(bench.focusweave):
        raise Failed(
            f"{bench.focusweave} was not found: use make bench, or name it with --focusweave"
        )
    stacker = [bench.focusweave, folder, "--workers", 2, "--output", bench.work / "stacked.jpg"]
    ours, theirs = in_alternation([bench.conversion(folder), stacker], bench.repeats)
    yield Figure(OURS, ours.seconds, "s")
    yield Figure(THEIRS, theirs.seconds, "s")
    yield Figure("convert, against focusweave", ours.seconds / theirs.seconds, "x")
    yield Figure(
        "peak memory", ours.megabytes, "MB", 700, 400, f"focusweave: {theirs.megabytes:.0f} MB"
    )


def stages(bench: Bench, folder: Path) -> Iterator[Figure]:
    """Of one more conversion, whose whole process they add up to."""
    seconds, cost = job("stages", folder, bench.file)
    yield Figure("stage: starting and ending", cost.seconds - sum(seconds.values()), "s")
    for stage, spent in seconds.items():
        yield Figure(f"stage: {stage}", spent, "s")
    yield Figure("all stages", cost.seconds, "s")


def draft(bench: Bench, folder: Path) -> Iterator[Figure]:
    found, _ = job("draft", folder)
    times = f"{found['first']:.2f} s of {found['whole']:.2f} s"
    yield Figure("draft, of the whole time", found["first"] / found["whole"], "x", 0.33, 0.2, times)
    yield Figure("draft against finished scene", found["likeness"], "dB", 26, more_is_better=True)


def quick(bench: Bench, folder: Path) -> Iterator[Figure]:
    yield Figure("convert --quick", measure([*bench.conversion(folder), "--quick"]).seconds, "s")


def whole_set(stacks: Sequence[Sequence[Figure]]) -> Iterator[Figure]:
    """Times are added up over all stacks, and of each figure that has a bar the worst is given."""
    totals = {}
    for name in dict.fromkeys(figure.name for figures in stacks for figure in figures):
        own = [figure for figures in stacks for figure in figures if figure.name == name]
        if own[0].unit == "s":
            totals[name] = sum(figure.value for figure in own)
            yield Figure(name, totals[name], "s")
        elif own := [figure for figure in own if figure.bar is not None]:
            own.sort(key=lambda figure: -figure.value if figure.more_is_better else figure.value)
            yield replace(own[-1], detail=f"worst; median {median(f.value for f in own):.2f}")
    if THEIRS in totals:
        yield Figure("convert, against focusweave", totals[OURS] / totals[THEIRS], "x", 1.5, 0.7)


def refocus(bench: Bench, folder: Path) -> Iterator[Figure]:
    measure([*bench.conversion(folder), "--megapixels", 1])
    found, _ = job("small_views", bench.file, VIEWS * bench.repeats)
    yield _in_units("new focus at up to 1 MP", found, "full", 4, 2)
    yield _in_units("new focus at 640 pixels", found, "preview", 1, 0.4)
    times = f"{1000 * found['wide']:.0f} ms against {1000 * found['narrow']:.0f} ms"
    yield Figure("aperture 4 against 1", found["wide"] / found["narrow"], "x", 2, detail=times)
    yield Figure("preview against full view", found["likeness"], "dB", 38, more_is_better=True)


def full(bench: Bench, folder: Path) -> Iterator[Figure]:
    measure(bench.conversion(folder))
    found, cost = job("large_views", bench.file, VIEWS * bench.repeats)
    opened, _ = job("first_views", bench.file, VIEWS * bench.repeats)
    figures = [
        _in_units("full size at aperture 8", found, "full", 25, 10),
        Figure("peak memory of those views", cost.megabytes, "MB", 700),
        _in_units("open, and first 640-pixel view", opened, "first", 12, 6),
    ]
    if PHONE_MEGAPIXELS[0] <= found["megapixels"] <= PHONE_MEGAPIXELS[1]:
        yield from figures
    else:
        yield from (Figure(f.name, f.value, f.unit, detail=f.detail) for f in figures)


def slices(bench: Bench) -> Iterator[Figure]:
    folders = bench.simulated(20, 1), bench.simulated(200, 1)
    yield from _growth(bench, folders, "200 slices against 20", 12)


def pixels(bench: Bench) -> Iterator[Figure]:
    folders = bench.simulated(5, 5), bench.simulated(5, 50)
    name = f"{50 / bench.shrink:g} MP against {5 / bench.shrink:g}"
    yield from _growth(bench, folders, name, 10)


def _growth(
    bench: Bench, folders: tuple[Path, Path], name: str, time_bar: float
) -> Iterator[Figure]:
    small, large = in_alternation([bench.conversion(folder) for folder in folders], bench.repeats)
    times = f"{large.seconds:.2f} s against {small.seconds:.2f} s"
    peaks = f"against {small.megabytes:.0f} MB"
    yield Figure(f"{name}: time", large.seconds / small.seconds, "x", time_bar, detail=times)
    yield Figure(f"{name}: memory", large.megabytes, "MB", 700, 400, peaks)


def _in_units(name: str, seconds: dict[str, float], key: str, bar: float, aim: float) -> Figure:
    detail = f"{1000 * seconds[key]:.0f} ms; a unit took {1000 * seconds['unit']:.1f} ms"
    return Figure(name, seconds[key] / seconds["unit"], "units", bar, aim, detail)


ON_A_STACK = {
    "convert": convert,
    "stages": stages,
    "draft": draft,
    "quick": quick,
    "refocus": refocus,
    "full": full,
}
GROWTH = {"slices": slices, "pixels": pixels}
