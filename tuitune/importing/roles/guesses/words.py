"""What the words in a column's name or cells suggest: a role, a direction or an outcome."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tuitune.importing.table.column_names import key, matches, without_unit
from tuitune.importing.table.columns import Column, Mask


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_MINIMISED = _set("loss error err cost regret gap rmse mse mae makespan perplexity residual nll")
_MAXIMISED = _set("accuracy acc reward return profit auc f1")
# The words that usually head a column, by its role.
_USUAL = {
    "run": _set("run seed rep repeat repetition replicate replication trial"),
    "time": _set(
        "time iteration iter evaluation eval feval fevals nfev nfe fe epoch step timestep second "
        "sec millisecond minute hour generation gen elapsed runtime walltime wallclock cputime"
    ),
    "fitness": _MINIMISED | _MAXIMISED | _set("fitness objective obj score"),
}
# These count only where no usual name does.
_VAGUE = {
    "time": _set("t it round"),
    "fitness": _set("best bestsofar y rawy besty f fx bestf fbest value bestvalue result energy"),
}
# Words that may stand beside a usual one, as "best" does in "best fitness".
_FILLERS = {
    "run": _set("id no nr num number index idx random rng"),
    "time": _set(
        "n no nr num number of count total function fitness global wall clock cpu in s ms"
    ),
    "fitness": _set(
        "best so far current final min max mean avg average raw val valid validation train "
        "training test eval function value rate abs absolute rel relative log top1 episode"
    ),
}
_CLOCK_FILLERS = _FILLERS["time"] | _set("env environment train training agent idx index id")
# A name with one of these words counts time, but is taken for it only as a last resort.
_COUNTERS = _set("episode frame update tick cycle sweep sample interact interaction batch")
# Singular, these count a run's progress. In the plural they may be a setting: its length.
_STEPS = _set("episode frame epoch step timestep iteration iter generation gen round update")
_DURATIONS = _set("runtime walltime cputime elapsed timeout")
_OF_A_RUN = re.compile(
    "(fold|replica|run|job|worker|host|node|machine|gpu|device|process)(id|name|no|ip)?"
    "|pid|uuid|(experiment|exp)id"
)
_OUTCOME = re.compile(
    "(is|run|solver|exit)?(success(ful)?|solved|status|outcome|done|converged|finished|timed?out)"
)
_PROBLEM = re.compile(
    "(test)?(problem|function|func|instance|data(set)?|benchmark|task|split|env(ironment)?|game"
    "|city|scenario|domain|graph|maze|workload|testcase)(id|name|file|no)?|fid|iid"
)
_ALGORITHM = re.compile("(algo(rithm)?|alg|agent|method|solver|optimi[sz]er|model|policy)(name)?")
# A name such as "-loss", "neg_loss", "1 - error" or "1/cost" turns its objective round.
_INVERTED = re.compile(r"^[-−]|neg|1 ?-|1/")
_MOST_CHARACTERS_READ = 100  # of a name, in search of its words
# What the cells of a status say.
_SOLVED = re.compile(r"ok|solved|success(ful)?|(un)?sat(isfiable)?|opt(imal|imum)?|done|finished")
_TIMED_OUT = re.compile(r"timed?-?out|timelimit(exceeded|reached)?|tle?|t/?o")
_TRUE = re.compile(r"1(\.0)?|true|yes|y")


def _words(name: str) -> list[str]:
    """Return the name's words in lower case, without its unit. camelCase is two words."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", without_unit(name[:_MOST_CHARACTERS_READ]))
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", spaced).casefold())


def _run_together(name: str) -> str:
    """Return the name's words with nothing between them, so "Run ID" gives "runid"."""
    return "".join(_words(name))


def _among(word: str, known: frozenset[str]) -> bool:
    """Say whether the word is a known one, or the plural of one."""
    return word in known or word.removesuffix("s") in known


@lru_cache(maxsize=4096)
def role_of(name: str) -> str | None:
    """Return "run", "time" or "fitness" if the name is a usual one for that role."""
    words = _words(name)
    for role in _USUAL:
        if _are_usual(words, role):
            return role
    return None


