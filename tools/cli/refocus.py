"""fstk refocus: one picture from a .fstk file."""

from __future__ import annotations

from pathlib import Path

from engine.errors import InputError
from tools.cli import arguments, console, outputs


def register(commands: arguments.Commands) -> None:
    parser = arguments.add_command(
        commands,
        "refocus",
        run,
        summary="render a picture with a new focus and aperture",
        details="Focus is counted in slices, and slice 0 is nearest.",
        examples=[
            "fstk refocus garden.fstk --focus 3.5 --aperture 2 -o portrait.jpg",
            "fstk refocus garden.fstk --focus 0-1,7-9 -o both.png",
            "fstk refocus garden.fstk --at 640,480 -o flower.jpg",
        ],
    )
    add = parser.add_argument
    arguments.add_file(parser)
    add(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="OUT",
        help="the picture to write: .jpg, .png, .webp or .tif",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--focus",
        help="a plane (3 or 3.5), a range (2-5), several ranges (0-1,7-9), or all; "
        "default: what is in the centre",
    )
    where.add_argument(
        "--at",
        type=arguments.point,
        action="append",
        metavar="X,Y",
        help="focus on what is at this pixel, from the top left; repeat for several",
    )
    add(
        "--aperture",
        type=arguments.not_negative,
        default=1.0,
        metavar="A",
        help="multiplies every blur radius: 1 is as shot (default), 0 is a pinhole",
    )
    add(
        "--without",
        type=arguments.names,
        action="extend",
        default=[],
        metavar="EFFECTS",
        help="switch off any of dual,bokeh,occlusion,vignetting",
    )
    add("--max-side", type=arguments.count, metavar="PIXELS", help="default: full size")
    arguments.add_keep_location(parser)
    arguments.add_runtime(parser)


def run(options: arguments.Options) -> None:
    import engine
    import focalfmt
    from engine.outputs.save import check_format, save_picture

    outputs.check(options.output, inputs=[options.file])
    scene = focalfmt.read(options.file)
    longest = max(scene.width, scene.height)
    check_format(options.output, min(options.max_side or longest, longest))
    refocuser = engine.Refocuser(scene)
    try:
        focus = options.focus
        if focus is None:
            points = options.at or [(scene.width // 2, scene.height // 2)]
            planes = sorted(refocuser.focus_at(x, y) for x, y in points)
            focus = [(plane, plane) for plane in planes]
        picture = refocuser.render(
            focus, options.aperture, max_side=options.max_side, without=options.without
        )
    except InputError as error:
        raise InputError(f"{options.file}: {error}") from error
    with outputs.blamed_on(options.output):
        save_picture(picture, options.output, scene, keep_location=options.keep_location)
    shown = options.focus or ",".join(f"{plane:.2f}" for plane, _ in focus)
    console.result(f"{options.output}: focus {shown}, aperture {options.aperture:g}")
