"""The installed command in a real pseudo-terminal."""

import random
import re
import signal
import termios

import pytest

from tests.support.commands import (
    PATIENCE,
    PROGRAM,
    assert_resumes_unbroken,
    cli_json,
    count_in,
    only_file,
    spawn,
    until,
)
from tests.support.reference import DATA
from tests.support.terminal import Terminal

ESCAPE = "\x1b"


def shown(terminal):
    return int(re.search(r"(?:LIVE|FOLLOW) ([\d,]+) of", terminal.text)[1].replace(",", ""))


@pytest.mark.parametrize(("leave", "code"), [("q", 0), ("\x03", 0), (signal.SIGTERM, 143)])
def test_leaving_restores_the_terminal_and_says_how_to_resume(folder, leave, code):
    with Terminal(PROGRAM) as terminal:
        terminal.expect("lo-fitness")
        terminal.send("\r")
        terminal.expect("LIVE 0 of 0")
        terminal.send(" ")
        terminal.expect("further at the cutoff")
        (terminal.send if isinstance(leave, str) else terminal.process.send_signal)(leave)
        assert terminal.exit_code() == code
        assert termios.tcgetattr(terminal.slave) == terminal.modes_before
    farewell = terminal.received.rpartition(b"\x1b[?1049l")[2].decode()
    assert "\x1b[?25h" in farewell and f"resume {only_file(folder)}" in farewell
    assert count_in(only_file(folder)) == 1


@pytest.mark.parametrize(
    ("seed", "ending", "stalled", "ignore_hangup"),
    [
        (1, signal.SIGKILL, False, False),
        (2, signal.SIGKILL, False, False),
        (3, signal.SIGTERM, True, False),
        (4, "hang-up", False, False),
        (5, "hang-up", False, True),
        (6, "hang-up", True, False),
        (7, "hang-up", True, True),
    ],
)
def test_the_app_ends_and_keeps_all_it_showed(folder, seed, ending, stalled, ignore_hangup):
    command = PROGRAM, "new", "--seed", seed, "--no-animation"
    with Terminal(*command, ignore_hangup=ignore_hangup) as terminal:
        terminal.expect("LIVE 0 of 0")
        terminal.send("p")
        terminal.expect("further at the cutoff")
        terminal.listen(random.Random(seed).uniform(0, 0.5))
        seen = shown(terminal)
        if stalled:
            terminal.stall()
            # Each of these keys redraws, until the writer's queue is full and the loop is stuck.
            for _ in range(45):
                terminal.send("l")
                terminal.listen(0.03)
        terminal.hang_up() if ending == "hang-up" else terminal.process.send_signal(ending)
        terminal.process.wait(PATIENCE)
    assert count_in(only_file(folder)) >= seen > 0
    assert_resumes_unbroken(only_file(folder))


def test_a_filter_may_arrive_in_one_packet():
    cli_json("run", "--name", "red sweep", "--comparisons", 1)
    with Terminal(PROGRAM) as terminal:
        terminal.expect("red sweep")
        terminal.send("/red sweep\r")
        terminal.expect("1 of 1 match 'red sweep'")
        terminal.send("\r")
        terminal.expect("REPLAY")


def test_stray_bytes_change_nothing(folder):
    with Terminal(PROGRAM, "new", "--no-animation") as terminal:
        terminal.expect("LIVE 0 of 0")
        # Old-style mouse reports whose bytes are a space, a q and no UTF-8; then a torn arrow key.
        torn = b"\x1b", b"[", b"C"
        for junk in (b"\xff\xfe\xc3", b"\x1b[M q\xe0", b"\x1b[M", b" qq", b"\x1b[<9;;M", *torn):
            terminal.send(junk)
            terminal.listen(0.3)
        terminal.send("g")
        terminal.expect("Go to comparison")
        assert count_in(only_file(folder)) == 0
        terminal.send("\x03")
        assert terminal.exit_code() == 0
    assert not list(folder.iterdir())


@pytest.mark.parametrize(
    ("flags", "env"),
    [(["--ascii"], {}), ([], {"TERM": "linux"}), ([], {"LC_ALL": "en_US.ISO-8859-1"})],
    ids=["flag", "TERM", "locale"],
)
def test_ascii_mode_emits_only_ascii(flags, env):
    cli_json("run", "--name", "Zoë 日本", "--comparisons", 2, "--runs", 2)
    cli_json("sweep", "-n", 20, "--repeats", 2, "--jobs", 1)
    tour = [
        ("", "sweep of 2"),
        ("\x1b[F\r", "REPLAY"),
        (" ", "2 of 2"),
        ("l", "is better"),
        ("?", "Previous pair"),
        (ESCAPE, "is better"),
        ("\x10", "Search for"),
        ("fork", "Fork from here"),
        ("\r", "Discretisation"),
        ("é", "not allowed"),
    ]
    with Terminal(PROGRAM, *flags, env=env) as terminal:
        for keys, text in tour:
            terminal.send(keys)
            terminal.expect(text)
            terminal.settle(0.1)
        terminal.send("\x03")
        assert terminal.exit_code() == 0
    assert terminal.received.isascii()