def _are_usual(words: list[str], role: str) -> bool:
    """Say whether the words, apart from fillers, are usual ones for the role."""
    usual = _USUAL[role]
    fillers = _FILLERS[role]
    # A name may have a space too many, as in "run time", or too few, as in "BESTFITNESS".
    whole = "".join(words)
    if _among(whole, usual):
        return True
    for filler in fillers:
        if _among(whole.removeprefix(filler), usual) or _among(whole.removesuffix(filler), usual):
            return True
    rest = [word for word in words if word not in fillers]
    return bool(rest) and all(_among(word, usual) for word in rest)


def _is_vague(name: str, role: str) -> bool:
    # Annealing's T and differential evolution's F are parameters.
    return name not in ("T", "F") and _run_together(name) in _VAGUE.get(role, ())


def may_be_a_clock(name: str) -> bool:
    """Say whether the name suggests a time, however vaguely."""
    words = [word for word in _words(name) if word not in _CLOCK_FILLERS]
    is_a_counter = bool(words) and all(_among(word, _COUNTERS | _USUAL["time"]) for word in words)
    return is_a_counter or role_of(name) == "time" or _is_vague(name, "time")


def mentions_a_time(name: str) -> bool:
    return may_be_a_clock(name) or not _DURATIONS.isdisjoint(_words(name))


def is_no_setting(name: str) -> bool:
    """Say whether the name is that of a step, a run or a run's outcome, which nobody tunes."""
    return _run_together(name) in _STEPS or names_a_run(name) or names_an_outcome(name)


def names_an_outcome(name: str) -> bool:
    return bool(_OUTCOME.fullmatch(_run_together(name)))


def names_an_identifier(name: str) -> bool:
    return _words(name)[-1:] == ["id"]


def penalty_in(name: str) -> int | None:
    """Return the 10 of a name such as PAR10."""
    match = re.fullmatch(r"par([1-9]\d{0,3})(score)?", _run_together(name))
    return int(match[1]) if match else None


def names_a_run(name: str) -> bool:
    """Say whether the name is not a usual one for runs, and yet suggests them."""
    return not role_of(name) and bool(_OF_A_RUN.fullmatch(_run_together(name)))


def may_label_runs(name: str) -> bool:
    """Say whether the name suggests the labels of runs, in a usual way or not."""
    return role_of(name) == "run" or names_a_run(name)


def names_an_algorithm(name: str) -> bool:
    return bool(_ALGORITHM.fullmatch(_run_together(name)))


def names_a_problem(name: str) -> bool:
    return bool(_PROBLEM.fullmatch(_run_together(name)))


def is_minimised(name: str) -> bool | None:
    """Say whether an objective of this name is minimised, or return None if that is not plain.

    It is not plain for a "fitness" or a "score", which people minimise too.
    """
    if role_of(name) != "fitness" or _INVERTED.search(name.lower()):
        return None
    words = _words(name)
    sounds_minimised = any(_among(word, _MINIMISED) for word in words)
    sounds_maximised = any(_among(word, _MAXIMISED) for word in words)
    if sounds_minimised == sounds_maximised:
        return None
    return sounds_minimised


def fitting(role: str, columns: Sequence[Column]) -> list[Column]:
    """Return the columns whose names suggest this role most plainly."""
    usual = [column for column in columns if role_of(column.name) == role]
    vague = [column for column in columns if _is_vague(column.name, role)]
    if role != "time":
        return usual or vague
    counters = [column for column in columns if may_be_a_clock(column.name)]
    return usual or vague or counters


def count_known(cells: Sequence[str], typed: Sequence[str]) -> int:
    """Count the roles that these cells suggest, and the typed names that are among them."""
    known = {role for role in map(role_of, cells) if role}
    known |= {name for name in typed if matches(name, cells)}
    return len(known)


def says_solved(status: Column) -> Mask:
    """Say of each row whether its status plainly says that the run is solved."""
    return _says(status, _SOLVED)


def says_timed_out(status: Column) -> Mask:
    """Say of each row whether its status plainly says that the run timed out."""
    is_a_yes_or_no = _TIMED_OUT.fullmatch(key(status.name))  # as under "timed_out"
    return _says(status, _TRUE if is_a_yes_or_no else _TIMED_OUT)


def _says(status: Column, words: re.Pattern[str]) -> Mask:
    if status.few_texts is None:
        return np.zeros(status.size, dtype=bool)
    fits = [bool(words.fullmatch(key(text))) for text in status.few_texts.texts]
    return np.asarray(np.array(fits)[status.few_texts.codes])
