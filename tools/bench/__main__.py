"""The benchmark's command line and its table."""

from __future__ import annotations

import json
import os
import platform
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from importlib.metadata import version
from itertools import chain, tee
from pathlib import Path

from tools.bench.parts import GROWTH, ON_A_STACK, Bench, Figure, whole_set
from tools.bench.process import Failed
from tools.cli import arguments, console

PARTS = [*ON_A_STACK, *GROWTH]


def main(words: Sequence[str]) -> int:
    """Print each figure as it comes. A missed bar is reported, and is no failure."""
    options = _parse(words)
    print(_machine())
    results: dict[str, list[dict[str, object]]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        work = options.work or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        bench = Bench(work, options.focusweave, options.repeats, options.shrink)
        try:
            for title, figures in _sections(bench, options.folders, options.only):
                print(f"\n{console.printable(title):49}{'bar':>6}{'aim':>6}", flush=True)
                for figure in figures:
                    print(_line(figure), flush=True)
                    results.setdefault(title, []).append(asdict(figure))
        except Failed as error:
            console.fail(str(error))
            return 1
    if options.json:
        options.json.write_text(json.dumps({"machine": _machine(), "results": results}, indent=2))
    return 0


def _parse(words: Sequence[str]) -> arguments.Options:
    parser = arguments.Parser(
        prog="python -m tools.bench",
        description="Time converting and refocusing against the yardsticks.",
        epilog='example:\n  make bench STACKS="stacks/*" OPTIONS="--only convert,stages"',
    )
    add = parser.add_argument
    add("folders", nargs="*", type=Path, metavar="FOLDER", help="default: 5 simulated 12 MP frames")
    add("--only", type=arguments.names, default=PARTS, help=f"any of {','.join(PARTS)}")
    add("--repeats", type=arguments.count, default=3, metavar="N", help="default: 3")
    add("--focusweave", default="focusweave", metavar="COMMAND", help="the focus stacker")
    add("--work", type=Path, metavar="DIR", help="keep simulated frames here for the next run")
    add("--json", type=Path, metavar="FILE", help="write the figures here too")
    add(
        "--shrink",
        type=arguments.positive,
        default=1,
        metavar="N",
        help="simulate frames with N times fewer pixels, for a quick trial",
    )
    options = parser.parse(words)
    if unknown := set(options.only) - set(PARTS):
        parser.error(f"there is no part {min(unknown)!r}; choose from {','.join(PARTS)}")
    for path in options.folders:
        if not path.exists():
            parser.error(f"{path}: no such folder")
    options.folders = [path for path in options.folders if path.is_dir()]
    return options


def _sections(
    bench: Bench, folders: Sequence[Path], only: Sequence[str]
) -> Iterator[tuple[str, Iterator[Figure]]]:
    if parts := [part for name, part in ON_A_STACK.items() if name in only]:
        stacks = []
        for folder in folders or [bench.simulated(5, 12)]:
            shown, kept = tee(chain(*(part(bench, folder) for part in parts)))
            yield folder.name, shown
            stacks.append(list(kept))
        if len(stacks) > 1:
            yield f"all {len(stacks)} stacks", whole_set(stacks)
    if growths := [part for name, part in GROWTH.items() if name in only]:
        yield "growth, on simulated frames", chain(*(part(bench) for part in growths))


def _line(figure: Figure) -> str:
    limits = "".join(f"{'' if limit is None else limit:>6}" for limit in (figure.bar, figure.aim))
    verdict = ""
    if figure.bar is not None:
        verdict = "met" if figure.meets(figure.bar) else "MISSED"
    if figure.aim is not None and figure.meets(figure.aim):
        verdict = "aim met"
    value = f"{figure.value:8.{0 if figure.unit == 'MB' else 2}f} {figure.unit:5}"
    return f"  {figure.name:33}{value}{limits}  {verdict:9}{figure.detail}".rstrip()


def _machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if "model name" in line).partition(": ")[2]
    software = f"Python {platform.python_version()}, onnxruntime {version('onnxruntime')}"
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, {software}"


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
