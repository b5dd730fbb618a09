"""The fstk command.

Each command is a module with `register`, which describes its arguments, and `run`. Heavy
libraries are imported inside `run`, so that `--help` and `info` answer at once.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from tools.cli import console, heap
from tools.cli.arguments import Parser

INTERRUPTED = 128 + signal.SIGINT  # the exit code that shells give to Ctrl-C

# Native libraries would print their own account of a fault beside our one line.
QUIET_LIBRARIES = {"OPENCV_LOG_LEVEL": "SILENT", "OPENCV_FFMPEG_LOGLEVEL": "-8"}
# The engine spreads its work over the cores itself, and these libraries' idle threads would spin.
_NO_SPINNING = {
    "OPENBLAS_NUM_THREADS": "1",
    "OPENCV_THREAD_POOL_ACTIVE_WAIT_MAIN": "0",
    "OPENCV_THREAD_POOL_ACTIVE_WAIT_WORKER": "0",
}


def main() -> int:
    """The installed command: settle what belongs to the whole process, then run."""
    console.never_fail_on_text()
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    for name, value in _NO_SPINNING.items():
        os.environ.setdefault(name, value)
    heap.keep_freed_memory()
    if not _debugging():
        warnings.simplefilter("ignore")
        for name, value in QUIET_LIBRARIES.items():
            os.environ.setdefault(name, value)
    code = run(sys.argv[1:])
    gc.freeze()  # spares the ending process a last search for garbage through every library
    return code


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code. Any failure is one line on stderr."""
    try:
        parser = build_parser()
        if not arguments:
            parser.print_help(sys.stderr)
            return 2
        options = parser.parse(arguments)
        if getattr(options, "threads", None) or getattr(options, "provider", None):
            import engine

            engine.configure(threads=options.threads, provider=options.provider)
        code = options.run(options) or 0
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        console.fail("interrupted")
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        with suppress(OSError):
            sys.stdout.close()
        return 1
    except Exception as error:
        if _debugging():
            raise
        console.fail(console.explain(error))
        return 1


def build_parser() -> Parser:
    from tools.cli import (
        app,
        capture,
        convert,
        demo,
        doctor,
        edit,
        evaluate,
        export,
        info,
        refocus,
        study,
        validate,
        viewer,
    )

    parser = Parser.for_command_line()
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in (
        demo,
        convert,
        refocus,
        export,
        viewer,
        edit,
        info,
        validate,
        evaluate,
        capture,
        app,
        doctor,
        study,
    ):
        command.register(commands)
    return parser


def _debugging() -> bool:
    return bool(os.environ.get("FSTK_DEBUG"))


def _stop(*_: object) -> NoReturn:
    """Unwind, which removes unfinished files. Only a second Ctrl-C cuts that short."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise KeyboardInterrupt
