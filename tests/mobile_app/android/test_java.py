"""Compiles our Java against a fake Android, checks the fake, and runs both in a JVM."""

import ast
import os
import re
import shutil
import subprocess
import sys
from functools import cache
from importlib.metadata import distribution
from itertools import takewhile
from pathlib import Path

import pytest

HERE = Path(__file__).parent
OURS = HERE.parents[2] / "mobile_app/android/java"
# The stubs do not tell a primitive from its box, and at times give a type variable as its bound.
ALIKE = {"int": "Integer", "long": "Long", "float": "Float", "boolean": "Boolean", "T": "Object"}


@pytest.fixture(scope="module")
def classes(tmp_path_factory):
    if not shutil.which("javac"):
        pytest.skip("needs the system package default-jdk-headless")
    folder = tmp_path_factory.mktemp("classes")
    sources = [*OURS.rglob("*.java"), *(HERE / "fakes").rglob("*.java")]
    strictly = ["--release", "8", "-Xlint:all,-serial,-options,-cast", "-Werror"]
    subprocess.run(
        ["javac", "-J-XX:TieredStopAtLevel=1", *strictly, "-d", folder, *sources], check=True
    )
    return folder


def test_the_camera_and_the_bridge_work_through_pyjnius(classes):
    """In a process of its own, because a JVM takes over signals and can never be unloaded."""
    home = os.environ.get("JAVA_HOME") or str(Path(shutil.which("javac")).resolve().parents[1])
    scenarios = [HERE / "in_jvm/camera.py", HERE / "in_jvm/exchange.py"]
    run = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            "-pno:faulthandler",
            "-pno:cacheprovider",
            *scenarios,
        ],
        env=os.environ | {"JAVA_HOME": home, "CLASSPATH": str(classes)},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert run.returncode == 0, run.stdout + run.stderr
    assert "skipped" not in run.stdout


def test_every_member_of_the_fake_exists_in_android_with_the_same_types(classes):
    files = sorted((classes / "android").rglob("*.class"))
    listing = subprocess.check_output(["javap", "-public", *files], text=True)
    members = list(fake_members(listing))
    assert len(members) > 100
    unknown = [each for each in members if each[1:] not in real_members(each[0])]
    assert not unknown, "\n".join(map(str, unknown))


def fake_members(listing):
    """(class, name, types): a field's type, or a method's parameters and then its result."""
    for owner, body in re.findall(r"(?:class|interface) ([\w.$]+).*\{\n((?:  .*\n)*)\}", listing):
        for line in body.splitlines():
            if field := re.search(r"(\S+) (\w+);", line if "(" not in line else ""):
                yield owner, field[2], (java_type(field[1]),)
            elif method := re.search(r"(\S+) (\w+)\((.*)\)", line):
                types = [*filter(None, method[3].split(", ")), method[1]]
                yield owner, method[2], tuple(map(java_type, types))


def java_type(text):
    text = re.sub(r"[\w.$]+[.$]|<\?.*>", "", text)
    text = re.sub(r"<(?!Boolean|Integer|Float|Long).*>", "", text)
    return ALIKE.get(text, text)


def stub_type(node):
    """The same short form as `java_type`, from an annotation such as `int | java.jint`."""
    choices = ast.unparse(node).replace(" | None", "").split(" | ")
    text = choices[0] if choices[0] == "java.lang.Object" else choices[-1]
    text = re.sub(r"[\w.]+\.", "", text)
    text = re.sub(r"^ClassVar\[(.*)\]$", r"\1", text)
    text = re.sub(r"\b_\w+__T\b", "Object", text)
    text = re.sub(r"^JavaArray\[(\w+)\]$", r"\1()", text).replace("JavaArrayJInt", "int()")
    text = re.sub(r"^(\w+)\[(Boolean|Integer|Float|Long)\]$", r"\1<\2>", text)
    text = re.sub(r"\[.*\]", "", text).replace("()", "[]")
    plain = {"None": "void", "str": "String", "bool": "Boolean", "int": "Integer", "float": "Float"}
    return plain.get(text, text)


@cache
def real_members(name):
    """(name, types) of a class and its ancestors, from the stubs made from Android's own jar."""
    top, *rest = name.replace("$", ".").split(".")
    package = list(takewhile(str.islower, rest))
    node = stubs(top, *package)
    for part in rest[len(package) :]:
        node = next(each for each in node.body if getattr(each, "name", "") == part)
    found = set()
    for each in node.body:
        if isinstance(each, ast.AnnAssign):
            found.add((each.target.id, (stub_type(each.annotation),)))
        elif isinstance(each, ast.FunctionDef):
            arguments = [a.annotation for a in each.args.posonlyargs if a.annotation]
            types = tuple(map(stub_type, arguments))
            result = stub_type(each.returns)
            results = ["Integer", "Long"] if result == "Integer" else [result]  # both are `int`
            found |= {(each.name, (*types, result)) for result in results}
    for base in (ast.unparse(each).partition("[")[0] for each in node.bases):
        if not base.startswith(("typing.", "builtins.")):
            found |= real_members(base if base[0].islower() else ".".join([top, *package, base]))
    return found | {("toString", ("String",))}


@cache
def stubs(top, *package):
    path = Path(f"{top}-stubs", *package, "__init__.pyi")
    return ast.parse(distribution("chaquopy-stubs-android").locate_file(path).read_text())
