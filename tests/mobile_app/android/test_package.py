"""What can be checked of the APK without building it."""

import ast
import configparser
import re
import runpy
import sys
import tomllib
from importlib.metadata import distributions, requires
from xml.etree import ElementTree

import pytest
from packaging.requirements import Requirement

from engine.cameras import java
from mobile_app.android.package import PACKAGES, ROOT, forget_pip, gather

ANDROID = "{http://schemas.android.com/apk/res/android}"
MODULES = {"opencv": "cv2", "pillow": "PIL", "pyjnius": "jnius"}  # where the name differs
# Each is imported only inside a function, which does without it or says that it is missing.
OPTIONAL = {"h5py", "onnxruntime", "picamera2", "av", "rawpy", "pillow_heif", "imagecodecs"}

parser = configparser.ConfigParser(interpolation=None)
parser.read(ROOT / "buildozer.spec")
SPEC = parser["app"]
REQUIREMENTS = {each.partition("==")[0] for each in SPEC["requirements"].split(",")}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    root = tmp_path_factory.mktemp("checkout")
    gather(root / "build/android")
    return root


@pytest.fixture
def app(checkout):
    return checkout / SPEC["source.dir"]


def imports(node, deferred=False):
    """(module, whether it is imported only when a function runs)."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Import):
            yield from ((alias.name, deferred) for alias in child.names)
        elif isinstance(child, ast.ImportFrom):
            yield child.module, deferred
        elif not (isinstance(child, ast.If) and ast.unparse(child.test) == "TYPE_CHECKING"):
            yield from imports(child, deferred or isinstance(child, ast.FunctionDef))


def test_every_import_is_packed_or_required(app):
    provided = {MODULES.get(name, name) for name in REQUIREMENTS} | sys.stdlib_module_names
    missing, seen = [], set()
    for file in app.rglob("*.py"):
        for module, deferred in imports(ast.parse(file.read_bytes())):
            top, path = module.partition(".")[0], app.joinpath(*module.split("."))
            seen.add(top)
            packed = path.with_suffix(".py").exists() or (path / "__init__.py").exists()
            if not (packed or top in provided or (deferred and top in OPTIONAL)):
                missing.append(f"{file.relative_to(app)} imports {module}")
    assert missing == []
    assert {"kivy", "cv2", "jnius", *PACKAGES} <= seen


@pytest.mark.parametrize("name", ["pyfive", "tifffile"])
def test_what_a_requirement_needs_is_listed_too(name):
    needed = [Requirement(line) for line in requires(name)]
    assert {each.name.replace("-", "_") for each in needed if not each.marker} <= REQUIREMENTS


def test_every_graph_and_data_file_is_packed(app):
    data = [
        file.relative_to(ROOT)
        for package in PACKAGES
        for file in (ROOT / package).rglob("*.*")
        if file.suffix not in (".py", ".pyc", ".typed", ".java", ".xml", "")
    ]
    assert sum(name.suffix == ".onnx" for name in data) >= 5
    for name in data:
        assert (app / name).read_bytes() == (ROOT / name).read_bytes()
        assert name.suffix[1:] in SPEC["source.include_exts"].split(",")


def test_the_spec_names_files_that_exist_and_the_projects_version(checkout, app):
    assert (app / "main.py").is_file()
    assert (checkout / SPEC["icon.filename"]).is_file()
    assert (checkout / SPEC["presplash.filename"]).is_file()
    ours = [value for value in SPEC.values() if value.startswith("mobile_app/")]
    assert [(ROOT / value).exists() for value in ours] == [True] * 4
    for name in java.CLASSES:
        assert (
            ROOT / SPEC["android.add_src"] / java.PACKAGE.replace(".", "/") / f"{name}.java"
        ).exists()
    project = (ROOT / SPEC["version.filename"]).read_text()
    version = tomllib.loads(project)["project"]["version"]
    assert re.search(SPEC["version.regex"], project)[1] == version
    assert [each.version for each in distributions(name="focalfmt", path=[str(app)])] == [version]


def test_the_build_is_pinned_and_needs_no_androidx():
    assert re.fullmatch("[0-9a-f]{40}", SPEC["p4a.commit"])
    (library,) = SPEC["android.gradle_dependencies"].split(",")
    assert re.fullmatch(r"com.microsoft.onnxruntime:onnxruntime-android:[\d.]+", library)
    assert not SPEC.getboolean("android.enable_androidx")
    java_sources = (ROOT / SPEC["android.add_src"]).rglob("*.java")
    assert [file.name for file in java_sources if "import androidx" in file.read_text()] == []


def test_a_second_build_gets_a_new_pip_and_keeps_what_was_compiled(tmp_path):
    build = tmp_path / f".buildozer/android/platform/build-{SPEC['android.archs']}/build"
    for name in ("venv", "other_builds"):
        (build / name / "lib").mkdir(parents=True)
    forget_pip(tmp_path)
    assert [each.name for each in build.iterdir()] == ["other_builds"]


def test_the_manifest_opens_and_shares_files_and_has_no_internet(tmp_path, monkeypatch):
    features, filters = (
        (ROOT / SPEC[key]).read_text()
        for key in ("android.extra_manifest_xml", "android.manifest.intent_filters")
    )
    manifest = tmp_path / "src/main/AndroidManifest.xml"
    manifest.parent.mkdir(parents=True)
    manifest.write_text(
        f'<manifest xmlns:android="{ANDROID[1:-1]}">{features}'
        f"<application><activity>{filters}</activity></application></manifest>"
    )
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        runpy.run_path(ROOT / SPEC["p4a.hook"])["before_apk_assemble"](None)
    tree = ElementTree.parse(manifest)
    (provider,), (permission,) = tree.findall("*/provider"), tree.findall("uses-permission")
    assert provider.get(f"{ANDROID}authorities") == "${applicationId}.files"
    assert provider.get(f"{ANDROID}exported") == "false"
    assert provider.get(f"{ANDROID}grantUriPermissions") == "true"
    source = provider.get(f"{ANDROID}name").replace(".", "/") + ".java"
    assert "extends ContentProvider" in (ROOT / SPEC["android.add_src"] / source).read_text()
    assert list(permission.attrib.values()) == ["android.permission.INTERNET", "remove"]
    assert SPEC["android.permissions"] == "android.permission.CAMERA"
    actions = {each.get(f"{ANDROID}name").rpartition(".")[2] for each in tree.iter("action")}
    assert actions == {"VIEW", "SEND", "SEND_MULTIPLE"}
