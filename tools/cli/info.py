"""fstk info: what a .fstk file holds."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tools.cli import arguments, console
from tools.cli.refocus import described

if TYPE_CHECKING:
    from focalfmt import Scene, View


def register(commands: arguments.Commands) -> None:
    parser = arguments.add_command(
        commands,
        "info",
        run,
        summary="describe a .fstk file",
        examples=["fstk info garden.fstk", "fstk info garden.fstk --json"],
    )
    arguments.add_file(parser)
    parser.add_argument("--json", action="store_true", help="print JSON, for other programs")


def run(options: arguments.Options) -> None:
    import focalfmt

    scene = focalfmt.read(options.file)
    facts = _facts(scene, options.file)
    if options.json:
        print(json.dumps(facts, indent=2))
        return
    kept = {"ICC profile": "icc_profile", "EXIF": "exif", "location": "location"}
    iris = f"{facts['blades']} blades" if facts["blades"] else "round"
    apertures = f"automatic {facts['auto_aperture']:.3g}"
    if number := facts["full_frame_f_number"]:
        apertures += (
            f" (f/{number / facts['auto_aperture']:.2g} on full frame; as shot f/{number:.2g})"
        )
    lines = {
        "file": f"{options.file}, {console.file_size(options.file)}",
        "picture": "{width} x {height}, {bits} bits, {encoding}".format(**facts),
        "depth map": "{depth_width} x {depth_height}".format(**facts),
        "slices": f"{facts['slices']}, from 0 (near) to {facts['slices'] - 1} (far)",
        "blur": f"radius up to {facts['largest_blur']:.1f} pixels as shot; iris {iris}",
        "aperture": apertures,
        "opens at": scene.view and described(scene.view),
        "dual pixels": facts["dual_pixels"],
        "matte pixels": facts["matte_pixels"] or None,
        "grain": facts["grain"] and f"{facts['grain']:.2%} of white",
        "highlight pixels": facts["highlight_pixels"],
        "camera": facts["camera"],
        "taken": facts["taken"],
        "metadata": ", ".join(label for label, key in kept.items() if facts[key]) or "none",
    }
    sources = facts["sources"]
    if len(set(sources)) == 1:  # one picture and its depth map
        lines["source"], sources = sources[0], []
    for number in range(facts["slices"]):
        about = sources[number : number + 1]
        for metres in (facts["focus_distances"] or [])[number : number + 1]:
            about.append("at infinity" if metres is None else f"at {metres:.3g} m")
        lines[f"slice {number}"] = " ".join(about) or None
    for label, value in lines.items():
        if value is not None:
            console.result(f"{label:18}{value}")


def _facts(scene: Scene, path: Path) -> dict[str, Any]:
    import engine
    from engine.outputs.save import Tag, exif_for

    refocuser, matte = engine.Refocuser(scene), scene.dual.matte if scene.dual else None
    exif = exif_for(scene, (scene.width, scene.height), keep_location=True)
    rows, columns = scene.depth.shape
    distances = None
    if scene.focus_distances is not None:  # JSON has no infinity
        distances = [
            round(d, 6) if math.isfinite(d) else None for d in scene.focus_distances.tolist()
        ]
    taken = exif.get(Tag.ExifOffset, {}).get(Tag.DateTimeOriginal)
    return {
        "width": scene.width,
        "height": scene.height,
        "slices": scene.slices,
        "sources": list(scene.sources),
        "focus_distances": distances,
        "bytes": path.stat().st_size,
        "encoding": "jpeg" if scene.picture.is_jpeg else "lossless",
        "bits": 8 * scene.picture.data.itemsize,
        "depth_width": columns,
        "depth_height": rows,
        "largest_blur": round(float(scene.kernels.radius.max()) * scene.width / columns, 2),
        "blades": int(scene.kernels.blades),
        "dual_pixels": int((scene.dual.cover > 0).sum()) if scene.dual else 0,
        "highlight_pixels": int(scene.highlights.gain.any(-1).sum()) if scene.highlights else 0,
        "matte_pixels": matte.cover.size if matte else 0,
        "grain": scene.grain and round(float(scene.grain.strength.mean()), 5),
        "auto_aperture": refocuser.auto_aperture,
        "full_frame_f_number": refocuser.f_number(),
        "subject": refocuser.subject(),
        "view": scene.view and _settings(scene.view),
        "camera": _text(exif.get(Tag.Model)),
        "taken": _text(taken),
        "icc_profile": bool(scene.icc_profile),
        "exif": bool(scene.exif),
        "location": Tag.GPSInfo in exif,
    }


def _settings(view: View) -> dict[str, Any]:
    named = {"iris": view.iris and view.iris._asdict(), "tilt": view.tilt and view.tilt._asdict()}
    return vars(view) | named


def _text(value: object) -> str | None:
    return value.strip("\0 ") if isinstance(value, str) else None
