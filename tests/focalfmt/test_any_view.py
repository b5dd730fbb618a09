"""Whatever a valid file holds, every focus and aperture renders finite values."""

import numpy as np
import pytest

import engine
from engine.model.tone import Tone
from tests.focalfmt.scenes import any_scene


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(20))
def test_any_focus_and_aperture_renders_finite_values(seed, monkeypatch):
    scene, rng = any_scene(seed), np.random.default_rng(seed)
    finite, encode = [], Tone.encode

    def watched(tone, radiance):  # the picture is made of integers, which would hide a NaN
        finite.append(np.isfinite(radiance).all())
        return encode(tone, radiance)

    monkeypatch.setattr(Tone, "encode", watched)
    refocuser = engine.Refocuser(scene)
    a, b, c, d = np.sort(rng.uniform(0, scene.slices - 1, 4))
    for focus in (rng.choice([0, b, scene.slices - 1]), [(a, c)], [(a, b), (c, d)]):
        picture = refocuser.render(focus, rng.choice([1e-6, rng.uniform(0, 4), 16]))
        assert picture.shape == (scene.height, scene.width, 3)
    tilt = (0.5, 0, *rng.choice([-10_000, -1, 0, 3], 2))
    settings = {"iris": int(rng.integers(5, 10)), "highlights": rng.choice([0, 16]), "tilt": tilt}
    side = rng.choice([None, 1, 9, 40])
    refocuser.render(b, rng.choice([0.2, 32]), **settings, max_side=side)
    refocuser.render_view(refocuser.view(refocuser.focus_at(*refocuser.subject()), "auto"))
    assert np.isfinite(refocuser.depth_map(side)).all()
    assert finite and all(finite)
