"""`make test-wheels`: `focalfmt[all]` installs without a compiler on every system that we name."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
OLDEST, NEWEST = "3.11", "3.14"
SYSTEMS = [  # uv's name, Python, and the oldest macOS
    ("x86_64-pc-windows-msvc", OLDEST, None),
    ("x86_64-pc-windows-msvc", NEWEST, None),
    ("aarch64-apple-darwin", OLDEST, "13.0"),
    ("aarch64-apple-darwin", NEWEST, "14.0"),
    ("x86_64-apple-darwin", OLDEST, "13.0"),
    ("x86_64-apple-darwin", "3.13", "13.0"),  # ONNX Runtime has no later wheel for Intel Macs
    ("x86_64-manylinux_2_28", OLDEST, None),
    ("x86_64-manylinux_2_28", NEWEST, None),
]


def resolves(system, python, macos):
    """By uv, since pip judges a requirement's markers by the machine that it runs on."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--extra", "all"]
    command += ["--only-binary", ":all:", "--python-platform", system, "--python-version", python]
    variables = os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {})
    run = subprocess.run(command, cwd=ROOT, env=variables, capture_output=True, text=True)
    print(f"{system}, Python {python}: {run.stderr if run.returncode else 'wheels'}", flush=True)
    return not run.returncode


if __name__ == "__main__":
    sys.exit(sum(not resolves(*system) for system in SYSTEMS))
