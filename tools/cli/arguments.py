"""The argument parser, and the options and value types that several commands share."""

from __future__ import annotations

import argparse
import math
import re
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from tools.cli.console import printable

Options = argparse.Namespace
if TYPE_CHECKING:
    Commands = argparse._SubParsersAction["Parser"]

HELP_WIDTH = 79  # columns
MOST_THREADS = 256  # OpenCV starts all that it is allowed, and a slip of the finger would hang it
NEGATIVE = re.compile(r"-([\d.]|inf|nan)", re.IGNORECASE)


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, and keeps the layout of examples."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, **settings)

    @classmethod
    def for_command_line(cls) -> Parser:
        parser = cls(
            prog="fstk",
            description="Turn a focus sweep into one small file, and choose the focus afterwards.",
            epilog=_examples(
                "fstk demo -o out",
                "fstk convert burst/ -o garden.fstk",
                "fstk refocus garden.fstk --focus 0 --aperture 2 -o near.jpg",
                "fstk convert --help",
            ),
        )
        parser.add_argument("--version", action=_Version, nargs=0, help="show the version")
        return parser

    def parse(self, arguments: Sequence[str]) -> Options:
        """Parse, with values such as the one in `--at -5,3` not mistaken for options."""
        joined: list[str] = []
        for word in arguments:
            if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and NEGATIVE.match(word):
                joined[-1] += f"={word}"
            else:
                joined.append(word)
        return self.parse_args(joined)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"fstk: error: {printable(message)} (see {self.prog} --help)\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        from importlib.metadata import version

        print(f"fstk {version('focalfmt')}")
        parser.exit()


def add_command(
    commands: Commands,
    name: str,
    run: Callable[[Options], int | None],
    *,
    summary: str,
    details: str = "",
    examples: Sequence[str],
) -> Parser:
    description = textwrap.fill(f"{summary[0].upper()}{summary[1:]}. {details}", HELP_WIDTH)
    parser = commands.add_parser(
        name, help=summary, description=description, epilog=_examples(*examples)
    )
    parser.set_defaults(run=run)
    return parser


def _examples(*lines: str) -> str:
    return "\n  ".join(["examples:", *lines])


def add_file(parser: Parser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a .fstk file")


def add_runtime(parser: Parser) -> None:
    group = parser.add_argument_group("computing")
    group.add_argument("--threads", type=threads, metavar="N", help="default: one for each core")
    group.add_argument(
        "--provider", metavar="NAME", help="ONNX Runtime's execution provider; default: the CPU"
    )


def add_keep_location(parser: Parser) -> None:
    parser.add_argument(
        "--keep-location",
        action="store_true",
        help="keep the GPS position in the EXIF; by default it is left out",
    )


def add_megapixels(parser: Parser, default: float | None = None) -> None:
    parser.add_argument(
        "--megapixels",
        type=positive,
        default=default,
        metavar="N",
        help=f"first scale frames down to N million pixels; default: {default or 'full size'}",
    )


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a finite number such as 2 or 1.5")
    return value


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"must be more than 0, not {text}")
    return value


def not_negative(text: str) -> float:
    if (value := number(text)) < 0:
        raise argparse.ArgumentTypeError(f"must be 0 or more, not {text}")
    return value


def aperture(text: str) -> float | str:
    return "auto" if text.strip().lower() == "auto" else not_negative(text)


def count(text: str) -> int:
    if not (value := positive(text)).is_integer():
        raise argparse.ArgumentTypeError(f"must be a whole number, not {text}")
    return int(value)


def threads(text: str) -> int:
    if (value := count(text)) > MOST_THREADS:
        raise argparse.ArgumentTypeError(f"must be {MOST_THREADS} at most, not {text}")
    return value


def point(text: str) -> tuple[float, float]:
    parts = text.split(",")
    if len(parts) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not a pixel such as 640,480")
    return number(parts[0]), number(parts[1])


def size(text: str) -> tuple[int, int]:
    parts = re.split("[xX\N{MULTIPLICATION SIGN}]", text)
    if len(parts) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 1920x1080")
    return count(parts[0]), count(parts[1])


def names(text: str) -> list[str]:
    return [name.strip().lower() for name in text.split(",") if name.strip()]
