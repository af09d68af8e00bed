"""Sweeps, surveys, tuners and users' functions in the app."""

import asyncio
import re
import shutil
from pathlib import Path

import pytest

from tests.support import functions
from tests.support.commands import cli_json, count_in, only_file
from tests.support.driving import using
from tests.support.reference import DATA, ROOT, need
from tuitune import Recording, Session, Settings
from tuitune.ui.playback.cursor import SessionCursor
from tuitune.ui.playback.player import Audience, Player
from tuitune.ui.playback.snapshot import read_snapshot


async def own_session(user, name):
    shutil.copy(functions.__file__, "f.py")
    await user.press("n")
    await user.type([*f"f.py:{name}", "down", *"20", "down", *"60", *["down"] * 6, "1", "enter"])


async def test_playback_needs_no_screen():
    session, arrivals = Session.start(Settings(n=100, budget=8)), []
    cursor = SessionCursor(session, read_snapshot(session, 0))
    audience = Audience(lambda: None, lambda: arrivals.append(cursor.number), pytest.fail)
    player = Player(cursor, audience, animated=False)
    player.begin()
    player.toggle_play()
    async with asyncio.timeout(30):
        while player.state.playing:
            await asyncio.sleep(0.01)
    assert arrivals == [0, 1, 2, 3, 4] and "has finished" in player.state.notice
    player.end()


async def test_a_sweep_starts_in_the_app_fills_and_is_continued(folder):
    async with using() as user:
        await user.press("s", "down", *"40, 50")
        assert "16 cells, 320 sessions" in user.text
        await user.type(["down", *"9n", *["down"] * 3, *"90"])
        await user.hurry("enter")
        await user.see("RUNNING")
        while not re.search(r"  [1-9]\d* of 360", user.text):
            await asyncio.sleep(0.01)
        shown = int(re.search(r"(\d+) of 360", user.text)[1])
        await user.press("escape")
        await user.see("sweep, ")
        assert shown <= cli_json("list")[0]["session_count"] < 360
        await user.press("end", "enter")
        assert "UNFINISHED" in user.text
        await user.press("c")
        assert "360 of 360" in user.text and "RUNNING" not in user.text
    assert cli_json("verify", only_file(folder))["verified"]


async def test_a_function_is_surveyed_from_its_session_and_then_has_plausible_values():
    async with using() as user:
        await own_session(user, "plain")
        await user.press("space", "l", "y")
        await user.see("3,000 of 3,000 runs")
        await user.press("enter")
        assert re.search(
            r"χ=\S+ is (not )?among the plausible values: .* \(measured in 100", user.words
        )
        assert "best, measured" in user.text and "as measured" in user.text
        assert "at this n" not in user.text
        await user.press("escape", "end", "up", "enter", "enter", "right", "enter", "space")
        assert "grid  f.py:plain" in user.text and "the plausible values" in user.text


async def test_a_survey_of_other_settings_is_not_used():
    async with using(DATA / "format-1-survey.db") as user:
        await user.press("enter", "up", "up", "up", *"99", "enter")
        assert "That did not work" in user.text and "measured n=20, not n=99" in user.dialog


async def test_a_stuck_function_is_cancelled_and_the_next_step_works(folder):
    async with using() as user:
        await own_session(user, "stuck")
        await user.press("space")
        Path("be-stuck").touch()
        await user.hurry("space")
        await user.see("Esc cancels")
        await user.press("escape")
        assert "Cancelled" in user.text
        Path("be-stuck").unlink()
        await user.press("space")
        assert "LIVE 2 of 2" in user.text


async def test_a_function_edited_after_a_crash_is_not_mixed_in(folder):
    async with using() as user:
        await own_session(user, "crashes_late")
        while "SIGSEGV" not in user.text:
            await user.press("space")
        kept = count_in(only_file(folder))
        Path("f.py").write_text("crashes_late = lambda x: -x.sum()")
        await user.press("escape", "space")
        assert "has changed" in user.words and count_in(only_file(folder)) == kept > 0
        Path("f.py").write_text("crashes_late = lambda x: x.sum()")
        await user.press("escape", "space")
        assert count_in(only_file(folder)) == kept + 1


