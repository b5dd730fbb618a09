"""fstk edit: a copy of a .fstk file with its depth corrected."""

from __future__ import annotations

from pathlib import Path

from engine.errors import InputError
from tools.cli import arguments, console, outputs


def register(commands: arguments.Commands) -> None:
    parser = arguments.add_command(
        commands,
        "edit",
        run,
        summary="take back a retouched depth map, or swap near and far",
        details="The result is a new file, so the original depth is never lost.",
        examples=[
            "fstk export garden.fstk --depth depth.png",
            "fstk edit garden.fstk --depth depth.png -o retouched.fstk",
            "fstk edit garden.fstk --swap -o swapped.fstk",
        ],
    )
    add = parser.add_argument
    arguments.add_file(parser)
    add("-o", "--output", required=True, type=Path, metavar="OUT", help="the .fstk file to write")
    add(
        "--depth",
        type=Path,
        metavar="MAP",
        help="this file's exported depth, retouched: black is slice 0, and white the last slice",
    )
    add("--swap", action="store_true", help="swap near and far, after taking in any map")
    arguments.add_runtime(parser)


def run(options: arguments.Options) -> None:
    import engine
    import focalfmt

    if not options.depth and not options.swap:
        raise InputError("nothing to edit: give --depth or --swap")
    inputs = [options.file, *filter(None, [options.depth])]
    outputs.check(options.output, inputs=inputs, suffixes=[".fstk"])
    scene, done = focalfmt.read(options.file), []
    if options.depth:
        before, scene = scene.visible_depth(), engine.replace_depth(scene, options.depth)
        share = (scene.visible_depth() != before).mean()
        done.append(f"new depth in {max(share, 0.001):.1%} of it" if share else "the same depth")
    if options.swap:
        if scene.dual:
            console.note("swapping drops what lies behind edges; fstk convert --order keeps it")
        scene = engine.swap_near_and_far(scene)
        done.append("near and far swapped")
    with outputs.blamed_on(options.output):
        focalfmt.write(scene, options.output)
    console.result(f"{options.output}: {console.file_size(options.output)}, {', '.join(done)}")
