"""The one table of settings behind the flags, the settings file, the form and the stored session.

It imports nothing heavy, so that `--help` is quick.
"""

from dataclasses import dataclass

from tuitune.tuning.metrics import METRICS
from tuitune.tuning.tuners import TUNERS

_TUNER_NAMES = ", ".join(
    f"{name} ({tuner.remark})" if tuner.remark else name for name, tuner in TUNERS.items()
)


@dataclass(frozen=True)
class Option:
    key: str
    flags: tuple[str, ...]
    label: str  # in the form
    hint: str  # beside its field
    help: str
    sweepable: bool = False
    choices: tuple[str, ...] = ()  # offered by the form and by the shell


OPTIONS = (
    Option(
        "problem",
        ("--problem",),
        "Problem",
        "file.py:f",
        "leadingones (lo), ridge, onemax, jump:K, file.py:function, module:function or "
        "ioh:NAME. Default: leadingones.",
        choices=("leadingones", "ridge", "onemax", "jump:3"),
    ),
    Option(
        "n",
        ("-n", "--size"),
        "Size n",
        "bits",
        "Bits, 3 to 10^8. Default: 10^7. Beyond leadingones and ridge: up to 10^4, default 100.",
        sweepable=True,
    ),
    Option(
        "cutoff",
        ("--cutoff",),
        "Cutoff",
        "iterations: a number or a formula in n",
        "Iterations a run, 1 to 10^18: a number or a formula in n. Default: 0.75n^2, or "
        "3*n*ln(n) beyond leadingones and ridge.",
        sweepable=True,
    ),
    Option(
        "metric",
        ("--metric",),
        "Metric",
        "(best fitness, or PAR)",
        "fitness (f) for best fitness, time (t, PAR10) for optimisation time. Default: fitness.",
        choices=tuple(METRICS),
        sweepable=True,
    ),
    Option(
        "runs",
        ("--runs",),
        "Runs",
        "a side, in a ParamRLS comparison",
        "ParamRLS's runs a side in each comparison, 1 to 10,000. Default: 1.",
        sweepable=True,
    ),
    Option(
        "penalty",
        ("--penalty",),
        "Penalty",
        "an unsolved run costs this many cutoffs",
        "The PAR factor, 1 to 1,000. Default: 10.",
    ),
    Option(
        "discretisation",
        ("-d", "--discretisation", "--discretization"),
        "Discretisation",
        "d: χ moves in steps of 1/d",
        "chi moves in steps of 1/d; 1 to 1,000. Default: 10.",
    ),
    Option(
        "max_chi",
        ("--max-chi",),
        "Largest χ",
        "a whole number below n/2",
        "The largest chi: a whole number, 1 to 30 and below n/2. Default: 3.",
    ),
    Option(
        "start",
        ("--start",),
        "Start",
        "the first χ that is tried",
        "The first value tried, on the grid. Default: the tuner's choice.",
    ),
    Option(
        "seed",
        ("--seed",),
        "Seed",
        "the same seed gives the same session",
        "0 to 2^63-1. Default: random; it is always shown and stored.",
    ),
    Option("name", ("--name",), "Name", "your label", "Your label, up to 200 characters."),
    Option(
        "optimum",
        ("--optimum",),
        "Optimum",
        "of your own function, if known",
        "The fitness at which your own function is solved. The time metric needs it.",
    ),
    Option(
        "tuner",
        ("--tuner",),
        "Tuner",
        "file.py:tune",
        f"{_TUNER_NAMES}, file.py:function or module:function. Default: paramrls.",
        sweepable=True,
        choices=tuple(TUNERS),
    ),
    Option(
        "budget",
        ("--budget",),
        "Budget",
        "the runs that the tuner may ask for",
        "Runs that the tuner may ask for, 1 to 10^6. Default: 200; none for paramrls.",
    ),
)
# A sweep's own, in its form.
SWEEP_OPTIONS = (
    Option(
        "repeats", (), "Repeats", "sessions for each combination", "Sessions a cell. Default: 20."
    ),
    Option(
        "comparisons",
        (),
        "Comparisons",
        "in each session of ParamRLS",
        "Default: 100, or as the budget allows.",
    ),
)
KEYS = tuple(option.key for option in OPTIONS)

# Those that shape the landscape.
LANDSCAPE_KEYS = ("problem", "n", "cutoff", "discretisation", "max_chi", "optimum")
DEFAULT_COMPARISONS = 100
DEFAULT_REPEATS = 20
DEFAULT_SURVEY_RUNS = 100
MAX_COMPARISONS = 10**9
