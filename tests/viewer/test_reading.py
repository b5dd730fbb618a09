"""The browser's reader, against the conformance files and against the Python one."""

import os

import numpy as np
import pytest

import focalfmt
from tests.focalfmt import fuzz
from tests.viewer.browsers import ScriptError
from tests.viewer.library import CONFORMANCE, MANIFESTS

MUTATIONS = int(os.environ.get("VIEWER_MUTATIONS", 120))


def test_it_refuses_each_invalid_file_and_names_the_rule(library):
    entries = [entry for manifest in MANIFESTS for entry in manifest["invalid"]]
    errors = library.refusals([(CONFORMANCE / entry["file"]).read_bytes() for entry in entries])
    for entry, error in zip(entries, errors, strict=True):
        assert error, entry
        assert (error["name"], error["rule"]) == ("FormatError", entry["rule"]), entry
        assert error["message"].startswith(f"{entry['rule']}: ")


def test_it_reads_what_each_writer_makes(library):
    for scene, content in fuzz.originals():
        script = "async (file) => [...(await focalfmt.read(file)).depth.data]"
        assert library.run(script, content) == scene.depth.ravel().tolist()


def test_a_mutated_file_is_refused_by_a_rule_or_read_as_python_reads_it(library, tmp_path):
    """They may differ on rare damage that changes no value, and on what a JPEG decoder forgives."""
    rng, originals = np.random.default_rng(0), fuzz.originals()
    picks = [originals[pick] for pick in rng.integers(len(originals), size=MUTATIONS)]
    signed = [fuzz.signed_again(rng, scene) for scene, _ in picks[: MUTATIONS // 3]]
    contents = signed + [fuzz.damaged(rng, content) for _, content in picks[len(signed) :]]
    errors = library.refusals(contents)
    disputed = []
    for case, (content, error) in enumerate(zip(contents, errors, strict=True)):
        (path := tmp_path / "mutated.fstk").write_bytes(content)
        rules = {violation.rule for violation in focalfmt.validate(path)}
        assert not error or error["name"] == "FormatError", (case, error)
        if bool(error) != bool(rules):
            disputed += rules or [error["rule"]]
    assert set(disputed) <= {"jpeg", "structure"}
    assert len(disputed) <= MUTATIONS / 20, disputed
    assert MUTATIONS / 4 < sum(map(bool, errors)) < MUTATIONS


def test_what_is_no_buffer_is_refused(library):
    with pytest.raises(ScriptError, match="ArrayBuffer"):
        library.run("() => focalfmt.read('garden.fstk')")
