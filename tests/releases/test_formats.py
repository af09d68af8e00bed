"""A fixture of each format newer than release 1's, as it was first written."""

import json

import pytest

from tests.releases.test_releases import contains, uncorrected
from tests.support.commands import cli_json
from tests.support.reference import DATA

ON_A_LOG = "3-session", "3-sweep", "2-trials", "2-survey"
ON_INSTANCES = "4-session", "4-sweep", "3-trials", "3-survey", "3-survey-of-runtimes"
STOPPING_EARLY = (
    "4-trials",
    "4-trials-on-ridge",
    "4-trials-on-a-log",
    "4-trials-with-repeats",
    "5-sweep",
)
every_format = pytest.mark.parametrize(
    "name",
    ["2-session", "2-sweep", "1-trials", "1-survey", *ON_A_LOG, *ON_INSTANCES, *STOPPING_EARLY],
)


@every_format
def test_it_opens_whole(name):
    stored = json.loads((DATA / f"format-{name}.json").read_text(), object_hook=uncorrected)
    assert contains(cli_json("show", DATA / f"format-{name}.db"), stored)


@every_format
def test_its_seed_gives_what_it_gave(name):
    assert cli_json("verify", DATA / f"format-{name}.db")["verified"]