async def test_a_session_whose_first_step_fails_is_not_kept(folder):
    async with using() as user:
        await own_session(user, "buggy")
        await user.press("space")
        assert "KeyError: 0, at f.py line" in user.words
    assert not list(folder.iterdir())


async def test_an_import_that_never_ends_can_be_given_up(folder):
    Path("slow.py").write_text("import time\ntime.sleep(300)")
    async with using() as user:
        await user.press("n", *"slow.py:f")
        await user.hurry("enter")
        await user.see("Getting ready")
        await user.press("escape")
        assert "New session" in user.text and not folder.exists()


async def test_a_probable_mistake_is_noted_on_the_screen():
    shutil.copy(functions.__file__, "f.py")
    path = cli_json("run", "--problem", "f.py:cost", "--optimum", 0, "--start", 1)["path"]
    async with using(path) as user:
        assert "tuitune maximises, so negate a cost" in user.words


@pytest.mark.parametrize("tuner", ["grid", "irace"])
async def test_a_tuner_is_stepped_to_its_answer_as_run_would_record_it(tuner):
    need(tuner)
    settings = Settings.from_preset("lo-blind", tuner=tuner, budget=45, seed=1)
    async with using(session := Session.start(settings)) as user:
        await user.press("space", "space")
        assert "tuitune's best so far χ=0.5" in user.text and "has learnt nothing" in user.text
        assert "would have told it -" in user.text
        await user.press("p")
        await user.see("just its first configuration")
        assert "the best is χ=1.6" in user.words
    cli_json("run", "--preset", "lo-blind", "--tuner", tuner, "--budget", 45, "--seed", 1)
    assert cli_json("show", "last")["trials"] == cli_json("show", session.path)["trials"]


async def test_the_examples_replay_without_their_tuners(monkeypatch):
    monkeypatch.setattr("subprocess.Popen", None)
    for name, answer in (
        ("optuna", "Optuna returns χ=1.6"),
        ("irace-blind", "irace returns χ=0.5"),
    ):
        async with using(ROOT / "saved_runs" / f"example-{name}.db") as user:
            await user.press("space", "end")
            assert answer in user.text


async def test_a_click_on_a_row_of_the_comparisons_goes_there():
    async with using(DATA / "format-1-session.db", at=12, size=(160, 50)) as user:
        await user.click(" 10  ", 1)
        assert "REPLAY 10 of 12" in user.text
        await user.click("l landscape")
        assert "l runs" in user.text


async def test_when_both_runs_finish_the_lead_is_the_time_between_them():
    with Session.start(Settings(n=30, cutoff="9n^2", start=1, seed=1)) as session:
        incumbent, challenger = session.step().runs[0]
    gap = incumbent.iterations - challenger.iterations
    async with using(session.path) as user:
        assert f" {abs(gap):,} {'sooner' if gap > 0 else 'later'} " in user.text


@pytest.mark.parametrize("name", ["lo-fitness", "optuna"])
async def test_n_and_b_go_to_the_changes_of_incumbent(name):
    path = ROOT / "saved_runs" / f"example-{name}.db"
    with Recording(path) as recording:
        held = [chi for _, chi in recording.steps.path(recording.steps.count())]
    changes = [k for k in range(1, len(held)) if held[k] != held[k - 1]]
    async with using(path, at=0) as user:
        for key, number in (("n", changes[0]), ("n", changes[1]), ("b", changes[0])):
            await user.press(key)
            assert f"REPLAY {number} of" in user.text
        await user.press("b")
        assert "No earlier change" in user.text
        await user.press("end", "b", "n", "n")
        assert f"REPLAY {changes[-1]} of" in user.text and "No later change" in user.text


async def test_on_jump_a_stuck_run_looks_stuck_and_a_jump_like_one():
    flags = "--problem", "jump:2", "-n", 1000, "--cutoff", 2e6, "--start", 2, "--seed", 3
    async with using(cli_json("run", *flags, "--comparisons", 1)["path"]) as user:
        assert "stuck: must flip 2 bits" in user.text and "jump!" in user.text
        user.assert_snapshot("jump")


async def test_the_form_shows_a_field_only_where_it_applies():
    async with using() as user:
        await user.press("n")
        assert "Runs" in user.text and not re.search("Penalty|Optimum", user.text)
        await user.press("down", "down", "down", "right", "down", "right")
        assert "Penalty" in user.text and "Runs" not in user.text
