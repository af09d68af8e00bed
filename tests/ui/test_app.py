import asyncio
import re
import shutil
import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.commands import cli_json, count_in, only_file, until
from tests.support.driving import using
from tests.support.reference import DATA
from tuitune import Recording, Session, Settings, Sweep
from tuitune.theory.landscape import theory_of
from tuitune.ui import keys
from tuitune.ui.drawing.picture import Picture
from tuitune.ui.panels import layout
from tuitune.ui.playback import expectations
from tuitune.ui.playback.frame import Frame
from tuitune.ui.playback.snapshot import read_snapshot
from tuitune.ui.requests import Compare

SESSION, FORK, SWEEP = (DATA / f"format-1-{kind}.db" for kind in ("session", "fork", "sweep"))
TRIALS = DATA / "format-1-trials.db"
PRUNED = DATA / "format-4-trials.db"


def live(**settings):
    return Session.start(Settings(**{"seed": 1, "start": 1} | settings))


@pytest.mark.parametrize(
    ("name", "saved", "options", "pressed"),
    [
        ("home", None, {}, []),
        ("form", None, {}, ["n"]),
        ("start", SESSION, {"at": 0}, []),
        ("verdict", SESSION, {"at": 12}, []),
        ("off-grid", SESSION, {"at": 1}, []),
        ("landscape", SESSION, {"at": 12}, ["l"]),
        ("large", SESSION, {"at": 12, "size": (160, 50)}, []),
        ("compact", SESSION, {"at": 12, "size": (60, 18)}, []),
        ("ascii", SESSION, {"at": 12, "ascii_only": True}, []),
        ("fork-with-pairs", FORK, {"at": 10}, ["down"]),
        ("help", SESSION, {}, ["?"]),
        ("palette", SESSION, {}, ["ctrl+p", "down"]),
        ("sweep", SWEEP, {}, ["down"]),
        ("sweep-large", SWEEP, {"size": (160, 50)}, []),
        ("sweep-form", None, {}, ["s"]),
        ("compare", Compare([SESSION, FORK, TRIALS]), {}, ["space"] * 6),
        ("trial", TRIALS, {"at": 33}, []),
        ("first-trial", TRIALS, {"ascii_only": True}, []),
        ("answer", TRIALS, {"size": (160, 50)}, ["end"]),
        ("survey", DATA / "format-1-survey.db", {}, []),
        ("pruned", PRUNED, {"at": 6}, []),
        ("pruned-ascii", DATA / "format-4-trials-on-a-log.db", {"at": 8, "ascii_only": True}, []),
        ("pruned-answer", PRUNED, {"size": (160, 50)}, ["end"]),
        ("own-cutoffs", DATA / "format-4-trials-with-repeats.db", {"at": 9, "size": (100, 40)}, []),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
async def test_snapshot(name, saved, options, pressed, monkeypatch):
    monkeypatch.delenv("TUITUNE_DIR")
    async with using(saved, **options) as user:
        await user.press(*pressed)
        user.assert_snapshot(name)


async def test_the_same_seed_gives_the_same_session_whatever_is_pressed(folder):
    async with using(animate=True) as user:
        await user.press("enter", "space", "space", "right", "left", "e", "l", "right", "right")
        await user.press("home", "end", "plus", "plus", "?", "escape", "space", "p")
        await asyncio.to_thread(until, lambda: count_in(only_file(folder)) >= 9)
        await user.press("p")
    in_app = cli_json("show", only_file(folder))
    again = ["--preset", "lo-fitness", "--seed", in_app["settings"]["seed"]]
    cli_json("run", *again, "--comparisons", in_app["comparison_count"])
    assert cli_json("show", "last")["comparisons"] == in_app["comparisons"]


async def test_the_verdict_waits_for_the_race_and_the_odds_do_not(monkeypatch):
    monkeypatch.setattr("tuitune.ui.playback.player.monotonic", lambda: 0.0)
    session = live()
    async with using(session, animate=True) as user:
        await user.press("space")
        assert count_in(session.path) == 1
        assert "Racing" in user.text and "wins >99% of such comparisons" in user.text
        assert "winner" not in user.text and "further" not in user.text
        await user.press("space")
        assert "winner" in user.text and "further at the cutoff" in user.text
        assert "would be a coin toss: neither run finished (1 of 1 so far)" in user.text
    assert count_in(session.path) == 1


async def test_replay_shows_what_was_live_and_neither_simulates_nor_writes(monkeypatch):
    session, screens = live(n=1000, runs=2), []
    async with using(session) as user:
        for _ in range(4):
            await user.press("space")
            screens.append(user.text.splitlines()[1:-1])
    before = session.path.read_bytes()
    monkeypatch.setattr("numpy.random.Generator", None)
    async with using(session.path) as user:
        for lines in screens:
            assert user.text.splitlines()[1:-1] == lines
            await user.press("space")
        assert "REPLAY 4 of 4" in user.text and "This is the last comparison" in user.text
        await user.press("home", "p")
        await user.see("This is the last comparison")
        await user.press("escape")
        assert user.app.is_running and "REPLAY 4 of 4" in user.text
    assert session.path.read_bytes() == before


async def test_go_to_checks_its_number():
    async with using(SESSION) as user:
        await user.press("g", "9", "9", "enter")
        assert "0 to 12" in user.text
        await user.press("backspace", "enter")
        assert "REPLAY 9 of 12" in user.text


async def test_a_replay_can_be_continued(tmp_path):
    copy = shutil.copy(SESSION, tmp_path)
    async with using(copy) as user:
        await user.press("c", "space")
        assert "LIVE 13 of 13" in user.text
    assert count_in(copy) == 13


async def test_a_fork_starts_under_the_cursor(folder):
    before = SESSION.read_bytes()
    async with using(SESSION, at=7) as user:
        await user.press("f", "t")
        assert "blind: a run finishes" in user.text
        await user.press("enter", "space")
        assert "wins a coin toss" in user.text and "faint: parent" in user.text
        await user.press("escape")
        assert "REPLAY 7 of 12" in user.text
    with Recording(only_file(folder)) as fork, Recording(SESSION) as parent:
        assert (fork.parent, fork.settings.metric) == ((parent.id, 7), "time")
        assert fork.initial_chi == parent.comparison(7).kept
        assert fork.parent_path() == parent.steps.path(12)
    assert SESSION.read_bytes() == before


async def test_the_form_checks_as_you_type(folder):
    async with using() as user:
        await user.press("n", "down", "2", "enter")
        assert [str(label.content) for label in user.app.screen.query(".current")] == ["Size n"]
        assert "n: '2' is not allowed" in user.text and not folder.exists()
        await user.type("e5")
        assert "= 30,000,000,000 iterations" in user.text and "too noisy at this n" in user.text
        await user.press("enter")
        assert "n=200,000" in user.text and "LIVE" in user.text


async def test_the_palette_offers_every_key_and_runs_it():
    async with using(SESSION) as user:
        await user.press("ctrl+p")
        assert all(key.title.format(parameter="χ") in user.text for key in keys.SESSION)
        await user.type("latest")
        await user.see("Latest step")
        await user.press("enter")
        await user.see("REPLAY 12 of 12")


async def test_the_palette_can_pause_playing():
    async with using(live(), animate=True) as user:
        await user.press("p", "ctrl+p")
        await user.type("pause")
        await user.see("Play or pause")
        await user.press("enter")
        await user.see("p play")


async def test_an_upset_is_called_one():
    with live(n=10**4, seed=3) as session:
        session.run(30)
        lower_won = (c for c in session.comparisons() if c.kept == min(c.incumbent, c.challenger))
        number = next(c.number for c in lower_won if max(c.incumbent, c.challenger) <= 1.5)
    async with using(session.path, at=number) as user:
        assert "an upset" in user.text
        with_curves = user.text
        await user.press("e")
        assert user.text.splitlines()[:-1] != with_curves.splitlines()[:-1]


async def test_stepping_never_waits_for_the_theory(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(expectations.Expectations, "_find_race", lambda *_: release.wait())
    monkeypatch.setattr("tests.support.driving.User.rest", lambda self: asyncio.sleep(0))
    try:
        async with using(live()) as user:
            await user.see("LIVE 0 of 0")
            await user.press("space")
            await user.see("further at the cutoff")
            assert "Odds" not in user.text
            release.set()
    finally:
        release.set()


async def test_a_slow_comparison_can_be_cancelled_and_builds_no_backlog():
    session = live(problem="onemax", discretisation=1, runs=10_000)
    async with using(session) as user:
        await user.hurry("space", "space", "space")
        await user.see("Esc cancels")
        await user.press("escape")
        assert "Cancelled" in user.text and "LIVE 0 of 0" in user.text
        assert count_in(session.path) == 0


async def test_steps_that_have_waited_too_long_are_dropped(monkeypatch):
    release, step = threading.Event(), Session.step
    monkeypatch.setattr(Session, "step", lambda *a, **k: release.wait() and step(*a, **k))
    session = live()
    async with using(session) as user:
        await user.hurry(*["space"] * 10)
        await asyncio.sleep(0.6)
        release.set()
        await user.rest()
    assert count_in(session.path) == 1


async def test_text_from_files_stays_text_and_one_bad_file_breaks_nothing(folder):
    name = "a[/b][@click=app.quit]\x1b[2J日本"
    with live(name=name) as session:
        session.run(1)
    with closing(sqlite3.connect(session.path)) as connection, connection:
        connection.execute(
            "UPDATE session SET id = '[/x]\x1b', parent_id = '[/y]', parent_comparison = 1"
        )
    (folder / "[red]bad.db").write_text("junk" * 50)
    async with using(size=(200, 30)) as user:
        assert "a[/b][@click=app.quit]?[2J日本" in user.text
        await user.press("end", "enter")
        assert "That did not work" in user.text and "[red]bad.db" in user.text
        await user.press("escape", "up", "e")
        assert "a[/b]" in user.text and "\x1b" not in user.text
        await user.press("escape", "enter")
        assert "fork of [/y]" in user.text and "?[2J日本" in user.text


async def test_a_failed_write_is_explained_and_the_app_goes_on():
    session = live()
    async with using(session) as user:
        await user.press("space")
        session.path.unlink()
        await user.press("space")
        assert "moved or deleted" in " ".join(user.text.replace("│", "").split())
        await user.press("escape")
        assert "LIVE 1 of 1" in user.text


async def test_a_sweeps_session_is_stepped_exactly(folder):
    with Sweep(SWEEP) as sweep:
        cell = sweep.cells()[1]
    async with using(SWEEP) as user:
        await user.press("down", "enter", "down", "down", "enter", "p")
        await user.see("The sweep's session ended here")
    with Recording(only_file(folder)) as recording:
        assert (recording.settings.seed, recording.comparison_count) == (cell.seeds[2], 60)
        assert recording.final_chi == cell.final_chi[2]


async def test_a_long_list_is_all_reachable(folder):
    folder.mkdir()
    for index in range(450):
        (folder / f"{index:03}.db").touch()
    async with using() as user:
        await user.press("end")
        assert "449.db" in user.text


async def test_the_home_screen_lists_every_batch_newest_first(monkeypatch):
    monkeypatch.setattr("tuitune.ui.screens.following._BATCH", 2)
    paths = [
        Path(cli_json("run", "--name", f"no{k}", "--comparisons", 0)["path"]) for k in range(5)
    ]
    paths[0].touch()
    async with using() as user:
        assert re.findall(r"no(\d)", user.text) == list("43210")


@pytest.mark.parametrize("pressed", [[], ["?"], ["f"], ["g"], ["ctrl+p"]], ids=str)
async def test_every_screen_survives_a_resize(pressed):
    async with using(FORK, at=10) as user:
        await user.press(*pressed)
        before = user.text
        for size in ((1, 1), (12, 4), (200, 70), (80, 24)):
            await user.pilot.resize_terminal(*size)
            await user.rest()
        assert user.text == before


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "given",
    [
        {"n": 3, "max_chi": 1, "discretisation": 1},
        {"n": 3, "max_chi": 1, "cutoff": 10**18, "runs": 20, "metric": "time"},
        {"n": 10**8, "cutoff": 1, "problem": "ridge"},
        {"n": 10**8, "cutoff": 10**18, "discretisation": 1000, "max_chi": 30, "start": 30},
        {"problem": "onemax", "n": 10},
        {"tuner": "grid", "budget": 5, "n": 10**8, "cutoff": 10**18},
        {"tuner": "grid", "problem": "jump:2", "n": 4, "max_chi": 1, "discretisation": 1},
    ],
    ids=range(7),
)
def test_every_corner_draws_at_every_size(given):
    with live(**given) as session:
        session.run(5)
        scenes = [read_snapshot(session, number) for number in (0, 2, 5)]
    theory = expectations.Expectations(session.settings, theory_of(session.settings))
    sizes = [(w, h) for w in (1, 23, 24, 40, 57, 80, 120) for h in (1, 4, 9, 13, 19, 24, 36)]
    for scene in scenes:
        for job in theory.missing(scene):
            job(lambda _: None)
        for index, size in enumerate(sizes):
            picture = Picture.blank(*size, ascii_only=index % 3 == 0)
            clock = 0.5 if scene.race and index % 2 else None
            large = theory.model and index % 5 == 0
            layout.draw(picture, Frame(scene, theory, "LIVE", clock, landscape=large))
            assert size[0] < 24 or "LIVE" in "".join(map(chr, picture.chars[0]))
