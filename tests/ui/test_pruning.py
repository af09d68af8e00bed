"""The screen of a pruned session, and its form."""

import itertools
import shutil

import pytest

from tests.support import instances
from tests.support.commands import cli_json, only_file
from tests.support.driving import using
from tests.support.reference import DATA, ROOT
from tuitune import Recording, Session, Settings
from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import layout
from tuitune.ui.playback.expectations import Expectations
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.snapshot import read_snapshot

EXAMPLE = ROOT / "saved_runs" / "example-lo-pruned.db"


def screen(recording, number, clock=None, size=(80, 24), ascii_only=False):
    snapshot = read_snapshot(recording, number)
    frame = Frame(snapshot, Expectations(recording.settings, None), "REPLAY", clock=clock)
    picture = Picture.blank(*size, ascii_only)
    layout.draw(picture, frame)
    return "\n".join("".join(map(chr, row)) for row in picture.chars.tolist())


def words(text):
    return " ".join(text.split())


def test_the_example_says_that_the_best_value_would_have_won():
    with Recording(EXAMPLE) as recording:
        trials = list(recording.trials())
        (best,) = (trial for trial in trials if trial.chi == 1.6)
        lead = best.would_reach - trials[0].run.fitness
        shown = words(screen(recording, best.number))
        last = words(screen(recording, 30))
    assert "χ=1.6 is pruned at 1% of the cutoff" in shown
    assert f"it would have been the best so far, by {lead:,.0f}." in shown
    assert f"χ=1.6, pruned in trial {best.number}, would have won by {lead:,.0f}." in last
    saved = 1 - sum(trial.run.iterations for trial in trials) / (30 * trials[0].cutoff)
    assert f"29 of 30 runs pruned, which saved {saved:.0%} of the time" in last


def test_the_race_shows_nothing_of_the_stop_until_the_clock_is_there():
    with Recording(DATA / "format-4-trials-on-a-log.db") as recording:
        share = list(recording.trials())[7].run.iterations / recording.settings.cutoff
        before, after = (screen(recording, 8, clock=share + shift) for shift in (-0.05, 0.05))
    assert "X" not in before and "is pruned" not in before
    assert after.count("X") == 2 and "is pruned" in after and "would have" not in after


@pytest.mark.parametrize(
    "settings",
    [
        {"pruner": "median", "n": 20, "cutoff": "2n^2"},
        {"pruner": "halving", "n": 20, "cutoff": 1},
        {"pruner": "median", "n": 20, "warm_up": "100%"},
        {"pruner": "halving", "problem": "jump:2", "n": 12, "cutoff": 900},
        {"pruner": "halving", "problem": "ridge", "n": 10**8, "cutoff": 10**9},
        {"pruner": "median", "survey": "curves"},
        {"tuner": "procrastination", "survey": "runtimes"},
    ],
    ids=str,
)
def test_every_step_is_drawn_at_every_size(settings):
    surveys = {"curves": instances.on_curves, "runtimes": instances.on_runtimes}
    if "survey" in settings:
        settings = settings | {"survey": surveys[settings["survey"]]()["path"]}
    with Session.start(
        Settings(**{"tuner": "random", "budget": 12, "seed": 1} | settings)
    ) as session:
        session.run()
        sizes = (80, 24), (58, 14), (30, 8), (160, 50)
        for number, size, clock in itertools.product((1, 2, 7, 12), sizes, (0.3, None)):
            assert f"{number} of 12" in screen(session, number, clock, size, ascii_only=number == 7)
        assert "Space plays back" in screen(session, 0)


async def test_the_form_offers_a_pruner_only_where_one_can_act(folder):
    async with using() as user:
        await user.press("n")
        assert "Pruner" not in user.text
        await user.press("down", "down", "down", "down")
        await user.type("random")
        assert "Pruner" in user.text and "Warm-up" not in user.text
        assert "paramils smac random" in user.text
        await user.press("down")
        await user.type("median")
        await user.press("down")
        await user.type("200%")
        assert "beyond the cutoff" in user.words
        await user.press("backspace", "backspace")
        await user.type("%")
        await user.press("enter", "space")
        assert "median from 20%" in user.text and "none is pruned until five" in user.words
    assert cli_json("show", only_file(folder))["settings"]["warm_up"] == 15 * 10**12


async def test_a_pruned_session_on_a_log_has_its_landscape_its_advice_and_forks(folder):
    survey = ROOT / "saved_runs" / "example-scipy-runs.db"
    flags = "--tuner", "random", "--pruner", "halving", "--warm-up", 3000, "--budget", 5
    folder.mkdir()
    path = cli_json("run", "--survey", shutil.copy(survey, folder), *flags)["path"]
    async with using(path) as user:
        await user.press("l")
        assert "error at the cutoff, measured" in user.text
        await user.press("f")
        assert "halving" in user.dialog and "= 3,000 evaluations" in user.dialog
        await user.press("escape", "a")
        await user.see("To tune population")
        await user.press("enter")
        assert user.text.startswith(" grid") and "LIVE" in user.text


def test_on_instances_the_screen_says_that_one_line_serves_all():
    settings = Settings(
        survey=instances.on_curves()["path"], tuner="random", pruner="halving", seed=1
    )
    with Session.start(settings) as session:
        session.run(12)
        shown = words(screen(session, 12))
    assert "best on any instance" in shown and "because its own is hard" in shown
