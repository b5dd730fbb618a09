"""fstk refocus: one picture from a .fstk file, or a copy of the file that opens at that view."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from engine.errors import InputError
from engine.model.effects import EFFECTS
from tools.cli import arguments, console, outputs

if TYPE_CHECKING:
    from engine import Refocuser
    from focalfmt import Iris, View

AS_SHOT = "shot"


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
            "fstk refocus garden.fstk --at 640,480 --aperture auto --iris 5 -o flower.jpg",
            "fstk refocus garden.fstk --through 640,900 640,500 -o path.jpg",
            "fstk refocus garden.fstk --at 640,480 --aperture auto -o shared.fstk",
        ],
    )
    arguments.add_file(parser)
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="OUT",
        help="the picture to write: .jpg, .png, .webp or .tif; "
        "or a .fstk file, which opens at this view",
    )
    _add_focus(parser)
    _add_lens(parser)
    parser.add_argument(
        "--without",
        type=arguments.names,
        action="extend",
        default=[],
        metavar="EFFECTS",
        help=f"switch off any of {','.join(EFFECTS)}",
    )
    parser.add_argument(
        "--max-side", type=arguments.count, metavar="PIXELS", help="default: full size"
    )
    arguments.add_keep_location(parser)
    arguments.add_runtime(parser)


def _add_focus(parser: arguments.Parser) -> None:
    parser.add_argument(
        "--view",
        action="store_true",
        help="start from the view that the file opens at: the stored one, "
        "or else the likely subject at the automatic aperture",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--focus",
        help="a plane (3 or 3.5), a range (2-5), several ranges (0-1,7-9), or all; "
        "default: what is in the centre",
    )
    add(
        "--at",
        type=arguments.point,
        action="append",
        metavar="X,Y",
        help="focus on what is at this pixel, from the top left; repeat for several",
    )
    add(
        "--through",
        type=arguments.point,
        nargs="+",
        action="extend",
        metavar="X,Y",
        help="tilt the plane of focus through what is at two or three pixels",
    )


def _add_lens(parser: arguments.Parser) -> None:
    add = parser.add_argument_group("lens").add_argument
    add(
        "--aperture",
        type=arguments.aperture,
        metavar="A",
        help="multiplies every blur radius: 1 is as shot (default), 0 is a pinhole, "
        "and auto is wide enough to show",
    )
    add("--iris", metavar="SHAPE", help=f"round, 5 to 9 blades, or {AS_SHOT} (default)")
    add(
        "--iris-rotation",
        type=arguments.number,
        metavar="DEGREES",
        help="turns the blades clockwise",
    )
    add(
        "--highlights",
        type=arguments.not_negative,
        metavar="GAIN",
        help="multiplies the light of lamps, from 0 to 16; default: 1",
    )


def run(options: arguments.Options) -> None:
    import engine
    import focalfmt
    from engine.outputs.save import check_format, exif_for, save_picture

    outputs.check(options.output, inputs=[options.file])
    scene, stores = focalfmt.read(options.file), options.output.suffix.lower() == ".fstk"
    longest = max(scene.width, scene.height)
    if not stores:
        check_format(options.output, min(options.max_side or longest, longest))
    elif options.max_side or options.without:
        raise InputError(f"{options.output}: --max-side and --without are only for pictures")
    refocuser = engine.Refocuser(scene)
    try:
        view = _view(options, refocuser)
        if stores:
            scene = refocuser.with_view(view)
        else:
            picture = refocuser.render_view(
                view, max_side=options.max_side, without=options.without
            )
    except InputError as error:
        raise InputError(f"{options.file}: {error}") from error
    with outputs.blamed_on(options.output):
        if stores:
            size = scene.width, scene.height
            exif = exif_for(scene, size, keep_location=options.keep_location)
            focalfmt.write(replace(scene, exif=exif.tobytes() if exif else b""), options.output)
        else:
            save_picture(picture, options.output, scene, keep_location=options.keep_location)
    console.result(f"{options.output}: {described(view, options.focus)}")


def _view(options: arguments.Options, refocuser: Refocuser) -> View:
    """What the options say, over the file's own view or the defaults."""
    scene = refocuser.scene
    start = refocuser.opening_view() if options.view else refocuser.view(0)
    focus, tilt = start.focus if options.focus is None else options.focus, start.tilt
    if options.through:
        focus, tilt = refocuser.plane_through(options.through)
    elif options.at or (options.focus is None and not options.view):
        points = options.at or [(scene.width // 2, scene.height // 2)]
        focus, tilt = [refocuser.focus_at(x, y) for x, y in points], None
    return refocuser.view(
        focus,
        start.aperture if options.aperture is None else options.aperture,
        iris=_iris(options, start.iris),
        highlights=start.highlights if options.highlights is None else options.highlights,
        tilt=tilt,
    )


def _iris(options: arguments.Options, iris: Iris | None) -> Iris | None:
    from engine.render.request import checked_iris

    if options.iris is not None:
        iris = None if options.iris.strip().lower() == AS_SHOT else checked_iris(options.iris)
    if options.iris_rotation is None:
        return iris
    if iris is None:
        raise InputError("--iris-rotation needs an iris to turn, such as --iris 5")
    return iris._replace(rotation=math.radians(options.iris_rotation))


def described(view: View, focus: str | None = None) -> str:
    """In one line. `focus` is as the user wrote it, if they did."""
    ranges = (f"{a:.2f}" if a == b else f"{a:.2f}-{b:.2f}" for a, b in view.focus)
    parts = [f"focus {focus or ','.join(ranges)}", f"aperture {view.aperture:g}"]
    if view.iris:
        parts.append(f"iris of {view.iris.blades} blades" if view.iris.blades else "round iris")
    if view.highlights != 1:
        parts.append(f"highlights {view.highlights:g}")
    if view.tilt:
        parts.append(f"tilt {view.tilt.across:z.2f} slices across and {view.tilt.down:z.2f} down")
    return ", ".join(parts)
