"""The home screen."""

import re
import shutil

import pytest

from tests.support.commands import cli_json
from tests.support.driving import using
from tests.support.reference import DATA
from tuitune import Session, Settings, import_runs
from tuitune.settings.presets import PRESETS
from tuitune.ui.requests import Compare


def recorded(steps=2, **settings):
    with Session.start(Settings(**{"n": 100, "seed": 1} | settings)) as session:
        session.run(steps)
    return session.path


async def test_every_preset_is_reachable_and_the_first_is_lo_fitness():
    async with using() as user:
        assert "> lo-fitness" in user.text and all(name in user.text for name in PRESETS)
        await user.press("end", "enter", "down", "enter")
        assert "Jump:3" in user.text and "last 3 zeros must all flip at once" in user.words


async def test_the_list_is_filtered_as_you_type():
    recorded(name="quick red"), recorded(name="slow red", metric="time"), recorded(name="green")
    async with using() as user:
        await user.press("slash", *"red")
        assert "2 of 3 match" in user.text and "green" not in user.text
        await user.type(" q")
        assert "1 of 3 match" in user.text and user.app.is_running
        await user.press("backspace", *"par", "enter", "enter")
        assert "REPLAY" in user.text and "slow red" in user.text
        await user.press("escape", "escape")
        assert "green" in user.text and "lo-fitness" in user.text


async def test_a_row_does_not_repeat_the_name_of_an_import():
    rows = [(k, seed, epoch, k / epoch) for k in (1, 2) for seed in (1, 2) for epoch in (1, 2, 3)]
    columns = dict(zip(["k", "seed", "epoch", "loss"], zip(*rows, strict=True), strict=True))
    import_runs(columns, name="walker")
    async with using() as user:
        assert user.text.count("walker") == 1


@pytest.mark.parametrize("kind", ["session", "sweep", "trials", "survey"])
async def test_a_recording_is_renamed_and_deleted_after_a_question(folder, kind):
    folder.mkdir()
    shutil.copy(DATA / f"format-1-{kind}.db", folder)
    before = cli_json("list")[0]
    async with using() as user:
        await user.press("end", "r", *"new", "enter")
        assert cli_json("list") == [before | {"settings": before["settings"] | {"name": "new"}}]
        await user.press("d")
        assert "new, " in user.dialog and f"format-1-{kind}.db" in user.dialog.replace(" ", "")
        await user.press("enter", "escape")
        assert cli_json("list")
        await user.press("d", "y")
        assert not list(folder.iterdir()) and "0 in " in user.text


async def test_a_file_that_is_being_recorded_is_not_deleted():
    with Session.start(Settings()) as session:
        async with using() as user:
            await user.press("end", "d", "y")
            assert "still recording it" in user.words
        assert session.step().number == 1


@pytest.mark.parametrize("ascii_only", [False, True])
async def test_a_recording_takes_one_line_and_the_rest_stands_below_the_list(ascii_only):
    name = "a name that is far too long for the one line that a row has, "
    recorded(0, start=1, name=name + "first"), recorded(0, start=1, name=name + "second")
    recorded(0, start=1), recorded(0, start=1, seed=2), recorded(200, discretisation=7, runs=2)
    cli_json("sweep", "-n", 20, "-n", 30, "--repeats", 1, "--comparisons", 1, "--jobs", 1)
    async with using(ascii_only=ascii_only) as user:
        await user.press("end")
        rows = [line for line in user.text.splitlines() if "ParamRLS" in line]
        assert len(rows) == 6 and len({row.index("fitness") for row in rows}) == 1
        assert "\n".join(rows) in user.text
        for rest in ("first'", "second'", "seed 1", "seed 2", "2 runs, d=7", "n [20, 30]"):
            assert rest in " ".join(user.text.splitlines()[-3:-1])
            await user.press("up")


async def test_an_imported_survey_has_no_seed_and_no_tuner(folder):
    folder.mkdir()
    shutil.copy(DATA / "format-2-survey.db", folder)
    async with using() as user:
        await user.press("end")
        assert "runs of each" in user.text and "seed 0" not in user.text
        for typed in ("seed 0", "0", "paramrls"):
            await user.press("slash", *typed)
            assert f"0 of 1 match '{typed}'" in user.text
            await user.press("escape")


