"""The app keeps up with a file that newer copies replace."""

from pathlib import Path

import pytest

from tests.support.commands import cli, cli_json, edit
from tests.support.copies import KINDS, two_ages
from tests.support.driving import using
from tests.support.reference import DATA

# What the screen says of the older and of the newer file.
SHOWN = {
    "session": ("FOLLOW 150 of 150", "FOLLOW 550 of 550"),
    "trials": ("FOLLOW 200 of 200", "FOLLOW 700 of 700"),
    "sweep": ("300 of 300 sessions", "900 of 900 sessions"),
    "survey": ("120 of 120 runs", "600 of 600 runs"),
}
KEPT = "; showing the last good copy"


def as_rsync(path, data):
    draft = path.with_name(".draft")
    draft.write_bytes(data)
    draft.replace(path)


def as_scp(path, data):
    path.write_bytes(data)


def another(kind):
    return (DATA / f"format-1-{kind}.db").read_bytes()


@pytest.mark.parametrize("copy", [as_rsync, as_scp])
@pytest.mark.parametrize("kind", KINDS)
async def test_bad_copies_are_named_and_passed_over_until_a_good_one_comes(kind, copy):
    ages = two_ages(kind)
    older, newer = SHOWN[kind]
    copy(ages.path, ages.older)
    async with using(ages.path, follow=True) as user:
        for data, said in (
            (another(kind), "the file is another recording now"),
            (ages.newer[: len(ages.newer) // 2], "the new copy is damaged"),
            (another("sweep" if kind == "survey" else "survey"), "another recording now"),
            (ages.torn(len(ages.older) // 2), "the new copy is damaged"),
            (b"", "the file is empty"),
        ):
            copy(ages.path, data)
            await user.see(said + KEPT)
            assert older in user.text
        copy(ages.path, ages.newer)
        await user.see(newer)
        assert KEPT not in user.text
        copy(ages.path, ages.older)
        await user.see("the file is an older copy now" + KEPT)
        ages.path.unlink()
        await user.see("there is no such file" + KEPT)
        assert newer in user.text


async def test_a_copy_that_lacks_a_row_of_one_new_step_is_passed_over():
    ages = two_ages("session")
    edit(ages.path, "DELETE FROM traces WHERE comparison = 151")
    lacking = ages.path.read_bytes()
    as_rsync(ages.path, ages.older)
    async with using(ages.path, follow=True) as user:
        as_rsync(ages.path, lacking)
        await user.see("the new copy is damaged")
        assert "150 of 150" in user.text


async def test_the_last_good_copy_can_be_stepped_through_but_not_continued():
    ages = two_ages("session")
    async with using(ages.path, follow=True) as user:
        as_rsync(ages.path, another("session"))
        await user.press("left", "left", "space")
        assert "549 of 550" in user.text and "another recording now" + KEPT in user.text
        await user.press("c")
        assert "the file is another recording now" in user.dialog
    assert ages.path.read_bytes() == another("session")


async def test_another_recording_that_was_written_over_it_is_never_shown_as_its_steps():
    ages = two_ages("session")
    async with using(ages.path, follow=True) as user:
        as_scp(ages.path, another("session"))
        await user.press("home")
        assert "the file is another recording now" in user.dialog
        await user.press("escape")
        assert "550 of 550" in user.text


async def test_a_sweeps_sessions_come_from_its_last_good_copy_and_no_other_is_continued():
    ages = two_ages("sweep")
    other = (DATA / "release-1" / "unfinished-sweep.db").read_bytes()
    edit(ages.path, "UPDATE cells SET repeats = 301")
    seed = cli_json("show", ages.path)["cells"][0]["seeds"][0]
    async with using(ages.path) as user:
        as_rsync(ages.path, other)
        await user.press("c")
        assert "the file is another recording now" in user.dialog
        await user.press("escape", "enter")
        assert str(seed) in user.text
    assert ages.path.read_bytes() == other


async def test_a_reader_who_has_gone_back_stays_there_and_can_continue_the_newer_copy():
    ages = two_ages("session")
    as_rsync(ages.path, ages.older)
    async with using(ages.path, follow=True) as user:
        await user.press("left")
        as_rsync(ages.path, ages.newer)
        await user.see("FOLLOW 149 of 550")
        await user.press("c", "space")
        assert "LIVE 551 of 551" in user.text
    cli("verify", ages.path)


async def test_an_answer_that_comes_in_a_new_copy_is_shown():
    path = Path(cli_json("run", "-n", 20, "--tuner", "grid", "--budget", 30)["path"])
    answered = path.read_bytes()
    edit(path, "DELETE FROM answer")
    async with using(path, follow=True) as user:
        assert "grid returns" not in user.text
        as_rsync(path, answered)
        await user.see("grid returns")
