"""The exact motion of every frame, in the simplest model that the burst supports."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from engine.align.models import (
    AFFINE,
    SIMILARITY,
    fit_flow,
    fit_global,
    flow_cost,
    misfit,
    plain_cost,
)
from engine.align.motion import Motion, chain, lattice
from engine.align.patches import SAMPLES, Matches, Octave, levels, match, merged
from engine.align.proxy import Proxy
from engine.runtime import parallel

FLOW_PAYS = 0.92  # cost with flow over cost without; rigid traced scenes give 1.0 or more
FLOW_NEEDED = 0.7  # the same for a single pair, as after a jolt in a steady burst
MOTION_PAYS = 0.9  # cost with a rigid motion over cost with none
SLACK = 0.15  # full-size pixels: a misfit that resampling alone can cause
LEAST_SLACK = 0.06  # proxy pixels
STILL = 0.1  # proxy pixels: less motion than this, anywhere in any frame, is measuring error
NEARLY_STILL = 0.5  # proxy pixels: and so is this, or three standard errors, unless it pays
SETTLED = 0.2  # pixels: a step this short lands within a hundredth of a pixel
MOST_STEPS = 3  # at each resolution
RUN = 6  # pairs for each piece of work, which prepares the frames that they share only once


@dataclass(frozen=True)
class _Link:
    rigid: Motion
    bent: Callable[[], Motion]  # worked out only if it is chosen
    costs: tuple[float, float, float]  # what stays unexplained by no motion, `rigid` and `bent`
    variance: float  # squared pixels, of the most exact patch


def _link(
    first: list[Octave], second: list[Octave], guess: Motion, parameters: int, slack: float
) -> _Link:
    pyramid: list[Matches] = []
    for level, (ours, theirs) in enumerate(zip(first, second, strict=True), 1 - len(first)):
        for turn in range(1, MOST_STEPS + 1):
            matches = match(ours, theirs, guess)
            step = matches.typical(np.linalg.norm(misfit(matches, guess), axis=-1))
            last = turn == MOST_STEPS or step < (2 * SETTLED if level else SETTLED)
            if level < -1 and step > SETTLED / 2:
                guess = fit_global(merged([*pyramid, matches]), parameters)
            elif level == -1 or (level == 0 and not last):
                guess = fit_flow(matches, pyramid)
            if last:
                break
        pyramid.append(matches)
    patches = merged(pyramid)
    variance = 2 / np.trace(patches.information, axis1=2, axis2=3).max()
    rigid = fit_global(patches, parameters, wary=True)
    unmoved, plain = (plain_cost(matches, motion, slack) for motion in (Motion(), rigid))
    bent = partial(fit_flow, matches, pyramid[:-1])
    return _Link(rigid, bent, (unmoved, plain, flow_cost(matches, rigid, slack)), variance)


def refine(
    proxies: Sequence[Proxy],
    rough: Sequence[Motion],
    keys: Sequence[int],
    advance: Callable[[], None],
) -> list[Motion]:
    """The motion from one frame near the middle to each frame, given a rough one.

    Each frame is matched to the last of `keys` before it, so errors add up only from key to key.
    A burst that is already aligned is left exactly as it is. `advance` is called for each match.
    """
    still = [Motion() for _ in proxies]
    if min(proxies[0].size) < 3 * SAMPLES:
        return still
    slack = max(LEAST_SLACK, SLACK * proxies[0].size[0] / proxies[0].frame.size[0])
    key_of = {index: keys[bisect_left(keys, index) - 1] for index in range(1, len(proxies))}

    def run(start: int) -> list[_Link]:
        prepared = lru_cache(2)(lambda index: levels(proxies[index].pixels, proxies[index].border))
        found = []
        for index in range(start, min(start + RUN, len(proxies))):
            key = key_of[index]
            # Proxies are all of one size, so that of a cropped frame is stretched.
            model = SIMILARITY if proxies[key].frame.size == proxies[index].frame.size else AFFINE
            guess = rough[key].inverse().then(rough[index])
            found.append(_link(prepared(key), prepared(index), guess, model, slack))
            advance()
        return found

    links = [link for found in parallel(run, range(1, len(proxies), RUN)) for link in found]
    unmoved, rigid, bent = np.sum([link.costs for link in links], axis=0)
    flows = bent < rigid * (FLOW_PAYS + (FLOW_NEEDED - FLOW_PAYS) / len(links))
    steps = {
        index: link.bent() if flows or link.costs[2] < FLOW_NEEDED * link.costs[1] else link.rigid
        for index, link in enumerate(links, 1)
    }
    to_key = dict(zip(keys, chain([steps[key] for key in keys[1:]], len(keys) // 2), strict=True))
    motions = [to_key.get(i) or to_key[key_of[i]].then(steps[i]) for i in range(len(proxies))]
    nodes = lattice(9, 9)
    farthest = max(np.abs((motion(nodes) - nodes) * proxies[0].size).max() for motion in motions)
    doubt = STILL
    if min(rigid, bent) >= MOTION_PAYS * unmoved:
        error = np.sqrt(sum(links[key - 1].variance for key in keys[1:]))
        doubt = max(NEARLY_STILL, 3 * error)
    return motions if farthest > doubt else still