@pytest.mark.parametrize("no_color", [False, True])
def test_only_the_terminals_own_colours_are_used(no_color):
    env = {"NO_COLOR": "1"} if no_color else {"COLORTERM": "truecolor"}
    with Terminal(PROGRAM, "replay", DATA / "format-1-fork.db", env=env) as terminal:
        for keys, text in (
            ("", "REPLAY"),
            ("\x10", "Search for"),
            ("fork", "Fork from here"),
            ("\r", "Penalty"),
        ):
            terminal.send(keys)
            terminal.expect(text)
            terminal.settle(0.1)
    codes = {
        int(c or 0)
        for m in re.findall(rb"\x1b\[([\d;]*)m", terminal.received)
        for c in m.split(b";")
    }
    assert codes - {0, 1, 2, 4, 7, 39, 49} == (set() if no_color else {32, 35, 94})


def test_keys_that_arrive_together_all_count():
    with Terminal(PROGRAM, "replay", DATA / "format-1-session.db") as terminal:
        terminal.expect("REPLAY 1 of")
        terminal.send("g7\r\r")
        terminal.expect("REPLAY 7 of")
        terminal.send("\x10latest\r\r")
        terminal.expect("REPLAY 12 of")
        terminal.send("f")
        terminal.expect("Budget")
        terminal.send("t\t\t5\t\t7\r\r")
        terminal.expect("LIVE 0 of 0")
        (fork,) = cli_json("list")
        terminal.send("\x03")
        assert terminal.exit_code() == 0
    assert [fork["settings"][key] for key in ("metric", "runs", "penalty")] == ["time", 5, 7]


def test_an_idle_screen_sends_nothing():
    with Terminal(PROGRAM, "new", "--no-animation") as terminal:
        for keys, text in (
            ("", "best at this n"),
            ("f", "works:"),
            (ESCAPE, "Ready"),
            ("\x10", "Latest step"),
        ):
            terminal.send(keys)
            terminal.expect(text)
            terminal.settle(0.7)
            assert terminal.listen(0.7) == b""


def test_a_dumb_terminal_is_pointed_to_run(folder):
    with Terminal(PROGRAM, "new", env={"TERM": "dumb"}) as terminal:
        assert terminal.exit_code() == 2
    assert b"tuitune run" in terminal.received and b"\x1b" not in terminal.received
    assert not folder.exists()


def test_follow_watches_a_recorder_without_disturbing_it(folder):
    recorder = spawn("run", "-n", "1e8", "--runs", 5, "--comparisons", "1e9")
    try:
        path = only_file(folder)
        with Terminal(PROGRAM, "replay", "last", "--follow") as terminal:
            terminal.expect("FOLLOW")
            first = shown(terminal)
            until(lambda: terminal.listen(0.1) and shown(terminal) > first + 5, "the follower")
            terminal.send("c")
            terminal.expect("another process is recording")
        assert recorder.poll() is None
    finally:
        recorder.terminate()
        recorder.communicate(timeout=PATIENCE)
    assert cli_json("verify", path)["verified"]


def test_the_mouse_steps_and_presses_keys():
    def click(column, row):
        return f"\x1b[<0;{column};{row}M\x1b[<0;{column};{row}m"

    with Terminal(PROGRAM, "replay", DATA / "format-1-session.db", "--no-animation") as terminal:
        down, up = "\x1b[<65;9;9M", "\x1b[<64;9;9M"
        for keys, number in (("", 1), (down, 2), (click(3, 24), 3), (up, 2), (click(60, 15), 8)):
            terminal.send(keys)
            terminal.expect(f"REPLAY {number} of")


def test_ctrl_z_suspends_and_fg_redraws():
    with Terminal("bash", "--norc", "-i", env={"PS1": "ready> "}) as terminal:
        terminal.send(f"{PROGRAM} new --no-animation\r")
        terminal.expect("LIVE 0 of 0")
        terminal.send("\x1a")
        terminal.expect("Stopped")
        terminal.send("clear; fg\r")
        until(
            lambda: (
                terminal.listen(0.1) and "Stopped" not in terminal.text and "LIVE" in terminal.text
            )
        )
        terminal.send(" ")
        terminal.expect("LIVE 1 of 1")
        terminal.send("q")
        terminal.expect("Saved in")


def test_a_paste_that_starts_with_a_newline_is_taken():
    with Terminal(PROGRAM) as terminal:
        terminal.expect("lo-fitness")
        terminal.send("n")
        terminal.expect("Budget")
        terminal.send("\t\x1b[200~\r\n12345\r\n\x1b[201~")
        terminal.expect("= 12,345 bits")


def test_what_a_function_prints_goes_to_a_log_that_is_named(tmp_path):
    (tmp_path / "f.py").write_text("import os\nf = lambda x: os.write(1, b'noise')")
    command = PROGRAM, "new", "--problem", "f.py:f", "--start", 1, "--no-animation"
    with Terminal(*command, env={"TMPDIR": str(tmp_path)}) as terminal:
        terminal.expect("LIVE 0 of 0")
        terminal.send(" ")
        terminal.expect("what your code prints goes to")
        terminal.send("q")
        assert terminal.exit_code() == 0
    (log,) = tmp_path.glob("*.log")
    assert b"noise" not in terminal.received and "noise" in log.read_text()
    assert f"is in {log}".encode() in terminal.received


@pytest.mark.parametrize(("key", "text"), [("\r", "Ready"), ("a", "good enough")])
def test_the_home_screen_sends_nothing_while_another_covers_it(key, text):
    with Terminal(PROGRAM) as terminal:
        terminal.expect("lo-fitness")
        terminal.send(key)
        terminal.expect(text)
        # For longer than its rest between two looks at the folder.
        assert any(not terminal.listen(1.5) for _ in range(8))
