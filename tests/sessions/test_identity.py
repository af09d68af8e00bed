"""What ties new rows to old ones, with two of everything."""

import shutil
from pathlib import Path

import pytest

from tests.support.commands import cli, cli_json, edit, refused
from tests.support.driving import using
from tuitune import Session, Settings, TunerError, run_sweep
from tuitune.settings.titles import code_labels, differences
from tuitune.text import told_apart
from tuitune.ui.requests import Open

SWEEP = "sweep", "-n", 100, "--seed", 1, "--budget", 4, "--repeats", 4, "--jobs", 1
BOTH = "--tuner", "low.py:tune", "--tuner", "mid.py:tune"


def write(path, text):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(text)


def tuner(path, asks, answers=None):
    write(path, f"def tune(cost, *_):\n    cost({asks})\n    return {answers or asks}")


def flags(key, *codes):
    return [word for code in codes for word in (f"--{key}", code)]


def answers(summary):
    return [set(cell["final_chi"]) for cell in summary["cells"]]


def words(result):
    return " ".join(result.stdout.split())


@pytest.fixture
def sweep():
    """Interrupted before mid's first session."""
    tuner("low.py", 0.1), tuner("mid.py", 1.6)
    path = cli_json(*SWEEP, *BOTH)["path"]
    edit(path, "DELETE FROM outcomes WHERE cell = 2 OR repeat > 2")
    return path


@pytest.mark.parametrize("remarks", [True, False], ids=["", "as-in-release-2"])
@pytest.mark.parametrize(
    "named", [("./low.py", "./mid.py"), ("mid.py", "low.py"), ("moved/mid.py", "moved/low.py")]
)
def test_each_cell_gets_its_own_tuner(sweep, named, remarks):
    edit(sweep, "DROP TABLE remarks" * (not remarks))
    tuner("moved/low.py", 0.1), tuner("moved/mid.py", 1.6)
    again = flags("tuner", *(f"{file}:tune" for file in named))
    assert answers(cli_json("resume", sweep, "--jobs", 2, *again)) == [{0.1}, {1.6}]
    assert cli_json("verify", sweep, *again)["verified"]


@pytest.mark.parametrize("command", ["resume", "verify"])
@pytest.mark.parametrize(
    ("named", "cause"),
    [
        (["./low.py"], "recorded with 'mid.py:tune', and a file never"),
        (["low.py", "other.py"], "not clear which"),
        (["low.py", "a/mid.py", "b/mid.py"], "not clear which"),
        (["one.py", "two.py"], "not clear which"),
    ],
)
def test_what_is_missing_or_ambiguous_is_refused(sweep, command, named, cause):
    for file in set(named) - {"low.py"}:
        tuner(file, 0.1)
    assert cause in refused(command, sweep, *flags("tuner", *(f"{f}:tune" for f in named)), code=2)
    assert cli_json("show", sweep)["session_count"] == 2


@pytest.mark.parametrize(
    ("file", "remarks"), [("low.py", True), ("mid.py", True), ("low.py", False)]
)
def test_an_edited_tuner_is_refused(sweep, file, remarks):
    edit(sweep, "DROP TABLE remarks" * (not remarks))
    Path(file).write_text(Path(file).read_text() + "  # the same")
    assert cli_json("run", "--from", sweep, "--cell", 1, "--repeat", 1, *BOTH)["final_chi"] == 0.1
    tuner(file, 0.1 if file == "low.py" else 1.6, 3.0)
    line = refused("resume", sweep, *BOTH, code=1)
    assert f"the tuner {file}:tune has changed" in line and "2 of 8 sessions saved" in line
    place = "--from", sweep, "--cell", 1 + (file == "mid.py"), "--repeat", 1
    assert "has changed" in refused("run", *place, *BOTH, code=1)


def test_one_session_of_a_sweep_needs_its_own_tuner(sweep):
    place = "run", "--from", sweep, "--cell", 2, "--repeat", 1
    assert "mid.py:tune" in refused(*place, "--tuner", "low.py:tune", code=2)
    assert cli_json(*place, "--tuner", "./mid.py:tune")["final_chi"] == 1.6


def test_a_worker_with_another_version_of_the_tuner_is_refused():
    write("t.py", "open(__file__, 'a').write('\\n')\ntune = lambda cost, *_: cost(1) and 1")
    assert "another version of its file" in refused(*SWEEP, "--tuner", "t.py:tune", code=1)


def test_a_noisy_tuner_goes_on_with_a_note():
    write(
        "t.py",
        "import random\ndef tune(c, v, *_):\n  [c(random.choice(v)) for _ in 'abcd']\n  return 1",
    )
    path = cli_json(*SWEEP, "--tuner", "t.py:tune")["path"]
    edit(path, "DELETE FROM outcomes WHERE repeat > 1")
    assert "different choices" in cli("resume", path, "--tuner", "t.py:tune").stderr


def test_several_sessions_are_each_verified_with_their_own_tuner():
    tuner("low.py", 0.1), tuner("mid.py", 1.6)
    paths = [cli_json("run", "-n", 100, "--tuner", name)["path"] for name in BOTH[1::2]]
    assert cli("verify", *paths, *BOTH).stdout.count("Verified") == 2
    assert "name it again" in cli("verify", *paths, *BOTH[:2], code=1).stderr


def test_a_session_without_a_trial_is_tied_to_its_tuners_first_choice():
    tuner("low.py", 0.1), tuner("mid.py", 1.6)
    with Session.start(Settings(n=100, tuner="low.py:tune")) as session:
        pass
    with pytest.raises(TunerError, match=r"now asks for χ=1.6 where trial 1 has χ=0.1"):
        Session.resume(session.path, tuner="mid.py:tune")


