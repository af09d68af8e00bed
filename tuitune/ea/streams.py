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
_OLDEST, _NEW_BINOMIAL, _NEWEST_CHECKED = (1, 26), (2, 5), (2, 5)
# By whether the binomial is that of NumPy 2.5.
FINGERPRINTS = {False: "2d90bb743576", True: "7e883b6c6498"}
# A problem, n, the cutoff and a number of runs.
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
        return cls(SAMPLER_VERSION if stream == USUAL else 1, np.__version__)

    @property
    def streams(self) -> list[Stream]:
        """Those that it may have. Sampler 1 did not record its processor, so the runs must tell."""
        stream = Stream(own_binomial=self.sampler == 1 and self._version >= _NEW_BINOMIAL)
        if self.sampler != 1 or not has_own_rounding():
            return [stream]
        likelier = new_stream().own_rounding
        return [stream._replace(own_rounding=own) for own in (likelier, not likelier)]

    def warning(self) -> str | None:
        """Why this installation may draw other runs."""
        if self.sampler not in (1, SAMPLER_VERSION):
            return (
                f"it was made with sampler {quoted(self.sampler)}, and {SAMPLER_VERSION} draws "
                "other runs"
            )
        stream = Stream(own_binomial=self.streams[0].own_binomial)
        if (here := Provenance.here(stream)).numpy == self.numpy:
            return None
        if self._fingerprint and self._fingerprint == (here._fingerprint or fingerprint(stream)):
            return None
        return f"it was made with NumPy {quoted(self.numpy)}, and {here.numpy} may draw other runs"

    def contrast(self) -> str | None:
        """Beside a run that differs: what else does."""
        causes = [self.warning()]
        if not causes[0] and self.numpy != np.__version__:
            causes = [f"it was made with NumPy {quoted(self.numpy)}, and this is {np.__version__}"]
        if self.sampler == 1:
            causes.append("up to release 1.1, a run at a large n could depend on the processor")
        return "; ".join(filter(None, causes)) or None

    @property
    def _version(self) -> tuple[int, ...]:
        return tuple(int(number) for number in re.findall(r"\d{1,9}", self.numpy)[:2])

    @property
    def _fingerprint(self) -> str | None:
        checked = _OLDEST <= self._version <= _NEWEST_CHECKED
        return FINGERPRINTS[self.streams[0].own_binomial] if checked else None


def new_stream() -> Stream:
    """For a new recording. The variable brings back what release 1.1 drew on this machine."""
    return Stream(True, True) if os.environ.get("TUITUNE_SAMPLER") == "1" else USUAL


def surprise() -> str | None:
    """A NumPy that is newer than those checked is checked as it is used."""
    if Provenance.here(USUAL)._fingerprint or fingerprint(USUAL) == FINGERPRINTS[False]:
        return None
    return (
        f"NumPy {np.__version__} draws other runs from a seed than 1.26 to 2.5 do; their law is "
        "the same"
    )


@cache
def fingerprint(stream: Stream) -> str:
    """A digest of real runs, and of enough draws to show a change in one of 10,000."""
    rng, found = generator(2020, stream=stream), []
    for name, n, cutoff, count in _RUNS:
        runner = describe(name).runner
        assert runner
        runs = [runner(n, 1.6, cutoff, rng, False, no_tick) for _ in range(count)]
        found.append(np.array([(run.fitness, run.last_improvement) for run in runs]).ravel())
    scales = np.repeat([1, 5, 40, 5000, 10**8], 20_000)
    found += [
        rng.integers(1, scales + 1),
        rng.standard_gamma(scales),
        rng.poisson(scales),
        binomial(rng, scales, 0.016),
        rng.beta(scales, scales[::-1]) * 1e3,
        rng.hypergeometric(scales, scales, scales),
        *(rng.choice(size, 1000, replace=False, shuffle=False) for size in (2000, 15_000, 10**7)),
    ]
    return hashlib.sha256(np.concatenate(found).astype("<i8").tobytes()).hexdigest()[:12]
