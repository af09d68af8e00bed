"""Which stream a file was drawn from, and whether a seed draws the same here."""

import hashlib
import os
import re
from functools import cache
from typing import NamedTuple

import numpy as np

from tuitune.ea.draws import USUAL, Stream, binomial, generator, has_own_rounding
from tuitune.ea.problems import describe
from tuitune.ea.run import no_tick
from tuitune.text import quoted

# Sampler 1 drew whatever its NumPy and processor did. Sampler 2 draws the usual stream.
SAMPLER_VERSION = 2
_OLD_SAMPLER = 1
# Versions of NumPy.
_OLDEST_CHECKED = (1, 26)
_NEWEST_CHECKED = (2, 5)
_NEW_BINOMIAL = (2, 5)
# By whether the binomial is that of NumPy 2.5.
FINGERPRINTS = {False: "2d90bb743576", True: "7e883b6c6498"}
# The runs in a fingerprint: a problem, n, the cutoff and how many.
_RUNS = (
    ("leadingones", 10**7, 10**14, 40),
    ("leadingones", 10**8, 10**16, 30),
    ("leadingones", 1000, 10**6, 10),
    ("ridge", 10**8, 10**16, 40),
    ("jump:3", 100, 10**7, 10),
    ("onemax", 300, 2000, 2),
)


class Provenance(NamedTuple):
    """What a file says of how it was drawn."""

    sampler: object
    numpy: str

    @classmethod
    def here(cls, stream: Stream) -> "Provenance":
        return cls(SAMPLER_VERSION if stream == USUAL else _OLD_SAMPLER, np.__version__)

    @property
    def streams(self) -> list[Stream]:
        """The streams that the file may have, the likelier first.

        Sampler 1 did not record its processor, so only the runs can tell their rounding.
        """
        if self.sampler != _OLD_SAMPLER:
            return [USUAL]
        own_binomial = self._numpy_version >= _NEW_BINOMIAL
        if not has_own_rounding():
            return [Stream(own_binomial=own_binomial)]
        likelier = new_stream().own_rounding
        return [
            Stream(own_binomial=own_binomial, own_rounding=likelier),
            Stream(own_binomial=own_binomial, own_rounding=not likelier),
        ]

    def warning(self) -> str | None:
        """Return why this installation may draw other runs, or None if it draws the same."""
        if self.sampler not in (_OLD_SAMPLER, SAMPLER_VERSION):
            return (
                f"it was made with sampler {quoted(self.sampler)}, and {SAMPLER_VERSION} draws "
                "other runs"
            )
        stream = Stream(own_binomial=self.streams[0].own_binomial)
        here = Provenance.here(stream)
        if here.numpy == self.numpy:
            return None
        theirs = self._known_fingerprint
        if theirs and theirs == (here._known_fingerprint or fingerprint(stream)):
            return None
        return f"it was made with NumPy {quoted(self.numpy)}, and {here.numpy} may draw other runs"

    def contrast(self) -> str | None:
        """Return what differs between the file's making and here, to explain a run that differs."""
        causes = []
        if warning := self.warning():
            causes.append(warning)
        elif self.numpy != np.__version__:
            causes.append(
                f"it was made with NumPy {quoted(self.numpy)}, and this is {np.__version__}"
            )
        if self.sampler == _OLD_SAMPLER:
            causes.append("up to release 1.1, a run at a large n could depend on the processor")
        return "; ".join(causes) or None

    @property
    def _numpy_version(self) -> tuple[int, ...]:
        return tuple(int(number) for number in re.findall(r"\d{1,9}", self.numpy)[:2])

    @property
    def _known_fingerprint(self) -> str | None:
        """The fingerprint of its NumPy, if that is among the versions that were checked."""
        if _OLDEST_CHECKED <= self._numpy_version <= _NEWEST_CHECKED:
            return FINGERPRINTS[self.streams[0].own_binomial]
        return None


def new_stream() -> Stream:
    """Return the stream for a new recording. TUITUNE_SAMPLER=1 brings back that of release 1.1."""
    if os.environ.get("TUITUNE_SAMPLER") == "1":
        return Stream(own_binomial=True, own_rounding=True)
    return USUAL


def surprise() -> str | None:
    """Return a warning if this NumPy is not among those checked, and draws other runs."""
    if Provenance.here(USUAL)._known_fingerprint or fingerprint(USUAL) == FINGERPRINTS[False]:
        return None
    return (
        f"NumPy {np.__version__} draws other runs from a seed than 1.26 to 2.5 do; their "
        "distribution is the same"
    )


@cache
def fingerprint(stream: Stream) -> str:
    """Return a digest of real runs, and of enough draws to show a change in one of 10,000."""
    rng = generator(2020, stream=stream)
    chi = 1.6
    traced = False
    drawn = []
    for name, n, cutoff, count in _RUNS:
        runner = describe(name).runner
        assert runner
        runs = [runner(n, chi, cutoff, rng, traced, no_tick) for _ in range(count)]
        drawn.append(np.array([(run.fitness, run.last_improvement) for run in runs]).ravel())
    scales = np.repeat([1, 5, 40, 5000, 10**8], 20_000)
    drawn += [
        rng.integers(1, scales + 1),
        rng.standard_gamma(scales),
        rng.poisson(scales),
        binomial(rng, scales, 0.016),
        rng.beta(scales, scales[::-1]) * 1e3,
        rng.hypergeometric(scales, scales, scales),
        *(rng.choice(size, 1000, replace=False, shuffle=False) for size in (2000, 15_000, 10**7)),
    ]
    return hashlib.sha256(np.concatenate(drawn).astype("<i8").tobytes()).hexdigest()[:12]
