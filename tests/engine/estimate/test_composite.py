import json
import subprocess
import sys

import cv2
import numpy as np
import pytest

from engine.errors import InputError
from engine.estimate.measures import CODES
from engine.estimate.measures.choice import blended
from tools.study import load_measure

GRAIN = cv2.GaussianBlur(np.random.default_rng(7).normal(0, 25, (40, 40)), (0, 0), 0.6)


def picture(contrast=1.0):
    return np.dstack([np.rint(128 + contrast * GRAIN).astype(np.uint8)] * 3)[None]


@pytest.fixture
def study(tmp_path):
    def write(content, encoding="utf-8"):
        text = content if isinstance(content, str) else json.dumps(content)
        (tmp_path / "study.json").write_text(text, encoding)
        return tmp_path / "study.json"

    return write


def test_the_default_five_stay_weights_for_the_graph(study):
    assert load_measure("lap2") == {"LAP2": 1.0}
    path = study({"weights": {"MIS8": 3, "STA3": 1, "WAV1": 0}})
    assert load_measure(path) == load_measure(path.parent) == {"MIS8": 0.75, "STA3": 0.25}


def test_other_measures_are_weighted_as_the_file_says(study):
    mixed = load_measure(study({"weights": {"WAV1": 3, "LAP2": 1}}))(picture())
    parts = load_measure("WAV1")(picture()), blended(picture(), {"LAP2": 1})
    assert mixed.shape == (1, 40, 40)
    assert mixed.dtype == np.float32
    np.testing.assert_allclose(mixed, 0.75 * parts[0] + 0.25 * parts[1], rtol=1e-5)


@pytest.mark.parametrize("code", sorted(set(CODES) - {"GRA3", "GRA4", "STA7", "MIS6", "MIS9"}))
def test_measures_are_linear_in_contrast_and_of_one_scale(code):
    """Those left out have a threshold, ignore contrast or follow brightness."""
    full, half = (blended(picture(contrast), {code: 1}).mean() for contrast in (1, 0.5))
    assert full / half == pytest.approx(2, rel=0.1)
    assert 0.5 < full / blended(picture(), {"MIS8": 1}).mean() < 2


def test_a_blank_picture_gives_0():
    assert not blended(picture(0), dict.fromkeys(CODES, 1)).any()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_again_on_windows_is_read(study, encoding):
    assert load_measure(study('{"weights":\r\n{"LAP1": 2}}', encoding)) == {"LAP1": 1.0}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{\n"weights": {"LAP1": 0,5}}', "not JSON at line 2"),
        ("[" * 100_000, "not JSON"),
        ([], 'needs "weights"'),
        ({"weights": {}}, 'needs "weights"'),
        ({"weights": {"LAP9": 1}}, "'LAP9' is not the code"),
        ({"weights": {"LAP1": -1}}, "weight of LAP1"),
        ({"weights": {"LAP1": "1"}}, "weight of LAP1"),
        ({"weights": {"LAP1": float("nan")}}, "weight of LAP1"),
        ({"weights": {"LAP1": 10**400}}, "weight of LAP1"),
        ({"weights": {"LAP1": 0}}, "every weight is 0"),
        ({"weights": {"LAP1": 1}, "composite": ["LAP2"]}, "the same measures"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_study_is_refused_with_its_cause(study, content, cause):
    with pytest.raises(InputError, match=rf"study\.json: .*{cause}"):
        load_measure(study(content))


def test_an_unknown_code_lists_the_known_ones():
    with pytest.raises(InputError, match=r"LAP9: .*GRA1 .* RDF"):
        load_measure("LAP9")


def test_every_measure_works_without_the_study_extra():
    script = (
        "import sys; sys.modules.update(scipy=None, matplotlib=None, maxflow=None)\n"
        "import numpy, engine.estimate.measures.choice as c\n"
        "print(c.blended(numpy.zeros((2, 9, 9, 3), 'u1'), dict.fromkeys(c.CODES, 1)).shape)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "(2, 9, 9)\n"
