"""fstk capture: sweep a camera's focus and convert the frames."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

from tools.cli import arguments, console, outputs
from tools.cli.convert import convert, write


def register(commands: arguments.Commands) -> None:
    parser = arguments.add_command(
        commands,
        "capture",
        run,
        summary="shoot a focus sweep with a camera, and convert it",
        details="Frames go to a folder beside OUT first. If the conversion fails, they stay there.",
        examples=[
            "fstk capture --camera picamera -o desk.fstk",
            "fstk capture --camera simulated -o garden.fstk",
        ],
    )
    add = parser.add_argument
    add("-o", "--output", required=True, type=Path, metavar="OUT", help="the .fstk file to write")
    add(
        "--camera",
        choices=("picamera", "uvc", "simulated"),
        help="a Raspberry Pi's, a USB webcam or the simulated one; default: the first of these "
        "that is present",
    )
    add(
        "--slices",
        type=arguments.count,
        metavar="N",
        help="frames; default: as many as the scene and the lens's depth of field call for",
    )
    add("--device", type=int, metavar="N", help="which of several cameras, counted from 0")
    add(
        "--nearest",
        type=arguments.positive,
        metavar="METRES",
        help="sweep from here to infinity, on a camera that knows distances; default: from the "
        "nearest subject to the farthest",
    )
    add("--size", type=arguments.size, metavar="WxH", help="of the frames; default: the camera's")
    arguments.add_megapixels(parser)
    arguments.add_runtime(parser)


def run(options: arguments.Options) -> None:
    import focalfmt
    from engine.cameras import available_cameras, open_camera, record

    path = options.output
    outputs.check(path, suffixes=[".fstk"])
    kind = options.camera or available_cameras()[0]
    given = {name: getattr(options, name) for name in ("device", "nearest", "size")}
    settings = {name: value for name, value in given.items() if value is not None}
    with outputs.blamed_on(path):
        folder = Path(tempfile.mkdtemp(prefix=f"{path.stem}-frames-", dir=path.parent))
    try:
        with open_camera(kind, **settings) as camera, console.progress() as progress:
            frames = record(camera, folder, options.slices, progress=progress)
            console.note(f"{camera.label}: shot {len(frames)} frames")
            for remark in camera.remarks():
                console.note(f"{camera.label}: {remark}")
    except BaseException:  # half a sweep is no shot
        shutil.rmtree(folder, ignore_errors=True)
        raise
    try:
        write(convert(frames, order="near-first", megapixels=options.megapixels), path)
        focalfmt.read(path)
    except BaseException:
        console.note(f"the frames are kept in {folder}, for fstk convert")
        raise
    shutil.rmtree(folder)
