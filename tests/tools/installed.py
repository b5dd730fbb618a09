"""`make test-install`: the last commit, installed outside the checkout as a user would."""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

# Each command line, and what it must leave behind.
TOUR = [
    ("demo --megapixels 0.05 -o demo", ["demo/demo.fstk", "demo/sheet.jpg", "demo/demo.html"]),
    ("convert demo/burst/garden_0[159].jpg --megapixels 0.04 -o small.fstk", ["small.fstk"]),
    ("refocus small.fstk --focus 0 --aperture 2 -o near.png", ["near.png"]),
    ("export small.fstk --sweep pull.mp4 --depth-jpeg depth.jpg", ["pull.mp4", "depth.jpg"]),
    ("convert depth.jpg -o portrait.fstk", ["portrait.fstk"]),
    ("evaluate small.fstk demo/burst/garden_0[159].jpg", ["small-comparison.jpg"]),
    ("viewer", ["viewer.html"]),
    ("viewer -o focalfmt.js", ["focalfmt.js"]),
    ("validate small.fstk", []),
]


def run(*command, cwd):
    subprocess.run(command, cwd=cwd, env=ENVIRONMENT, check=True)


def install_and_tour(requirement, home):
    print(f"\ninstalling {requirement}", flush=True)
    venv.create(home / "venv", with_pip=True)
    programs = home / "venv" / "bin"
    run(programs / "pip", "install", "-q", "--disable-pip-version-check", requirement, cwd=home)
    tour(programs, home)


def tour(programs, home):
    for line, results in TOUR:
        run(programs / "fstk", *line.split(), cwd=home)
        for name in results:
            assert (home / name).stat().st_size, name


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        run("git", "clone", "--quiet", ROOT, "source", cwd=scratch)
        run(sys.executable, "-m", "build", "--quiet", "--outdir", "dist", "source", cwd=scratch)
        (wheel,) = (scratch / "dist").glob("*.whl")
        install_and_tour(str(wheel), scratch / "from-wheel")
        url = ROOT.as_uri().replace("file://", "file://localhost")  # older pips insist on a host
        install_and_tour(f"focalfmt[all] @ git+{url}", scratch / "from-git")
    print("\nboth installs work")


if __name__ == "__main__":
    main()
