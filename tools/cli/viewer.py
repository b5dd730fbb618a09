"""fstk viewer: the web page that opens any .fstk file."""

from __future__ import annotations

from pathlib import Path

from tools.cli import arguments, console, outputs


def register(commands: arguments.Commands) -> None:
    parser = arguments.add_command(
        commands,
        "viewer",
        run,
        summary="write a web page that opens any .fstk file",
        details="It works offline, from a folder or any static host, and makes no request.",
        examples=["fstk viewer -o viewer.html", "fstk viewer -o focalfmt.js"],
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("viewer.html"),
        metavar="PATH",
        help="the page (.html), or its script alone for your own pages (.js); default: viewer.html",
    )


def run(options: arguments.Options) -> None:
    from engine.outputs.page import write_library, write_viewer

    path = options.output
    outputs.check(path, suffixes=(".html", ".htm", ".js"))
    with outputs.blamed_on(path):
        (write_library if path.suffix.lower() == ".js" else write_viewer)(path)
    console.result(f"{path}: {console.file_size(path)}")
