"""The manual says what the product has, and nothing that it lacks."""

import argparse
import ast
import inspect
import re
import shlex
from dataclasses import fields
from pathlib import Path

import pytest
from PIL import Image

import engine
import engine.cameras
import focalfmt
from engine.simulator import simulate_burst
from tools.cli import build_parser

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FLAG = re.compile(r"(?<![\w-])--?[a-z][a-z-]*")
(COMMANDS,) = (
    action.choices
    for action in build_parser()._actions
    if isinstance(action, argparse._SubParsersAction)
)


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def sections(text):
    return dict(re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", text, re.MULTILINE))


def flags_of(command):
    actions = (a for a in COMMANDS[command]._actions if a.help != argparse.SUPPRESS)
    return {flag for action in actions for flag in action.option_strings} - {"-h", "--help"}


def flags_in_tables(text):
    """Those in the first column, where a table defines them."""
    return set(FLAG.findall(" ".join(re.findall(r"^\| (`.*?) \| ", text, re.MULTILINE))))


@pytest.mark.parametrize("command", COMMANDS)
def test_commands_md_has_each_option_and_no_other(command):
    text = page("commands.md")
    parts = sections(text)
    assert re.search(rf"^\| [^|]*`{command}\b", text.partition("\n## ")[0], re.MULTILINE)
    own = "".join(body for title, body in parts.items() if command in title.split())
    own += "".join(re.findall(rf"^\| `{command}\b.*\n", text, re.MULTILINE))
    shared = flags_in_tables(parts["What all commands share"])
    assert flags_of(command) <= set(FLAG.findall(own)) | shared
    assert flags_in_tables(own) <= flags_of(command)
    assert shared <= set().union(*map(flags_of, COMMANDS))


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_examples_parse_and_links_lead_somewhere(path):
    text = path.read_text("utf-8")
    for line in re.findall(r"^    fstk (.*)", text, re.MULTILINE):
        build_parser().parse(shlex.split(re.split(r" [>|] ", line)[0], comments=True))
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", text):
        file = path.parent / target if target else path
        assert file.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles}


def test_api_md_names_all_that_is_public():
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page("api.md")))))
    public = {*engine.__all__, *engine.cameras.__all__, *focalfmt.__all__}
    public |= {name for name in vars(engine.Refocuser) if not name.startswith("_")}
    public |= {field.name for field in fields(focalfmt.Scene)}
    for function in (engine.convert, engine.scene_from_depth, engine.Refocuser.render):
        public |= set(inspect.signature(function).parameters) - {"self"}
    assert public <= named


def test_api_md_s_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("burst").mkdir()
    for number, frame in enumerate(simulate_burst(size=(160, 112), slices=4, blur=1.5).frames):
        Image.fromarray(frame).save(f"burst/{number}.png")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page("api.md"), re.DOTALL)), {})
    assert focalfmt.read("shared.fstk").view.iris.blades == 5


def test_shooting_md_quotes_messages_that_exist():
    files = [*ROOT.glob("engine/**/*.py"), *ROOT.glob("tools/cli/*.py")]
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    said = "\n".join(str(node.value) for node in nodes if isinstance(node, ast.Constant))
    parts = sections(page("shooting.md"))
    quotes = re.findall(r"^\| `(.*?)` \|", parts["Warnings"] + parts["Refusals"], re.MULTILINE)
    assert len(quotes) > 10
    assert [quote for quote in quotes if quote not in said] == []
