import itertools

import cv2
import numpy as np
import pytest
from scipy.fft import dctn

from engine.estimate.measures import CODES, MEASURES, respond
from engine.estimate.measures.transforms import DB6_LOW, wavelet_bands
from engine.estimate.measures.windows import LEVEL, SUPPORTS
from engine.simulator import Layer, simulate_burst

SIDE = 48
CENTRE = SIDE // 2
# MIS6 ignores contrast. MIS9 is mostly the step across its small window. Both have a patch below.
WITHOUT_A_PEAK = ("MIS6", "MIS9")


@pytest.fixture(scope="module", params=[2, 4])
def swept(request):
    """Every measure's response to a textured wall, and the slice in which the wall is sharp."""
    texture = np.random.default_rng(1).random((SIDE, SIDE, 3), np.float32)
    wall = Layer(cv2.GaussianBlur(texture, (0, 0), 0.5) ** 2, depth=request.param)
    stack = np.stack(simulate_burst([wall], slices=7, blur=1.2, handheld=False).frames)
    return np.stack([respond(stack, index, CODES) for index in range(7)], axis=1), request.param


def at_centre(code, grey):
    stack = np.dstack([grey] * 3).astype(np.uint8)[None]
    return respond(stack, 0, [code])[0, CENTRE, CENTRE]


def windows(values):
    reaches = [side // 2 for side in SUPPORTS]
    return [values[CENTRE - r : CENTRE + r + 1, CENTRE - r : CENTRE + r + 1] for r in reaches]


@pytest.mark.parametrize("code", [code for code in CODES if code not in WITHOUT_A_PEAK])
def test_a_measure_peaks_at_the_true_slice(swept, code):
    responses, truth = swept
    peaks = responses[CODES.index(code)].argmax(axis=0)
    assert np.mean(peaks == truth) > 0.8


def test_there_are_39_and_none_is_an_alias_of_another(swept):
    """Ranks would be the same for a multiple, a power or any other rising function."""
    ranks = swept[0].reshape(len(CODES), -1).argsort(kind="stable").argsort()
    likeness = np.corrcoef(ranks)
    assert len(CODES) == 39
    for first, second in itertools.combinations(range(39), 2):
        assert likeness[first, second] < 0.99999, (CODES[first], CODES[second])


@pytest.mark.parametrize("level", [0, 77, 255])
def test_a_blank_picture_gives_no_rounding_noise_to_peak_on(level):
    responses = respond(np.full((1, 20, 20, 3), level, np.uint8), 0, CODES)
    for code, response in zip(CODES, responses, strict=True):
        assert (response == MEASURES[code].blank).all(), code


def test_chosen_pixels_get_the_values_of_the_whole_picture():
    random = np.random.default_rng(2)
    stack = random.integers(0, 256, (3, 24, 30, 3), np.uint8)
    wanted = random.random((24, 30)) < 0.2
    whole = respond(stack, 1, CODES)
    np.testing.assert_allclose(respond(stack, 1, CODES, wanted=wanted), whole[:, wanted], rtol=1e-6)


STEP = 5 * LEVEL
ON_A_RAMP = {
    **dict.fromkeys(["GRA1", "GRA2", "GRA4"], STEP**2),
    **dict.fromkeys(["GRA3", "GRA5", "MIS4", "MIS7", "MIS8"], STEP),
    **dict.fromkeys(["GRA7", "LAP1", "LAP2", "LAP3", "LAP4", "LAP5", "HFN", "DST"], 0),
    **dict.fromkeys(["WAV1", "WAV2", "WAV3", "STA4", "STA6", "DCT3", "RDF", "MIS9"], 0),
    "GRA6": (8 * STEP) ** 2,
    "MIS2": (2 * STEP) ** 2,
    "MIS3": 6 * STEP,
    "MIS6": 1 + 2 + 128,  # the three points on the right
    "STA3": STEP**2 * np.mean([(side**2 - 1) / 12 for side in SUPPORTS]),
    "STA7": np.mean(np.log2(SUPPORTS)),
    "STA8": STEP * (np.mean(SUPPORTS) - 1),
}


@pytest.mark.parametrize("code", ON_A_RAMP)
def test_value_on_a_ramp(code):
    ramp = np.tile(5 * np.arange(SIDE), (SIDE, 1))
    assert at_centre(code, ramp) == pytest.approx(ON_A_RAMP[code], rel=1e-5, abs=1e-12)


def test_vollath_on_a_falling_ramp_is_brightness_times_step():
    ramp = np.tile(250 - 5 * np.arange(SIDE), (SIDE, 1))
    assert at_centre("MIS9", ramp) == pytest.approx(ramp[0, CENTRE] * LEVEL * STEP)


@pytest.mark.parametrize(
    ("code", "value"),
    {"LAP1": 16, "LAP2": 4, "LAP3": 4, "LAP5": 12, "HFN": 8**0.5, "WAV1": 0.5}.items(),
)
def test_value_on_a_chessboard(code, value):
    board = 255 * (np.indices((SIDE, SIDE)).sum(axis=0) % 2)
    assert at_centre(code, board) == pytest.approx(value)


def _chebyshev(patch):
    points = np.linspace(-1, 1, len(patch))
    basis = np.linalg.qr(np.vander(points, increasing=True))[0]
    moments = basis.T @ patch @ basis / len(patch)
    low = np.indices(patch.shape).sum(axis=0) <= 2
    return np.linalg.norm(moments[~low]) / (np.linalg.norm(moments[low]) + LEVEL)


def _eigenvalues(patch):
    unit = patch / np.linalg.norm(patch)
    return (np.linalg.svd(unit - unit.mean())[1][:5] ** 2).sum() / (patch.size - 1)


def _entropy(patch):
    shares = np.unique(patch, return_counts=True)[1] / patch.size
    return -(shares * np.log2(shares)).sum()


BY_DEFINITION = {
    "STA1": _chebyshev,
    "STA2": _eigenvalues,
    "STA5": lambda patch: patch.var() / (patch.mean() + LEVEL),
    "STA7": _entropy,
    "MIS1": lambda patch: np.abs(patch - patch.mean()).mean(),
}
GRAIN = np.random.default_rng(3).integers(100, 200, (SIDE, SIDE))


@pytest.mark.parametrize("code", BY_DEFINITION)
def test_a_shortcut_matches_the_definition_on_a_patch(code):
    expected = np.mean([BY_DEFINITION[code](patch) for patch in windows(GRAIN * LEVEL)])
    assert at_centre(code, GRAIN) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("code", "order"), [("DCT1", 14), ("DCT2", 2)])
