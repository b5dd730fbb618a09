"""Imports run one way, between packages and inside the engine, and never in a circle."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ["focalfmt", "engine", "mobile_app", "tools"]
# Each part imports only those before it. docs/architecture.md has the same list.
ENGINE = [
    "errors",
    "runtime",
    "graphs",
    "imaging",
    "model",
    "simulator",
    "cameras",
    "inputs",
    "align",
    "estimate",
    "render",
    "fit",
    "pack",
    "rgbd",
    "edit",
    "outputs",
    "pipeline",
    "doctor",
]
MAY_DRAW = {"render", "fit", "pack", "edit", "outputs", "pipeline", "doctor"}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


SOURCES = {module_name(p): p for package in PACKAGES for p in (ROOT / package).rglob("*.py")}


def imported(nodes):
    """Our own modules that these statements name."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in SOURCES)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                if node.module in SOURCES:
                    yield inner if inner in SOURCES else node.module


IMPORTS = {
    name: set(imported(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))) - {name}
    for name, path in SOURCES.items()
}


def runs_backwards(importer, target):
    (package, part), (other, other_part) = ([*n.split("."), ""][:2] for n in (importer, target))
    if package != "engine" or other != "engine":
        return PACKAGES.index(other) > PACKAGES.index(package)
    if not part or not other_part:  # the package's face imports its parts, and no part imports it
        return bool(part)
    if other_part == "render" and part not in MAY_DRAW:
        return True
    return ENGINE.index(other_part) > ENGINE.index(part)


def test_no_import_runs_the_wrong_way():
    pairs = [(name, target) for name, targets in IMPORTS.items() for target in targets]
    assert [pair for pair in pairs if runs_backwards(*pair)] == []


@pytest.mark.parametrize(
    "pair",
    [
        ("focalfmt.scene", "engine"),
        ("engine.render.request", "engine"),
        ("engine.estimate.volume", "engine.fit.state"),
        ("engine.rgbd.scene", "engine.render.lens"),
    ],
)
def test_a_wrong_import_is_noticed(pair):
    assert runs_backwards(*pair)


def test_no_imports_run_in_a_circle():
    order = list(TopologicalSorter(IMPORTS).static_order())  # raises CycleError, which names it
    assert set(order) == set(SOURCES)
