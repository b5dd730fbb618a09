"""fstk convert: frames, or a picture and its depth map, to a .fstk file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.errors import InputError
from tools.cli import arguments, console, heap, outputs

if TYPE_CHECKING:
    import numpy as np

    from engine.model.frames import Notify
    from engine.outputs.steps import Show
    from focalfmt import Scene


def register(commands: arguments.Commands) -> None:
    parser = arguments.add_command(
        commands,
        "convert",
        run,
        summary="turn a focus sweep into a .fstk file",
        details="The frames are aligned and put in order from near to far.",
        examples=[
            "fstk convert burst/ -o garden.fstk",
            "fstk convert IMG_*.HEIC --megapixels 3 -o garden.fstk",
            "fstk convert photo.jpg --depth disparity.png --near-is bright -o photo.fstk",
            "fstk convert --batch card/ -o converted/",
        ],
    )
    add = parser.add_argument
    add(
        "inputs",
        nargs="+",
        type=Path,
        metavar="INPUT",
        help="pictures, a folder, a video, a multi-page TIFF or a zip",
    )
    add(
        "-o",
        "--output",
        required=True,
        type=Path,
        metavar="OUT",
        help="the .fstk file to write; with --batch, a folder",
    )
    arguments.add_megapixels(parser)
    add(
        "--order",
        choices=("auto", "near-first", "far-first"),
        default="auto",
        help="which end of the sweep is focused nearest; default: tell from the pictures",
    )
    add(
        "--quick",
        action="store_true",
        help="skip the refinement: sooner done, with rougher outlines and highlights",
    )
    add("--no-align", action="store_true", help="take the frames as aligned already")
    add(
        "--lossless",
        action="store_true",
        default=None,
        help="store the picture without JPEG compression; the default for 16-bit and RAW frames",
    )
    add(
        "--measure",
        metavar="CODE|JSON",
        help="another focus measure: a code such as LAP2, or a study.json from fstk study",
    )
    arguments.add_keep_location(parser)
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--batch",
        action="store_true",
        help="convert each subfolder, or each burst by capture time, to a file of its own",
    )
    mode.add_argument(
        "--depth", type=Path, metavar="MAP", help="use one picture and this depth or disparity map"
    )
    add(
        "--near-is",
        choices=("bright", "dark"),
        help="which way MAP runs: bright for a disparity map (default), dark for distances",
    )
    add("-v", "--verbose", action="store_true", help="log the fit's objective after each step")
    add(
        "--save-steps",
        type=Path,
        metavar="DIR",
        help="write a numbered picture of each stage into this folder",
    )
    arguments.add_runtime(parser)


def run(options: arguments.Options) -> int:
    _refuse_idle_options(options)
    if options.batch:
        return _batch(options)
    given = [*options.inputs, *([options.depth] if options.depth else [])]
    outputs.check(options.output, inputs=given, suffixes=[".fstk"])
    if options.depth:
        scene = _from_depth(options)
    else:
        with _step_saver(options.save_steps, options.inputs) as steps:
            scene = convert(options.inputs, **_settings(options), steps=steps)
    write(scene, options.output)
    return 0


def convert(frames: Sequence[Path], **settings: Any) -> Scene:
    """`engine.convert`, with its progress and notes on stderr."""
    import engine

    with console.progress() as progress:
        stages = set()

        def report(stage: str, share: float) -> None:
            if stage == "fuse" and stage not in stages:
                heap.return_freed_memory()
            stages.add(stage)
            progress(stage, share)

        return engine.convert(frames, progress=report, **{"notify": console.note, **settings})


def write(scene: Scene, path: Path) -> None:
    import focalfmt

    with outputs.blamed_on(path):
        focalfmt.write(scene, path)
    size = f"{scene.width} x {scene.height}"
    console.result(f"{path}: {scene.slices} slices, {size}, {console.file_size(path)}")


def _refuse_idle_options(options: arguments.Options) -> None:
    if options.near_is and not options.depth:
        raise InputError("--near-is describes a depth map, so it needs --depth MAP")
    if options.depth and len(options.inputs) != 1:
        raise InputError(f"--depth goes with one picture, not {len(options.inputs)}")
    if options.depth and (options.measure or options.no_align or options.order != "auto"):
        raise InputError("--order, --no-align and --measure are for a sweep, not for --depth")
    if options.depth and options.quick:
        raise InputError("--quick skips the refinement of a sweep, and --depth has none")
    if options.depth and options.save_steps:
        raise InputError("--save-steps shows the stages of a sweep, and --depth has none")


@contextmanager
def _step_saver(folder: Path | None, inputs: Sequence[Path]) -> Iterator[Show | None]:
    """Pictures are written as they come, so that a conversion that fails leaves the early ones."""
    if folder is None:
        yield None
        return
    if folder.resolve() in {(path if path.is_dir() else path.parent).resolve() for path in inputs}:
        raise InputError(f"{folder}: the frames are there; give --save-steps a folder of its own")

    def save(name: str, pixels: np.ndarray) -> None:
        from PIL import Image

        with outputs.together() as add:
            add(folder / f"{name}.png", lambda path: Image.fromarray(pixels).save(path, "PNG"))

    with outputs.folder(folder):
        outputs.check(folder / "step.png")
        yield save


def _settings(options: arguments.Options) -> dict[str, Any]:
    measure = None
    if options.measure:
        from engine.estimate.measure import chosen_measure

        measure = chosen_measure(options.measure)
    return {
        "megapixels": options.megapixels,
        "order": options.order,
        "align": not options.no_align,
        "lossless": options.lossless,
        "quick": options.quick,
        "keep_location": options.keep_location,
        "measure": measure,
        "log": console.note if options.verbose else None,
    }


def _from_depth(options: arguments.Options) -> Scene:
    import engine

    if not options.near_is:
        console.note(f"{options.depth}: taking bright as near; if not, use --near-is dark")
    return engine.scene_from_depth(
        options.inputs[0],
        options.depth,
        near_is=options.near_is or "bright",
        megapixels=options.megapixels,
        lossless=options.lossless,
        keep_location=options.keep_location,
        notify=console.note,
    )


def _batch(options: arguments.Options) -> int:
    from engine.errors import SeveralSweeps
    from engine.inputs.batch import FoundBurst, find_bursts, split_burst

    settings = _settings(options)
    waiting = find_bursts(options.inputs, notify=console.note)
    tried: list[FoundBurst] = []
    failed = []
    with outputs.folder(options.output):
        while waiting:
            name, frames = burst = waiting.pop(0)
            try:
                path = options.output / f"{name}.fstk"
                outputs.check(path, inputs=frames)
                with _step_saver(options.save_steps and options.save_steps / name, frames) as steps:
                    scene = convert(frames, **settings, notify=_notes_of(name), steps=steps)
                write(scene, path)
            except Exception as error:  # whatever is wrong with one burst, the rest go on
                starts = error.starts if isinstance(error, SeveralSweeps) else ()
                if parts := split_burst(burst, starts, [*tried, *waiting]):
                    console.note(f"{name}: split into {len(parts)} sweeps")
                    waiting[:0] = parts
                    continue
                console.fail(f"{name}: {console.explain(error)}")
                failed.append(name)
            tried.append(burst)
    summary = f"converted {len(tried) - len(failed)} of {len(tried)}"
    console.result(f"{summary}; failed: {', '.join(failed)}" if failed else summary)
    return int(bool(failed))


def _notes_of(name: str) -> Notify:
    return lambda line: console.note(f"{name}: {line}")
