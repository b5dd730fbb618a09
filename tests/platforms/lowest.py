"""`make test-lowest`: use the product with the lowest version of each package that it declares.

Arguments replace the tests that are run afterwards: `tests` runs them all.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from tests.tools.installed import ENVIRONMENT, ROOT, tour

TESTS = [  # those that lean hardest on other people's code
    *("tests/engine/inputs", "tests/engine/test_portraits.py", "tests/engine/test_graphs.py"),
    *("tests/engine/test_save.py", "tests/focalfmt/test_conformance.py"),
    *("tests/focalfmt/test_round_trip.py", "tests/tools/study/test_study.py"),
]


def requirements():
    """With each floor of a user's packages as a pin. Those for testing stay free."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    listed = project["dependencies"] + extras["app"] + extras["study"] + extras["all"]
    floors = [line for line in listed if not line.startswith("focalfmt")]
    assert all(">=" in line.partition(";")[0] for line in floors), "every package needs a floor"
    return [line.replace(">=", "==", 1) for line in floors]


def main():
    with tempfile.TemporaryDirectory() as name:
        home, uv = Path(name), [sys.executable, "-m", "uv", "--quiet"]
        python = home / "venv/bin/python"
        subprocess.run([*uv, "venv", "--python", sys.executable, home / "venv"], check=True)
        print("installing", *requirements(), flush=True)
        install = [*uv, "pip", "install", "--python", python, "--editable", f"{ROOT}[dev]"]
        subprocess.run([*install, *requirements()], check=True)
        tour(python.parent, home)
        command = [python, "-m", "pytest", "-q", *(sys.argv[1:] or TESTS)]
        return subprocess.run(command, cwd=ROOT, env=ENVIRONMENT).returncode


if __name__ == "__main__":
    sys.exit(main())
