"""Keys as one table for the bindings, the help and the command palette."""

from typing import NamedTuple

from textual.binding import Binding, BindingType

from tuitune.terms import EA, Terms


class Key(NamedTuple):
    keys: str  # as Textual names them
    shown: str  # as the help and the palette write them
    action: str
    title: str


def bindings(table: tuple[Key, ...], *, at_once: bool = False) -> list[BindingType]:
    """Return Textual's bindings for a table of keys.

    A key that acts `at_once` has opened its dialog before the next key is delivered.
    """
    return [Binding(key.keys, key.action, key.title, priority=at_once) for key in table]


def worded(table: tuple[Key, ...], terms: Terms) -> list[Key]:
    """Return the keys with the problem's own words for fields such as {parameter}."""
    return [key._replace(title=terms.fill(key.title)) for key in table]


EVERYWHERE = (
    Key("question_mark,f1", "?, F1", "app.help", "Help"),
    Key("ctrl+p", "Ctrl+P", "app.palette", "Command palette"),
    Key("ctrl+z", "Ctrl+Z", "app.suspend_process", "Suspend; fg in the shell comes back"),
    Key("q", "q, Ctrl+C", "app.quit", "Quit; everything shown is already saved"),
)
BACK = Key("escape", "Esc", "back", "Back")
_ADVISE = Key("a", "a", "advise", "Advice: the cheapest cutoff and metric for this")
# The arrows are bound by `ListScreen`, since they also work while something is typed.
_IN_A_LIST = (
    Key("j", "j, ↓", "line(1)", "Next line"),
    Key("k", "k, ↑", "line(-1)", "Previous line"),
)

HOME = (
    Key("enter", "Enter", "choose", "Open this line, or compare the marked sessions"),
    Key("n", "n", "own_settings", "New session with your own settings"),
    Key("e", "e", "edit", "New session from the highlighted settings"),
    Key("s", "s", "sweep", "New sweep"),
    _ADVISE,
    Key("slash", "/", "filter", "Filter the saved list"),
    Key("space", "space", "mark", "Mark a recording: to compare, delete, or advise across surveys"),
    Key("r", "r", "rename", "Rename a recording"),
    Key("d", "d", "delete", "Delete the marked recordings or this one, after a question"),
    *_IN_A_LIST,
    Key("escape", "Esc", "back", "Clear the filter, or the marks"),
)
GLOSSARY = (
    ("Configurator", "It tries values of an algorithm's parameter, to find the best. Also: tuner."),
    ("(1+1) EA", "The algorithm. It flips bits of a string at random, and keeps it unless worse."),
    (EA.parameter, f"The parameter. {EA.meaning}"),
    ("Cutoff", "The iterations after which a run of the EA is stopped."),
    ("Best fitness", "A metric: the run that gets further by the cutoff wins."),
    ("PAR10", "A metric: the shorter time wins; an unfinished run costs 10 cutoffs."),
    ("Blind", "No run finishes, so by time all values look alike."),
)

_PLAYING = (
    Key("space,right", "space, →", "next", "Next step; during a race, its verdict"),
    Key("left", "←", "previous", "Previous step"),
    Key("home", "Home", "first", "First step"),
    Key("end", "End", "latest", "Latest step"),
    Key("g", "g", "go_to", "Go to a step by its number"),
    Key("p", "p", "play", "Play or pause"),
    Key("plus,equals_sign", "+", "speed(1)", "Faster; the fastest has no animation"),
    Key("minus", "-", "speed(-1)", "Slower"),
)
SESSION = (
    *_PLAYING,
    Key("n", "n", "change(1)", "Next change of incumbent"),
    Key("b", "b", "change(-1)", "Back to the previous change of incumbent"),
    Key("up", "↑", "pair(-1)", "Previous pair of runs"),
    Key("down", "↓", "pair(1)", "Next pair of runs"),
    Key("e", "e", "expected", "Expected curves on or off"),
    Key("l", "l", "landscape", "Landscape: performance against {parameter}, or measure it"),
    _ADVISE,
    Key("c", "c", "continue", "Continue recording this replay"),
    Key("f", "f", "fork", "Fork from here with other settings"),
    Key("escape", "Esc", "back", "Cancel a slow step, or go back"),
)
COMPARE = (*_PLAYING, BACK)

_REPEATS = (
    Key("c", "c", "continue", "Continue it, if it is unfinished"),
    Key("escape", "Esc", "back", "Go back; what is done is kept"),
)
SWEEP = (Key("enter", "Enter", "choose", "List the sessions of this cell"), *_IN_A_LIST, *_REPEATS)
_CURVES = Key("v", "v", "curves", "Mean curves of the best value and of an early leader")
SURVEY = (
    Key("enter", "Enter", "choose", "Tune what was measured"),
    _ADVISE,
    _CURVES,
    Key("left", "←", "move(-1)", "On the curves: the leader at a shorter cutoff"),
    Key("right", "→", "move(1)", "On the curves: the leader at a longer cutoff"),
    *_REPEATS,
)
ADVICE = (
    Key("left", "←", "move(-1)", "Shorter cutoff"),
    Key("right", "→", "move(1)", "Longer cutoff"),
    Key("up,down", "↑/↓", "metric", "The other metric"),
    _CURVES,
    Key("n", "n", "problem(1)", "Across problems: the curves of the next"),
    Key("b", "b", "problem(-1)", "Across problems: the curves of the one before"),
    Key("enter", "Enter", "choose", "Watch grid search there"),
    BACK,
)
CELL = (Key("enter", "Enter", "choose", "Step through this session"), *_IN_A_LIST, BACK)

# For the help only: the form's fields and the dialog bind these themselves.
FORM = (
    Key("up,down", "↑/↓, Tab", "", "Move between the fields; an empty one takes its default"),
    Key("left,right", "←/→", "", "Pick among the choices beside a field, or type or click"),
    Key("enter", "Enter", "", "Start"),
    Key("escape", "Esc", "", "Close the form"),
)