def test_a_tuner_that_is_named_in_vain_gets_a_note():
    cli("run", "-n", 100, "--tuner", "grid", "--comparisons", 1)
    assert "'irace' plays no part" in cli("resume", "last", "--tuner", "irace").stderr


def test_another_version_of_a_tuner_is_noted_in_the_file():
    session = cli_json("run", "-n", 100, "--tuner", "grid", "--comparisons", 1)["path"]
    edit(session, "UPDATE session SET tuner_version = '0'")
    sweep = cli_json(*SWEEP, "--tuner", "grid")["path"]
    edit(sweep, "UPDATE remarks SET remark = '0'; DELETE FROM outcomes WHERE repeat > 1")
    for path, held in ((session, "1 trial"), (sweep, "1 of 4 sessions")):
        cli("resume", path)
        assert f"after {held}, although it was made with grid '0'" in words(cli("show", path))


def test_two_functions_of_one_name_keep_their_cells():
    write("a/g.py", "f = lambda x: x.sum()"), write("b/g.py", "f = lambda x: int(x.argmin())")
    codes = ["a/g.py:f", "b/g.py:f"]
    cells = [Settings(problem=code, n=12, seed=1) for code in codes]
    with run_sweep(cells, repeats=4, comparisons=9, jobs=1) as sweep:
        whole = cli_json("show", sweep.path)["cells"]
    assert "a/g, n=12" in words(cli("show", sweep.path))
    edit(sweep.path, "DELETE FROM outcomes WHERE cell = 2 OR repeat > 2")
    assert "b/g.py:f" in refused("resume", sweep.path, "--problem", codes[0], code=2)
    moved = flags("problem", *(Path(code).absolute() for code in reversed(codes)))
    assert cli_json("resume", sweep.path, *moved)["cells"] == whole


def test_a_fork_onto_another_function_does_not_inherit_the_optimum():
    write("a.py", "f = sum"), write("b.py", "f = lambda x: 9 * x.sum()"), write("c/a.py", "f = sum")
    path = cli_json("run", "--problem", "a.py:f", "-n", 9, "--optimum", 9, "--comparisons", 1)[
        "path"
    ]
    for code, optimum in (("b.py:f", None), ("c/a.py:f", 9)):
        fork = cli_json("run", "--from", path, "--problem", code, "--comparisons", 1)
        assert fork["settings"]["optimum"] == optimum


def test_a_survey_judges_only_a_session_of_its_function():
    write("a.py", "f = sum"), write("b.py", "f = lambda x: -x.sum()")
    shutil.copy("a.py", "copy.py")
    cli("survey", "--problem", "a.py:f", "-n", 9, "-d", 1, "--repeats", 2, "--jobs", 1)

    def shown(problem, **expected):
        cli("run", "--problem", problem, "-n", 9, "-d", 1, "--comparisons", 1)
        return cli("show", "last", "--survey", "last", **expected)

    assert shown("a.py:f").stderr == shown("copy.py:f").stderr == ""
    assert "measured a.py:f, not b.py:f" in shown("b.py:f", code=2).stderr
    shutil.copy("b.py", "a.py")
    assert "may have measured another function" in shown("a.py:f").stderr


def test_rows_have_the_shortest_labels_that_differ(sweep):
    rows = [line.split()[0] for line in cli("show", sweep).stdout.splitlines() if line.strip()]
    assert rows.count("low") == rows.count("mid") == 2 and "tune" not in rows


@pytest.mark.parametrize(
    ("codes", "labels"),
    [
        ("grid x.py:halve x.py:climb", "grid halve climb"),
        ("grid x.py:grid", "grid x"),
        ("a/t.py:f b/t.py:f", "a/t b/t"),
        ("x.py:f x.py:g y.py:f", "x:f g y"),
        ("the_experiment_one.py:f the_experiment_two.py:f", "...ment_one ...ment_two"),
        ("t.py:f ./t.py:f", "t.py:f ./t"),
    ],
)
def test_labels(codes, labels):
    several = [Settings(tuner=code) for code in codes.split()]
    assert list(code_labels("tuner", several, 11).values()) == labels.split()
    assert len({tuple(each) for each in differences(several)[1]}) == len(several)


def test_rows_that_read_alike_get_their_digits_or_their_numbers():
    printed = cli(*SWEEP, "--cutoff", 1000000, "--cutoff", 1000001).stdout
    assert "1000000 " in printed and "1000001 " in printed
    with run_sweep([Settings(n=50, seed=s) for s in (1, 2)], repeats=1, jobs=1) as sweep:
        assert "cell 2" in cli("show", sweep.path).stdout
    assert told_apart([["same"], ["same"]], 7) == ["same #1", "same #2"]


async def test_the_app_takes_no_tuner_of_another_session_for_this_ones():
    tuner("low.py", 0.1), tuner("mid.py", 1.6)
    other = cli_json("run", "-n", 100, "--tuner", "mid.py:tune", "--comparisons", 0)["path"]
    async with using(Session.start(Settings(n=100, tuner="low.py:tune"))) as user:
        user.app.screen.request(Open(Path(other)))
        await user.see("REPLAY")
        await user.press("c")
        assert "recorded with 'mid.py:tune', and a file never" in user.dialog


async def test_the_app_finishes_a_sweep_with_each_cells_own_tuner(sweep):
    async with using(sweep, tuners=("./mid.py:tune", "./low.py:tune")) as user:
        await user.press("c")
        await user.see("8 of 8 sessions")
    assert answers(cli_json("show", sweep)) == [{0.1}, {1.6}]
