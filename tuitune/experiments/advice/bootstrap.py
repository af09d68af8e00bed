"""How a gain would vary if the survey were made again."""

from functools import partial
from typing import NamedTuple

import numpy as np

from tuitune.ea.run import Floats, Tick
from tuitune.experiments.advice.gains import Totals, gain_of, shuffled

_SURVEYS = 100
_SESSIONS = 128, 1024  # on each of them: at least, and at most
_NUMBERS = 200_000  # at a time


class Way(NamedTuple):
    costs: list[Floats]  # of each value's runs
    runs: int


def resampled(ways: list[Way], scores: list[Floats], tick: Tick) -> tuple[Floats, Floats]:
    """[way, survey]: the gain with its runs, and with endless ones."""
    rng = np.random.default_rng(0)
    sessions = int(np.clip(max(map(len, scores)), *_SESSIONS))
    count = max(_NUMBERS // max(sessions * len(scores), sum(map(len, scores))), 1)
    found = []
    for done in range(0, _SURVEYS, count):
        picks = [(rng.random((len(each), count)) * len(each)).astype(np.intp) for each in scores]
        means = np.array(
            [each[pick].mean(axis=0) for each, pick in zip(scores, picks, strict=True)]
        )
        firsts = [pick[shuffled(sessions, rng) % len(pick)] for pick in picks]
        losses, gains = means.max(axis=0) - means, []
        for index, (costs, runs) in enumerate(ways):
            tick((done + count * index / len(ways)) / (_SURVEYS + count))
            singles = np.array([each[at] for each, at in zip(costs, firsts, strict=True)])
            limit = np.array([each[at].mean(axis=0) for each, at in zip(costs, picks, strict=True)])
            if sessions == _SESSIONS[1]:  # they may hold only some of the runs
                varied = np.ptp(singles, axis=1) > 0
                singles += (varied * (limit - singles.mean(axis=1)))[:, None]
            totals = Totals(singles, partial(shuffled, sessions, rng)).of(runs)
            gains.append((gain_of(totals, losses), gain_of(limit[:, None], losses)))
        found.append(np.array(gains))
    with_runs, endless = np.concatenate(found, axis=2).swapaxes(0, 1)
    return with_runs, endless