def test_energy_ratios_match_a_real_dct(code, order):
    blocks = np.lib.stride_tricks.sliding_window_view(np.pad(GRAIN, 4, "edge"), (8, 8))
    energy = dctn(blocks.astype(float), axes=(2, 3), norm="ortho") ** 2
    kept = np.indices((8, 8)).sum(axis=0) <= order
    ratio = energy[..., kept].sum(axis=-1) / energy[..., 0, 0] - 1
    expected = np.mean([window.mean() for window in windows(ratio)])
    assert at_centre(code, GRAIN) == pytest.approx(expected, rel=1e-3)


def test_the_wavelet_is_db6_and_its_bands_add_up_to_the_picture():
    taps = np.arange(12)
    for power in range(6):
        assert ((-1) ** taps * (taps / 12) ** power) @ DB6_LOW == pytest.approx(0, abs=1e-12)
    np.testing.assert_allclose(np.sum(wavelet_bands(GRAIN * LEVEL), axis=0), GRAIN * LEVEL)


def test_the_3d_gradient_sees_a_change_between_slices():
    stack = np.broadcast_to(np.uint8([10, 20, 30])[:, None, None, None], (3, 16, 16, 3))
    np.testing.assert_allclose(respond(stack, 1, ["GRA5"]), 10 * LEVEL, rtol=1e-6)
