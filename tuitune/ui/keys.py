"""Keys as one table for the bindings, the help and the command palette."""

from dataclasses import dataclass

from textual.binding import Binding, BindingType


@dataclass(frozen=True)
class Key:
    keys: str  # as Textual names them
    shown: str
    action: str
    title: str


def bindings(table: tuple[Key, ...], *, at_once: bool = False) -> list[BindingType]:
    """A key that acts `at_once` has opened its dialog before the next key is delivered."""
    return [Binding(key.keys, key.action, key.title, priority=at_once) for key in table]


EVERYWHERE = (
    Key("question_mark,f1", "?, F1", "app.help", "Help"),
    Key("ctrl+p", "Ctrl+P", "app.palette", "Command palette"),
    Key("q", "q, Ctrl+C", "app.quit", "Quit; everything shown is already saved"),
)
BACK = Key("escape", "Esc", "back", "Back")

HOME = (
    Key("enter", "Enter", "choose", "Start the preset, or replay the saved session"),
    Key("n", "n", "own_settings", "New session with your own settings"),
    Key("e", "e", "edit", "New session from the highlighted settings, edited"),
)

SESSION = (
    Key("space,right", "space, →", "next", "Next comparison; during a race, its verdict"),
    Key("left", "←", "previous", "Previous comparison"),
    Key("home", "Home", "first", "First comparison"),
    Key("end", "End", "latest", "Latest comparison"),
    Key("g", "g", "go_to", "Go to a comparison by its number"),
    Key("p", "p", "play", "Play or pause"),
    Key("plus,equals_sign", "+", "speed(1)", "Faster; the fastest has no animation"),
    Key("minus", "-", "speed(-1)", "Slower"),
    Key("up", "↑", "pair(-1)", "Previous pair of runs"),
    Key("down", "↓", "pair(1)", "Next pair of runs"),
    Key("e", "e", "expected", "Expected curves on or off"),
    Key("l", "l", "landscape", "Landscape: expected performance against χ"),
    Key("c", "c", "continue", "Continue recording this replay"),
    Key("f", "f", "fork", "Fork from here with other settings"),
    Key("escape", "Esc", "back", "Cancel a slow comparison, or go back"),
)

SWEEP = (Key("enter", "Enter", "choose", "List the sessions of this cell"), BACK)
CELL = (Key("enter", "Enter", "choose", "Step through this session"), BACK)

# For the help only: the form's fields and the dialog bind these themselves.
FORM = (
    Key("up,down", "↑/↓, Tab", "", "Move between the fields; an empty one takes its default"),
    Key("enter", "Enter", "", "Start the session"),
    Key("escape", "Esc", "", "Close the form"),
)
