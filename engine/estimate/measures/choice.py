"""From a measure's code or a study.json to the `measure` that `engine.convert` takes."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from numbers import Real
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.estimate.measures import CODES, MEASURES, PAPER_FIVE, respond
from engine.runtime import parallel

FocusMeasure = Mapping[str, float] | Callable[[np.ndarray], np.ndarray]

LARGEST_FILE = 10_000_000  # bytes; a study of a thousand stacks writes 0.2 MB
CHART_SIDE = 96  # pixels of the texture on which the measures are brought to one scale
CHART_CONTRAST = 32  # standard deviation in grey levels, about mid-grey


def load_measure(choice: str | os.PathLike[str] | Mapping[str, float]) -> FocusMeasure:
    """The measure that a code, weights by code, a study.json or its folder stands for.

    That is a mapping of weights if the engine's graph has all its measures. Otherwise it is a
    function from a (k, h, w, 3) uint8 stack to (k, h, w) float32 responses.
    """
    if isinstance(choice, Mapping):
        weights = _shares(choice, "measure")
    elif isinstance(choice, str | os.PathLike) and os.fspath(choice).strip():
        code = os.fspath(choice).strip().upper()
        weights = {code: 1.0} if code in MEASURES else _read_weights(Path(choice))
    else:
        raise InputError(f"measure must be a code, a path, weights or a function: {choice!r:.40}")
    return weights if set(weights) <= set(PAPER_FIVE) else partial(blended, weights=weights)


def blended(stack: np.ndarray, weights: Mapping[str, float]) -> np.ndarray:
    """cFM in the paper: the weighted mean of measures, each made linear in contrast and scaled."""
    codes = list(weights)
    factors = np.array([weights[code] * _scale(code) for code in codes], np.float32)
    factors /= sum(weights.values())
    responses = np.empty(stack.shape[:3], np.float32)

    def measure(index: int) -> None:
        responses[index] = np.tensordot(factors, _linear(stack, index, codes), 1)

    parallel(measure, range(len(stack)))
    return responses


def _linear(stack: np.ndarray, index: int, codes: Sequence[str]) -> np.ndarray:
    responses = respond(stack, index, codes)
    for response, code in zip(responses, codes, strict=True):
        measure = MEASURES[code]
        response[...] = np.maximum(response - measure.blank, 0) ** (1 / measure.degree)
    return responses


@cache
def _scale(code: str) -> float:
    """The factor that gives a measure the response of MIS8, on a texture with a 1/f spectrum.

    A fixed texture makes it a constant, so a pixel's response does not depend on the crop.
    """
    noise = np.fft.fft2(np.random.default_rng(0).standard_normal((CHART_SIDE, CHART_SIDE)))
    frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(CHART_SIDE)] * 2))
    texture = np.fft.ifft2(noise / np.where(frequency > 0, frequency, np.inf)).real
    grey = np.rint(128 + CHART_CONTRAST * texture / texture.std()).clip(0, 255).astype(np.uint8)
    standard, own = _linear(np.dstack([grey] * 3)[None], 0, ["MIS8", code]).mean(axis=(1, 2))
    return float(standard / own)


def _read_weights(path: Path) -> dict[str, float]:
    if path.is_dir():
        path /= "study.json"
    study = _read_json(path)
    weights = study.get("weights") if isinstance(study, dict) else None
    if not isinstance(study, dict) or not isinstance(weights, dict) or not weights:
        raise InputError(f'{path}: not a study: it needs "weights", such as {{"LAP2": 1}}')
    shares, named = _shares(weights, path), study.get("composite", list(weights))
    if not isinstance(named, list) or sorted(map(str, named)) != sorted(weights):
        raise InputError(f'{path}: "composite" and "weights" must name the same measures')
    return shares


def _shares(weights: Mapping[str, float], path: Path | str) -> dict[str, float]:
    """The weights that are above 0, scaled to add up to 1. Errors name `path` as their source."""
    for code, weight in weights.items():
        if code not in MEASURES:
            raise InputError(f"{path}: {code!r:.40} is not the code of a focus measure")
        number = isinstance(weight, Real) and not isinstance(weight, bool)
        if not number or not 0 <= weight <= sys.float_info.max:
            raise InputError(
                f"{path}: the weight of {code} must be a number, 0 or more, not {weight!r:.40}"
            )
    largest = max(weights.values(), default=0)
    if not largest:
        raise InputError(f"{path}: every weight is 0")
    total = sum(weight / largest for weight in weights.values())
    return {code: weight / largest / total for code, weight in weights.items() if weight}


def _read_json(path: Path) -> object:
    if not path.exists():
        raise InputError(f"{path}: no such file, and no such measure; there are {' '.join(CODES)}")
    try:
        with path.open("rb") as file:
            text = file.read(LARGEST_FILE + 1)
        if len(text) > LARGEST_FILE:
            raise InputError(f"{path}: too large to be a study.json")
        return json.loads(text)  # from bytes, it detects UTF-16 and a byte-order mark
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: not JSON at line {error.lineno}: {error.msg}") from error
    except (UnicodeError, RecursionError) as error:
        raise InputError(f"{path}: not JSON text in UTF-8 or UTF-16") from error
