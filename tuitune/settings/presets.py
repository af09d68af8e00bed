"""Named settings, each of which shows one thing. tests/test_presets.py checks that it does."""

from collections.abc import Mapping
from dataclasses import dataclass

from tuitune.settings import values


@dataclass(frozen=True)
class Preset:
    shows: str
    values: Mapping[str, str]


_LEADING_ONES = {"problem": "leadingones", "n": "10^7", "cutoff": "0.75n^2", "start": "0.5"}
_RIDGE = {"problem": "ridge", "n": "10^8", "cutoff": "0.01n^2", "start": "2.5"}
_PRUNED = {"tuner": "random", "pruner": "halving", "budget": "30", "start": "2.5"}
_JUMP = {"problem": "jump:3", "n": "100", "discretisation": "1", "max_chi": "6"}

PRESETS = {
    "lo-fitness": Preset(
        "Best fitness climbs to χ=1.6, the best rate on LeadingOnes", _LEADING_ONES
    ),
    "lo-blind": Preset(
        "PAR10 is blind on the same settings: no run finishes", _LEADING_ONES | {"metric": "time"}
    ),
    "lo-long": Preset(
        "PAR10 finds χ=1.6 once the cutoff lets runs finish",
        _LEADING_ONES | {"metric": "time", "cutoff": "6n^2"},
    ),
    "lo-short": Preset(
        "A short cutoff prefers a high rate: χ climbs to 3.0", _LEADING_ONES | {"cutoff": "0.1n^2"}
    ),
    "ridge-fitness": Preset("Best fitness finds χ=1 on Ridge, with a cutoff of n^2/100", _RIDGE),
    "ridge-blind": Preset(
        "PAR10 is blind on Ridge, at 200 times that cutoff",
        _RIDGE | {"metric": "time", "cutoff": "2n^2"},
    ),
    "small": Preset(
        "At n=100 you see each improvement, and luck rules", _LEADING_ONES | {"n": "100"}
    ),
    "many-runs": Preset(
        "Nine runs a side average the luck out, at n=10^6",
        _LEADING_ONES | {"n": "10^6", "runs": "9"},
    ),
    "optuna": Preset(
        "Optuna closes in on χ=1.6, by best fitness", _LEADING_ONES | {"tuner": "optuna"}
    ),
    "irace-blind": Preset(
        "irace is blind by PAR10, and hands back its start",
        _LEADING_ONES | {"tuner": "irace", "metric": "time"},
    ),
    "lo-pruned": Preset(
        "Halving prunes χ=1.6 on LeadingOnes, which would have won", _LEADING_ONES | _PRUNED
    ),
    "ridge-pruned": Preset(
        "Halving does no harm on Ridge, where χ=1 always leads",
        _RIDGE | _PRUNED | {"cutoff": "2n^2"},
    ),
    "jump-misled": Preset(
        "Best fitness is misled on Jump: it leaves the fastest χ=3",
        _JUMP | {"cutoff": "3000", "runs": "9", "start": "3"},
    ),
    "jump-long": Preset(
        "A long cutoff and many runs find χ=3 on the same Jump",
        _JUMP | {"cutoff": "10^7", "metric": "time", "runs": "300", "start": "1"},
    ),
}
# The groups on the home screen. Presets in no group come first.
GROUPS = {
    "pruning": ("lo-pruned", "ridge-pruned"),
    "the paper": ("lo-long", "lo-short", "ridge-fitness", "ridge-blind", "small", "many-runs"),
    "other tuners": ("optuna", "irace-blind"),
    "Jump": ("jump-misled", "jump-long"),
}
SWEEP_PRESETS = ("paper", "paper-quick", "tuners")


def preset_values(name: object) -> Mapping[str, str]:
    no_aliases = dict.fromkeys(PRESETS, ())
    key = values.choice("preset", name, no_aliases)
    return PRESETS[key].values
