"""The one table of settings behind the flags, the settings file, the form and the stored session.

It imports nothing heavy, so that `--help` is quick.
"""

from dataclasses import dataclass

from tuitune.tuning.metrics import METRICS
from tuitune.tuning.pruners import NO_PRUNER, PRUNERS
from tuitune.tuning.tuners import TUNERS

_TUNER_NAMES = ", ".join(
    f"{name} ({tuner.remark})" if tuner.remark else name for name, tuner in TUNERS.items()
)


@dataclass(frozen=True)
class Option:
    """One setting, as the flags, the settings file and the form present it."""

    key: str
    flags: tuple[str, ...]
    label: str  # in the form
    hint: str  # beside its field
    help: str
    sweepable: bool = False
    choices: tuple[str, ...] = ()  # offered by the form and by the shell


OPTIONS = (
    Option(
        key="problem",
        flags=("--problem",),
        label="Problem",
        hint="file.py:f",
        help="leadingones (lo), ridge, onemax, jump:K, file.py:function, module:function or "
        "ioh:NAME. Default: leadingones.",
        choices=("leadingones", "ridge", "onemax", "jump:3"),
    ),
    Option(
        key="n",
        flags=("-n", "--size"),
        label="Size n",
        hint="bits",
        help="Bits, 3 to 10^8. Default: 10^7. "
        "Beyond leadingones and ridge: up to 10^4, default 100.",
        sweepable=True,
    ),
    Option(
        key="cutoff",
        flags=("--cutoff",),
        label="Cutoff",
        hint="iterations: a number or a formula in n",
        help="Iterations a run, 1 to 10^18: a number or a formula in n. Default: 0.75n^2, or "
        "3*n*ln(n) beyond leadingones and ridge.",
        sweepable=True,
    ),
    Option(
        key="metric",
        flags=("--metric",),
        label="Metric",
        hint="(best fitness, or PAR)",
        help="fitness (f) for best fitness, time (t, PAR10) for optimisation time. "
        "Default: fitness, where the runs and the tuner allow it.",
        choices=tuple(METRICS),
        sweepable=True,
    ),
    Option(
        key="runs",
        flags=("--runs",),
        label="Runs",
        hint="a side, in a ParamRLS comparison",
        help="ParamRLS's runs a side in each comparison, 1 to 10,000. Default: 1.",
        sweepable=True,
    ),
    Option(
        key="penalty",
        flags=("--penalty",),
        label="Penalty",
        hint="an unsolved run costs this many cutoffs",
        help="The PAR factor, 1 to 1,000. Default: 10.",
    ),
    Option(
        key="discretisation",
        flags=("-d", "--discretisation", "--discretization"),
        label="Discretisation",
        hint="d: χ moves in steps of 1/d",
        help="chi moves in steps of 1/d; 1 to 1,000. Default: 10.",
    ),
    Option(
        key="max_chi",
        flags=("--max-chi",),
        label="Largest χ",
        hint="a whole number below n/2",
        help="The largest chi: a whole number, 1 to 30 and below n/2. Default: 3.",
    ),
    Option(
        key="start",
        flags=("--start",),
        label="Start",
        hint="the first χ that is tried",
        help="The first value tried, on the grid. Default: the tuner's choice.",
    ),
    Option(
        key="seed",
        flags=("--seed",),
        label="Seed",
        hint="the same seed gives the same session",
        help="0 to 2^63-1. Default: random; it is always shown and stored.",
    ),
    Option(
        key="name",
        flags=("--name",),
        label="Name",
        hint="your label",
        help="Your label, up to 200 characters.",
    ),
    Option(
        key="optimum",
        flags=("--optimum",),
        label="Optimum",
        hint="of your own function, if known",
        help="The fitness at which your own function is solved. The time metric needs it.",
    ),
    Option(
        key="tuner",
        flags=("--tuner",),
        label="Tuner",
        hint="file.py:tune",
        help=f"{_TUNER_NAMES}, file.py:function or module:function. Default: paramrls.",
        sweepable=True,
        choices=tuple(TUNERS),
    ),
    Option(
        key="budget",
        flags=("--budget",),
        label="Budget",
        hint="the runs that the tuner may ask for",
        help="Runs that the tuner may ask for, 1 to 10^6. Default: 200; none for paramrls.",
    ),
    Option(
        key="pruner",
        flags=("--pruner",),
        label="Pruner",
        hint="stops bad runs early",
        help="Stops runs that look bad: median, halving or none. For the tuners random and optuna, "
        "by best fitness. Default: none.",
        sweepable=True,
        choices=(NO_PRUNER, *PRUNERS),
    ),
    Option(
        key="warm_up",
        flags=("--warm-up",),
        label="Warm-up",
        hint="no run is pruned before it, such as 25%",
        help="No run is pruned before this: a time, or a share of the cutoff such as 25%. "
        "Default: 1%.",
        sweepable=True,
    ),
)
# The fields that only a sweep's form has.
SWEEP_OPTIONS = (
    Option(
        key="repeats",
        flags=(),
        label="Repeats",
        hint="sessions for each combination",
        help="Sessions a cell. Default: 20.",
    ),
    Option(
        key="comparisons",
        flags=(),
        label="Comparisons",
        hint="in each session of ParamRLS",
        help="Default: 100, or as the budget allows.",
    ),
)
KEYS = tuple(option.key for option in OPTIONS)

PRUNER_KEYS = ("pruner", "warm_up")
# The settings that shape the landscape.
LANDSCAPE_KEYS = ("problem", "n", "cutoff", "discretisation", "max_chi", "optimum")
DEFAULT_COMPARISONS = 100
DEFAULT_REPEATS = 20
DEFAULT_SURVEY_RUNS = 100
MAX_COMPARISONS = 10**9