async def test_a_large_terminal_previews_what_is_highlighted(folder):
    recorded(30)
    for kind in ("sweep", "survey", "trials"):
        shutil.copy(DATA / f"format-1-{kind}.db", folder)
    async with using(size=(160, 50)) as user:
        assert re.search(r"1\.6 +95% █+ best", user.text)
        titles = "incumbent by comparison", "sessions returned", "mean fitness, measured", "χ tried"
        await user.press("end")
        seen = set()
        for _ in titles:
            seen |= {title for title in titles if title in user.text}
            await user.press("up")
        assert seen == set(titles)


async def test_marked_rows_are_compared_on_one_cursor():
    recorded(10, start=1), recorded(10, start=1, runs=2), recorded(30, tuner="grid", budget=30)
    async with using() as user:
        await user.press("end", "space", "up", "space", "up", "space")
        assert "3 marked" in user.text
        await user.press("enter", *["space"] * 4)
        assert "4 of 40 runs" in user.text and "grid, 1 run, budget 30" in user.text
        assert re.findall(r"at (\w+ \d+)", user.text) == ["comparison 2", "comparison 1", "trial 4"]
        await user.press("plus", "p")
        await user.see("This is the end")
        assert "grid returns" in user.text


async def test_one_line_records_both_metrics_on_one_seed_and_compares_them():
    async with using() as user:
        await user.click("side by side")
        await user.press("end")
        assert "A  best fitness" in user.text and "B  PAR10" in user.text
        assert "best χ at this n, 1.6" in user.text
    blind, sighted = (entry["settings"] for entry in cli_json("list"))
    assert blind == sighted | {"metric": "time"} and sighted["metric"] == "fitness"


async def test_the_form_offers_its_choices_and_still_takes_typing():
    async with using() as user:
        await user.press("n", "right", "right")
        assert "= 100 bits" in user.text
        await user.click("grid")
        await user.click("time (best")
        await user.press("up", "up", "up", *"jump:2", "enter", "space")
    settings = cli_json("list")[0]["settings"]
    assert (settings["problem"], settings["tuner"], settings["metric"]) == (
        "jump:2",
        "grid",
        "time",
    )


async def test_the_list_follows_the_folder_and_keeps_its_place():
    recorded(name="old"), recorded(name="held")
    async with using() as user:
        await user.press("end", "up")
        with Session.start(Settings(n=100, name="growing")) as session:
            await user.see("growing")
            session.run(37)
            await user.see("at 37")
        assert "> held" in user.text
        session.path.unlink()
        await user.see("2 in ")


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("seed 3", "ant"),
        ("seed=33", "bee"),
        ("1e4", "ant cat"),
        ("10,000", "ant cat"),
        ("n=10^4", "ant"),
        ("cutoff 10k", "cat"),
        ("n 100 seed 33", "bee"),
        ("0.75n^2", "ant bee"),
    ],
)
async def test_numbers_are_matched_as_numbers(typed, names):
    recorded(name="ant", seed=3, n=10**4), recorded(name="bee", seed=33)
    recorded(name="cat", seed=103, n=1000, cutoff=10**4)
    async with using() as user:
        await user.press("slash")
        user.app.focused.value = typed
        await user.rest()
        assert [name for name in ("ant", "bee", "cat") if f" {name}" in user.text] == names.split()


async def test_marked_rows_are_deleted_after_one_question(folder):
    kept = recorded()
    recorded(), recorded(), shutil.copy(DATA / "format-1-sweep.db", folder)
    async with using() as user:
        await user.press("end", "space", "up", "up", "space", "up", "space", "d")
        assert "Delete these 3 recordings?" in user.text
        await user.press("y")
        assert list(folder.iterdir()) == [kept] and "3 marked" not in user.text


async def test_a_session_that_is_left_at_once_is_not_kept(folder):
    async with using() as user:
        await user.press("enter", "escape")
        await user.see("0 in ")
        await user.press("enter")
    assert not list(folder.iterdir())


async def test_compared_sessions_go_by_their_names():
    async with using(Compare([recorded(name="before"), recorded(name="after", runs=2)])) as user:
        assert "A  before: 1 run" in user.text and "B  after: 2 runs" in user.text
