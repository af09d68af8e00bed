"""Other keyboards and other habits: the keypad, j and k, and no mouse."""

import re

import pytest

from tests.support.commands import PROGRAM, cli_json
from tests.support.driving import using
from tests.support.reference import DATA
from tests.support.terminal import Terminal

KEYPAD = {".": 57409, "/": 57410, "*": 57411, "-": 57412, "+": 57413, "=": 57415, "7": 57406}


@pytest.mark.parametrize("with_text", [True, False])
def test_the_keypad_acts_as_the_main_keys_under_the_kitty_protocol(with_text):
    def keypad(characters):
        texts = [f";{ord(character)}" if with_text else "" for character in characters]
        codes = [KEYPAD[character] for character in characters]
        return "".join(f"\x1b[{code};129{text}u" for code, text in zip(codes, texts, strict=True))

    with Terminal(PROGRAM) as terminal:
        terminal.expect("lo-fitness")
        for keys, text in (
            (keypad("/7.*-+=/"), "match '7.*-+=/'"),
            ("\x1b[27u", "lo-fitness"),
            ("\x1b[57414;129u", "LIVE 0 of 0"),
            (keypad("+"), "Speed 3 of 4"),
            (keypad("-"), "Speed 2 of 4"),
        ):
            terminal.send(keys)
            terminal.expect(text)


async def test_j_and_k_move_in_the_home_screen_and_are_letters_in_its_fields():
    async with using() as user:
        await user.press("j", "j", "k")
        assert "> lo-blind" in user.text
        await user.press("slash", *"jk")
        assert "match 'jk'" in user.text
        await user.press("escape", "ctrl+p", *"mark")
        assert "Mark a recording" in user.dialog and "New sweep" not in user.dialog


async def test_j_and_k_move_in_a_sweep_its_sessions_and_the_help():
    flags = "-n", 20, "--cutoff", 50, "--cutoff", 90, "--repeats", 3, "--jobs", 1
    async with using(cli_json("sweep", *flags)["path"], size=(80, 12)) as user:
        await user.press("j", "enter", "j", "j", "k")
        assert "Cell 2" in user.text and re.search(r"> +2 ", user.text)
        await user.press("escape", "question_mark", "j")
        assert "List the sessions" not in user.dialog
        await user.press("k")
        assert "List the sessions" in user.dialog


@pytest.mark.parametrize("flags", [(), ("--no-mouse",)])
def test_no_mouse_leaves_the_mouse_to_the_terminal(flags):
    with Terminal(PROGRAM, "replay", DATA / "format-1-session.db", *flags) as terminal:
        terminal.expect("REPLAY")
    asked_for_the_mouse = bool(re.search(rb"\x1b\[\?10(00|03|06|15|16)h", terminal.received))
    assert asked_for_the_mouse == (not flags)
