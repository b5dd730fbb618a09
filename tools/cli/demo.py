"""fstk demo: convert a burst, and show what the file can give."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from tools.cli import arguments, console, outputs
from tools.cli.convert import convert, write

SLICES = 10
MEGAPIXELS = 2  # enough for the sheet and the page, and quick on a board


def register(commands: arguments.Commands) -> None:
    parser = arguments.add_command(
        commands,
        "demo",
        run,
        summary="convert a simulated burst, and draw a sheet of refocused pictures",
        details="DIR gets demo.fstk, sheet.jpg, a page to tap on, and the simulated frames.",
        examples=["fstk demo -o out", "fstk demo burst/ -o out"],
    )
    add = parser.add_argument
    add("inputs", nargs="*", type=Path, metavar="INPUT", help="your own frames, as for convert")
    add("-o", "--output", type=Path, default=Path("out"), metavar="DIR", help="default: out")
    arguments.add_megapixels(parser, MEGAPIXELS)
    arguments.add_runtime(parser)


def run(options: arguments.Options) -> None:
    import engine
    import focalfmt
    from engine.outputs.save import save_picture
    from tools.export import Export, write_page
    from tools.showcase import showcase

    file, sheet, page = (options.output / name for name in ("demo.fstk", "sheet.jpg", "demo.html"))
    with outputs.folder(options.output):
        for path in (file, sheet, page):
            outputs.check(path, inputs=options.inputs)
        frames = options.inputs or _simulate(options.output / "burst")
        write(convert(frames, megapixels=options.megapixels), file)
        scene = focalfmt.read(file)
        export = Export(scene, engine.Refocuser(scene), title=file.stem)
        origin = "frames" if options.inputs else "frames from a simulated camera"
        subtitle = (
            f"{scene.slices} {origin}, {scene.width} x {scene.height}, "
            f"kept in {console.file_size(file)}. Every picture is rendered from that file."
        )
        with console.progress() as progress, outputs.together() as add:
            drawing, paging = console.part(progress, 0, 0.8), console.part(progress, 0.8, 1)
            pixels = showcase(export.refocuser, subtitle, partial(drawing, sheet.name))
            add(sheet, partial(save_picture, pixels, scene=scene))
            add(page, partial(write_page, export, progress=partial(paging, page.name)))
    console.result(f"{sheet}: a sheet of refocused pictures")
    console.result(f"{page}: open it in a browser, and tap to refocus")


def _simulate(folder: Path) -> list[Path]:
    from PIL import Image

    from engine.outputs.save import QUALITY
    from engine.runtime import parallel
    from engine.simulator import simulate_burst

    paths = [folder / f"garden_{number:02}.jpg" for number in range(SLICES)]
    with outputs.folder(folder), console.progress() as progress, outputs.together() as add:
        burst = simulate_burst(slices=SLICES)

        def shoot(number: int) -> Image.Image:
            progress("shooting", number / SLICES)
            return Image.fromarray(burst.frame(number))

        for path, image in zip(paths, parallel(shoot, range(SLICES)), strict=True):
            add(path, partial(image.save, quality=QUALITY, subsampling=0))
    console.result(f"{folder}: {SLICES} frames from the simulated camera")
    return paths
