"""fstk export: the contents of a .fstk file, in formats that other software opens."""

from __future__ import annotations

from contextlib import nullcontext
from functools import partial
from pathlib import Path

from engine.errors import InputError
from tools.cli import arguments, console, outputs

# Each option that names a file: the suffixes that it takes (none: any picture's), and its help.
FILES = {
    "all_in_focus": ((), "the picture with everything sharp: .jpg, .png, .webp or .tif"),
    "depth": ((".png",), "a 16-bit PNG in which 0 is slice 0 and 65535 the last slice"),
    "depth_jpeg": ((".jpg", ".jpeg"), "the all-in-focus JPEG, with its depth as GDepth metadata"),
    "sweep": ((".mp4", ".gif", ".webp"), "a focus pull, there and back: .mp4, .gif or .webp"),
    "page": ((".html", ".htm"), "one HTML file that holds the viewer and this file"),
}


def register(commands: arguments.Commands) -> None:
    parser = arguments.add_command(
        commands,
        "export",
        run,
        summary="write pictures, depth, a focus pull or a web page",
        details="Give any number of outputs. If one of them fails, none is written.",
        examples=[
            "fstk export garden.fstk --all-in-focus sharp.jpg --depth depth.png",
            "fstk export garden.fstk --slices slices/",
            "fstk export garden.fstk --page garden.html --sweep pull.mp4 --aperture 2",
        ],
    )
    add = parser.add_argument
    arguments.add_file(parser)
    for name, (_, text) in FILES.items():
        add(_flag(name), type=Path, metavar="PATH", help=text)
    add("--slices", type=Path, metavar="DIR", help="slice_000.png and so on, from near to far")
    add(
        "--aperture",
        type=arguments.aperture,
        metavar="A",
        help="a number, or auto; default: 1, as shot, for the slices and the sweep, "
        "and the stored or automatic one for the page",
    )
    add(
        "--max-side",
        type=arguments.count,
        metavar="PIXELS",
        help="default: full size, but screen size for the sweep",
    )
    arguments.add_keep_location(parser)
    arguments.add_runtime(parser)


def run(options: arguments.Options) -> None:
    import engine
    import focalfmt
    from engine.outputs.save import check_format
    from tools.export import WRITERS, Export, write_slice

    files = {name: path for name in FILES if (path := getattr(options, name))}
    if not files and not options.slices:
        raise InputError(f"nothing to export: give {', '.join(map(_flag, FILES))} or --slices")
    scene = focalfmt.read(options.file)
    longest = max(scene.width, scene.height)
    numbers = range(scene.slices if options.slices else 0)
    digits = max(3, len(str(scene.slices - 1)))
    jobs = [(path, WRITERS[name], FILES[name][0]) for name, path in files.items()] + [
        (options.slices / f"slice_{n:0{digits}}.png", partial(write_slice, number=n), ())
        for n in numbers
    ]
    with outputs.folder(options.slices) if options.slices else nullcontext():
        taken = set()
        for path, _, suffixes in jobs:
            outputs.check(path, inputs=[options.file], suffixes=suffixes)
            if not suffixes:
                check_format(path, min(options.max_side or longest, longest))
            if path.resolve() in taken:
                raise InputError(f"{path}: two outputs have this name")
            taken.add(path.resolve())
        export = Export(
            scene,
            engine.Refocuser(scene),
            title=options.file.stem,
            aperture=options.aperture,
            max_side=options.max_side,
            keep_location=options.keep_location,
            notify=console.note,
        )
        with console.progress() as progress, outputs.together() as add:
            for done, (path, write, _) in enumerate(jobs):
                share = console.part(progress, done / len(jobs), (done + 1) / len(jobs))
                share(path.name, 0)
                add(path, partial(write, export, progress=partial(share, path.name)))
    for path in files.values():
        console.result(f"{path}: {console.file_size(path)}")
    if options.slices:
        console.result(f"{options.slices}: {scene.slices} slices")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
