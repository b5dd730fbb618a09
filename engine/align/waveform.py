"""Fits one periodic waveform, at a phase of its own in each frame, to how frames differ.

Differences leave out whatever all frames share. But a waveform of one shape and height explains
them in just one way, which gives the shared part too. Where the phases are too alike to show it,
the mean of the frames helps, as far as the scene has nothing else near that frequency.
"""

from __future__ import annotations

import numpy as np

HARMONICS = 5  # enough for a dimmer's square wave

_ORDERS = np.arange(1, HARMONICS + 1)


def places(count: int) -> np.ndarray:
    """The centres of that many rows, from -0.5 to 0.5."""
    return (np.arange(count) + 0.5) / count - 0.5


def harmonics(cycles: np.ndarray) -> np.ndarray:
    """(..., HARMONICS): the real part of its product with a waveform is the wave."""
    return np.exp(2j * np.pi * cycles[..., None] * _ORDERS)


def phasors(profiles: np.ndarray, cycles: float) -> np.ndarray:
    """Of (..., rows) profiles at one frequency, through a window that keeps others out."""
    count = profiles.shape[-1]
    window = np.hanning(count) / np.hanning(count).sum()
    level = (profiles @ window)[..., None]
    return (profiles - level) @ (2 * window * np.exp(-2j * np.pi * cycles * places(count)))


def fit_waveforms(
    profiles: np.ndarray, scene: np.ndarray, rows: np.ndarray, cycles: float
) -> tuple[float, np.ndarray]:
    """The exact frequency, and (frames, HARMONICS) waveforms, by Gauss-Newton.

    `profiles` (frames, rows) is what each frame adds to their mean `scene`, and `rows` are the
    `places` on each frame's sensor.
    """
    frames, count = profiles.shape
    stride = max(1, min(int(count / (4 * HARMONICS * cycles)), frames // 10))
    circle = np.sum(profiles * np.exp(-2j * np.pi * cycles * rows), axis=1) * (2 / count)
    beside = [cycles + offset for offset in (-3, -2, 2, 3) if cycles + offset > 0.5]
    noise = min(np.mean(np.abs(phasors(profiles, other)) ** 2) for other in beside) + 1e-10
    # A scene has more of what is broader, and too much to tell from bands as broad as itself.
    clutter = (
        np.mean([abs(phasors(scene, other) * other / cycles) ** 2 for other in beside]) + 1e-10
    )
    shared, trust = phasors(scene, cycles), min(1.0, np.sqrt(noise / clutter)) * (cycles > 3)
    # The phasors lie on a circle, whose centre is what the mean of the frames took from each.
    points, spread = np.stack([circle.real, circle.imag], 1), np.abs(circle) ** 2
    prior = trust**2 * spread.sum()
    normal = points.T @ points + (prior + 1e-3 * spread.sum()) * np.eye(2)
    pulls = points.T @ (spread - spread.mean()) / 2 - prior * np.array([shared.real, shared.imag])
    circle = circle - complex(*np.linalg.solve(normal, pulls))
    profiles = profiles + (shared * harmonics(cycles * places(count))[:, 0]).real
    shape = np.zeros(HARMONICS, complex)
    shape[0] = np.abs(circle).mean()
    phases, heights = np.angle(circle), np.ones(frames)
    usable = _ORDERS * cycles < count / 2.5
    profiles, rows = profiles[:, ::stride], rows[:, ::stride]

    def centred(values: np.ndarray) -> np.ndarray:
        values = values - (1 - trust) * values.mean(axis=0)
        return values - values.mean(axis=1, keepdims=True)

    for _ in range(8):
        turns = harmonics(cycles * rows + phases[:, None] / (2 * np.pi)) * usable
        wave, slope = (turns @ shape).real, (turns @ (1j * _ORDERS * shape)).real * heights[:, None]
        error = centred(profiles - wave * heights[:, None])
        turns = turns * heights[:, None, None]
        common = centred(np.dstack([turns.real, -turns.imag, 2 * np.pi * rows * slope]))
        own = np.stack([slope, wave], 2)
        normal, pulls = _normal_equations(
            common, own - own.mean(axis=1, keepdims=True), error, trust
        )
        # Weak priors, of equal heights and a low waveform, settle what the frames cannot show.
        weights = np.r_[np.full(2 * HARMONICS, 1e-4 * error.size), 0, np.tile([0, 0.02], frames)]
        weights[2 * HARMONICS + 1 :] *= np.sum(wave**2) / frames
        values = np.r_[shape.real, shape.imag, 0, np.stack([0 * phases, heights - 1], 1).ravel()]
        damping = 1e-4 * np.diag(normal) + 1e-9
        step = np.linalg.solve(normal + np.diag(weights + damping), pulls - weights * values)
        shape += step[:HARMONICS] + 1j * step[HARMONICS : 2 * HARMONICS]
        cycles += float(np.clip(step[2 * HARMONICS], -0.2, 0.2))
        phases += step[2 * HARMONICS + 1 :: 2].clip(-0.5, 0.5)
        heights += step[2 * HARMONICS + 2 :: 2]
    return cycles, shape * usable * heights[:, None] * np.exp(1j * phases[:, None] * _ORDERS)


def _normal_equations(
    common: np.ndarray, own: np.ndarray, error: np.ndarray, trust: float
) -> tuple[np.ndarray, np.ndarray]:
    """For (frames, rows, n) slopes by the common unknowns and (frames, rows, 2) by each frame's.

    A frame's own unknowns also move the mean of all frames, which counts by the share `trust`.
    """
    frames = len(own)
    flat = own.transpose(1, 0, 2).reshape(own.shape[1], -1)
    products = flat.T @ flat
    among = products * (np.kron(np.eye(frames), np.ones((2, 2))) - (1 - trust**2) / frames)
    again, error_again = (values - (1 - trust) * values.mean(axis=0) for values in (common, error))
    between = np.einsum("krn,krm->nkm", again, own).reshape(common.shape[2], -1)
    normal = np.block([[np.einsum("krn,krm->nm", common, common), between], [between.T, among]])
    pulls = np.einsum("krn,kr->n", common, error), np.einsum("krm,kr->km", own, error_again).ravel()
    return normal, np.concatenate(pulls)
