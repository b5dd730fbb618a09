"""Feed mutated .fstk files and portrait photos to their readers.

    python -m tests.fuzz --count 100000 --photos 10000 --seed 1

Stopped early with Ctrl-C, it still reports what it reached.
"""

import argparse
import collections
import faulthandler
import resource
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

from tests.engine import fuzz as photos
from tests.focalfmt import fuzz as files

ADDRESS_SPACE = 4 << 30  # bytes
SECONDS = 120  # for one case, on a busy machine
REPORT_EVERY = 5000  # cases


def run(kind, count, seed, path, tally):
    for index, original in enumerate(kind.cases(count, seed, path), start=1):
        faulthandler.dump_traceback_later(SECONDS, exit=True)
        try:
            tally[kind.verdict(path, original)] += 1
        except Exception as error:
            tally["FAILED"] += 1
            print(f"{path.rename(path.with_stem(f'case-{index}'))}: {error!r}", file=sys.stderr)
        if index % REPORT_EVERY == 0:
            print(f"{index:,} of {count:,}", file=sys.stderr)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=20_000, help="mutated .fstk files")
    parser.add_argument("--photos", type=int, default=2_000, help="mutated portrait photos")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="fstk-fuzz-"))
    print(f"After a crash or a hang, the file at fault is in {folder}", file=sys.stderr)
    with suppress(ValueError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    faulthandler.enable()
    warnings.simplefilter("error")  # a warning would spoil the one line, or betray a NaN

    tallies = {"photo": collections.Counter(), "fstk": collections.Counter()}
    with suppress(KeyboardInterrupt):
        for kind, count, suffix in (
            (photos, arguments.photos, "photo"),
            (files, arguments.count, "fstk"),
        ):
            path = folder / f"current.{suffix}"
            run(kind, count, arguments.seed, path, tallies[suffix])
            path.unlink(missing_ok=True)
    faulthandler.cancel_dump_traceback_later()
    for suffix, tally in tallies.items():
        for outcome, count in tally.most_common():
            print(f"{count:8,} {outcome}")
        print(f"{tally.total():,} mutated {suffix} files, {tally['FAILED']} failures")
    with suppress(OSError):
        folder.rmdir()
    return int(any(tally["FAILED"] for tally in tallies.values()))


if __name__ == "__main__":
    sys.exit(main())
