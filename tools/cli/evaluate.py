"""fstk evaluate: how well a file reconstructs the frames that it was made from."""

from __future__ import annotations

import json
from pathlib import Path

from engine.errors import InputError
from tools.cli import arguments, console, outputs


def register(commands: arguments.Commands) -> None:
    parser = arguments.add_command(
        commands,
        "evaluate",
        run,
        summary="compare each reconstructed slice with the frame that was shot",
        details="It prints PSNR and SSIM for each slice, and draws a comparison sheet.",
        examples=[
            "fstk evaluate garden.fstk burst/",
            "fstk evaluate garden.fstk burst/ -o sheet.png --json",
        ],
    )
    add = parser.add_argument
    arguments.add_file(parser)
    add("inputs", nargs="+", type=Path, metavar="INPUT", help="the frames, as given to convert")
    add(
        "-o",
        "--output",
        type=Path,
        metavar="SHEET",
        help="the picture to write; default: NAME-comparison.jpg beside NAME.fstk",
    )
    add("--max-side", type=arguments.count, metavar="PIXELS", help="default: full size")
    add("--json", action="store_true", help="print JSON, for other programs")
    arguments.add_runtime(parser)


def run(options: arguments.Options) -> None:
    from statistics import fmean

    import focalfmt
    from engine.outputs.save import check_format, save_picture
    from tools.evaluation import comparison_sheet, evaluate

    scene = focalfmt.read(options.file)
    if len(set(scene.sources)) < 2:
        raise InputError(f"{options.file}: it names no burst of frames to compare it with")
    sheet = options.output or _default_sheet(options.file, options.inputs)
    with outputs.folder(sheet.parent), console.progress() as progress:
        outputs.check(sheet, inputs=[options.file, *options.inputs])
        check_format(sheet)
        scores = evaluate(
            scene, options.inputs, max_side=options.max_side, notify=console.note, progress=progress
        )
        psnr, ssim = fmean(score.psnr for score in scores), fmean(score.ssim for score in scores)
        subtitle = f"Mean of {len(scores)} slices: PSNR {psnr:.1f} dB, SSIM {ssim:.3f}"
        with outputs.blamed_on(sheet):
            save_picture(comparison_sheet(scores, subtitle), sheet, scene)
    if options.json:
        keys = "slice", "source", "psnr", "ssim"
        rows = [{key: getattr(score, key) for key in keys} for score in scores]
        report = {"psnr": psnr, "ssim": ssim, "slices": rows, "sheet": str(sheet)}
        print(json.dumps(report, indent=2))
        return
    console.result("slice  PSNR dB    SSIM  frame")
    for score in scores:
        console.result(f"{score.slice:5}{score.psnr:9.2f}{score.ssim:8.4f}  {score.source}")
    console.result(f" mean{psnr:9.2f}{ssim:8.4f}")
    console.result(f"{sheet}: the comparison sheet")


def _default_sheet(file: Path, inputs: list[Path]) -> Path:
    """Beside the file, but never among the frames, where it would pass for one of them."""
    folders = {(path if path.is_dir() else path.parent).resolve() for path in inputs}
    among_frames = file.parent.resolve() in folders
    return file.parent / ("comparison" if among_frames else "") / f"{file.stem}-comparison.jpg"
