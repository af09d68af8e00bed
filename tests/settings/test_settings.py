import codecs

import pytest

from tuitune.errors import SettingsError
from tuitune.settings.config import read_config
from tuitune.settings.options import KEYS
from tuitune.settings.settings import Settings


def test_defaults():
    assert Settings(seed=1).as_dict() == {
        "problem": "leadingones",
        "n": 10**7,
        "cutoff": 75 * 10**12,
        "metric": "fitness",
        "runs": 1,
        "penalty": 10,
        "discretisation": 10,
        "max_chi": 3,
        "start": None,
        "seed": 1,
        "name": None,
        "optimum": None,
        "tuner": "paramrls",
        "budget": None,
        "pruner": None,
        "warm_up": None,
    }
    assert Settings().seed != Settings().seed


def test_aliases_and_letter_case():
    settings = Settings(problem="LO", metric="PAR", start="1,6")
    assert (settings.problem, settings.metric, settings.start) == ("leadingones", "time", 1.6)
    assert Settings(problem="Leading Ones", metric="F").metric == "fitness"


@pytest.mark.parametrize("typed", ["1/3", "0.333", "0.3333", 1 / 3])
def test_thirds_are_on_a_grid_of_thirds(typed):
    assert Settings(discretisation=3, start=typed).start == 1 / 3


@pytest.mark.parametrize(
    ("given", "key", "allowed"),
    [
        ({"n": 2}, "n", "3 to 10^8"),
        ({"n": 10**8 + 1}, "n", "3 to 10^8"),
        ({"n": 10**5000}, "n", "3 to 10^8"),
        ({"n": 10.5}, "n", "whole number"),
        ({"n": True}, "n", "whole number"),
        ({"n": "2n"}, "n", "only a cutoff"),
        ({"n": 6}, "max_chi", "at most 2"),
        ({"n": 10_001, "problem": "onemax"}, "n", "bit by bit"),
        ({"cutoff": float("inf")}, "cutoff", "10^18"),
        ({"runs": 10_001}, "runs", "1 to 10^4"),
        ({"penalty": 0.5}, "penalty", "1 to 1,000"),
        ({"discretisation": 0}, "discretisation", "1 to 1,000"),
        ({"max_chi": 2.5}, "max_chi", "whole number"),
        ({"start": 1.65}, "start", "steps of 0.1"),
        ({"start": 3.1}, "start", "nearest is 3.0"),
        ({"start": 1e299}, "start", "nearest is 3.0"),
        ({"seed": 2**63}, "seed", "9,223,372,036,854,775,807"),
        ({"name": "x" * 201}, "name", "200"),
        ({"problem": "rigde"}, "problem", "did you mean 'ridge'"),
        ({"problem": "f.py:"}, "problem", "file.py:function"),
        ({"metric": "fitnes"}, "metric", "did you mean 'fitness'"),
        ({"problem": "f.py:f", "metric": "time"}, "optimum", "--optimum"),
        ({"optimum": 5}, "optimum", "has its own"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_settings_name_the_setting_and_what_is_allowed(given, key, allowed):
    with pytest.raises(SettingsError) as error:
        Settings(**given)
    assert error.value.key == key
    assert allowed in str(error.value)


def test_a_cutoff_formula_follows_a_changed_size():
    assert Settings.from_preset("LO-Fitness", n=100).cutoff == 7500
    assert Settings(n=10, cutoff="5n").replace(n=20).cutoff == 100
    assert Settings(n=10, cutoff=50).replace(n=20).cutoff == 50


def test_a_presets_start_gives_way_to_a_changed_grid():
    assert Settings.from_preset("lo-fitness", discretisation=1).start is None
    with pytest.raises(SettingsError, match="start"):
        Settings.from_preset("lo-fitness", discretisation=1, start=0.5)


TOML = """problem = "ridge"
n = 1e3
cutoff = "0.75n²"
max_chi = 2
start = 1.5
name = "é"
seed = 4
"""


@pytest.mark.parametrize(
    "data",
    [
        TOML.encode(),
        TOML.encode("utf-8-sig"),
        TOML.encode("utf-16"),
        codecs.BOM_UTF16_BE + TOML.encode("utf-16-be"),
        TOML.encode("utf-16-le"),
        TOML.encode("utf-32"),
        TOML.replace("\n", "\r\n").encode(),
        TOML.replace("\n", "\r").encode(),
        TOML.upper().replace("É", "é").encode(),
        TOML.replace("max_chi", "Max-Chi").replace("n = ", "size = ").encode(),
        TOML.replace("0.75", "0,75").encode(),
        TOML.replace(" = ", "\xa0=\xa0").replace("ridge", "ｒｉｄｇｅ").encode(),
    ],
    ids=range(12),
)
def test_a_settings_file_reads_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "s.toml").write_bytes(data)
    expected = Settings(
        problem="ridge", n=1000, cutoff=750_000, max_chi=2, start=1.5, name="é", seed=4
    )
    assert Settings(**read_config(tmp_path / "s.toml")) == expected


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"cutof = 5", "did you mean 'cutoff'"),
        (b"n = 5\nN = 6", "given twice"),
        (b'n = 5\ncutoff = "0.75n^2\n', "line 2"),
        (b"[tuitune]\nn = 5", "top level"),
        (b'n = 5\nname = "caf\xe9"', "line 2 is not UTF-8"),
        (b"#" * 100_000, "larger than"),
        (b"n = " + b"9" * 5000, "too long"),
        (b"n = " + b"[" * 5000, "too long"),
        (None, "cannot be read"),
    ],
    ids=range(9),
)
def test_a_bad_settings_file_names_its_fault(tmp_path, data, cause):
    if data:
        (tmp_path / "s.toml").write_bytes(data)
    with pytest.raises(SettingsError, match=cause):
        read_config(tmp_path / "s.toml")


def test_the_options_table_lists_every_setting():
    assert set(KEYS) == set(vars(Settings())) - {
        "cutoff_formula",
        "warm_up_formula",
        "stream",
        "imported",
    }
