"""What a column's heading says: its role, and for an objective which way is better."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from tuitune.errors import FileError, SettingsError
from tuitune.importing.messages import listing
from tuitune.text import clean, quoted


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_FALLS = _set("loss error err cost regret gap rmse mse mae makespan perplexity residual nll")
_RISES = _set("accuracy acc reward return profit auc f1")
_USUAL = {
    "run": _set("run seed rep repeat repetition replicate replication trial"),
    "time": _set(
        "time iteration iter evaluation eval feval fevals nfev nfe fe epoch step timestep second "
        "sec millisecond minute hour generation gen elapsed runtime walltime wallclock cputime"
    ),
    "fitness": _FALLS | _RISES | _set("fitness objective obj score"),
}
# These count only where no usual heading does.
_VAGUE = {
    "time": _set("t it round"),
    "fitness": _set("best bestsofar y rawy besty f fx bestf fbest value bestvalue result energy"),
}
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
# A heading with one of these words counts time, but is taken for it only as a last resort.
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
MEANINGS = {
    "run": "the label of each run",
    "time": "the time so far",
    "fitness": "the objective",
    "parameter": "the parameter's value",
    "instance": "the instance",
    "solved": "whether a run was solved",
}


def key(heading: str) -> str:
    """The same for headings that differ only in case and spacing."""
    return re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", clean(heading)).casefold())


def _without_unit(heading: str) -> str:
    return re.sub(r"\s?(\([^()]*\)|\[[^][]*\])", "", heading)


def _words(heading: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", _without_unit(heading[:100]))
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", spaced).casefold())


def _among(word: str, known: frozenset[str]) -> bool:
    return word in known or word.removesuffix("s") in known


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str | None:
    words = _words(heading)
    for role, usual in _USUAL.items():
        # Also without its spaces, as in "run time", or with none, as in "BESTFITNESS".
        whole = "".join(words)
        if _among(whole, usual) or any(
            _among(whole.removeprefix(word), usual) or _among(whole.removesuffix(word), usual)
            for word in _FILLERS[role]
        ):
            return role
        rest = [word for word in words if word not in _FILLERS[role]]
        if rest and all(_among(word, usual) for word in rest):
            return role
    return None


def _is_vague(heading: str, role: str) -> bool:
    # Annealing's T and differential evolution's F are parameters.
    return heading not in ("T", "F") and "".join(_words(heading)) in _VAGUE.get(role, ())


def may_be_a_clock(heading: str) -> bool:
    """Say whether the heading suggests a time, however vaguely."""
    fillers = _FILLERS["time"] | _set("env environment train training agent idx index id")
    words = [word for word in _words(heading) if word not in fillers]
    counts = bool(words) and all(_among(word, _COUNTERS | _USUAL["time"]) for word in words)
    return counts or role_of(heading) == "time" or _is_vague(heading, "time")


def mentions_a_time(heading: str) -> bool:
    return may_be_a_clock(heading) or not _DURATIONS.isdisjoint(_words(heading))


def is_no_setting(heading: str) -> bool:
    """Say whether the heading names a step, a run or a run's outcome, which nobody tunes."""
    return "".join(_words(heading)) in _STEPS or names_a_run(heading) or names_an_outcome(heading)


def names_an_outcome(heading: str) -> bool:
    return bool(_OUTCOME.fullmatch("".join(_words(heading))))


def names_an_identifier(heading: str) -> bool:
    return _words(heading)[-1:] == ["id"]


def penalty_in(heading: str) -> int | None:
    """Return the 10 of a heading such as PAR10."""
    match = re.fullmatch(r"par([1-9]\d{0,3})(score)?", "".join(_words(heading)))
    return int(match[1]) if match else None


def names_a_run(heading: str) -> bool:
    """Say whether the heading is not a usual one for runs, and yet suggests them."""
    return not role_of(heading) and bool(_OF_A_RUN.fullmatch("".join(_words(heading))))


def names_an_algorithm(heading: str) -> bool:
    return bool(_ALGORITHM.fullmatch("".join(_words(heading))))


def is_index(heading: str) -> bool:
    """As pandas and R name the column of row numbers."""
    return bool(re.fullmatch(r"|#|index|level0|unnamed:[\d.]+|\.\.\.\d+", key(heading)))


def names_a_problem(heading: str) -> bool:
    return bool(_PROBLEM.fullmatch("".join(_words(heading))))


def is_minimised(heading: str) -> bool | None:
    """None unless the heading is plain: people minimise a "fitness" or a "score", too."""
    words = _words(heading)
    if role_of(heading) != "fitness" or re.search(r"^[-−]|neg|1 ?-|1/", heading.lower()):
        return None
    falls, rises = (any(_among(word, known) for word in words) for known in (_FALLS, _RISES))
    return falls if falls != rises else None


def matches(typed: str, headings: Sequence[str]) -> list[int]:
    """The columns that a flag may mean: those that fit it most closely."""
    for form in (clean, key, lambda text: key(_without_unit(text))):
        wanted = form(typed.strip())
        if found := [
            k for k, heading in enumerate(headings) if heading and form(heading) == wanted
        ]:
            return found
    return []


def named(option: str, typed: str, headings: Sequence[str], where: str) -> int:
    """Return the position of the one column that a flag names."""
    found = matches(typed, headings)
    if len(found) == 1:
        return found[0]
    if not found:
        raise SettingsError(
            f"{where}: --{option} names {quoted(typed)}, but the columns are {listed(headings)}"
        )
    alike = [headings[k] for k in found]
    check_apart(alike, where)
    raise SettingsError(f"{where}: --{option} could mean any of {listing(alike)}")


def check_apart(headings: Sequence[str], where: str) -> None:
    """Refuse several columns that no flag could tell apart."""
    if len(headings) > 1 and len(set(headings)) == 1:
        raise FileError(f"{where}: several columns are called {quoted(headings[0])}; rename one")


def fitting(role: str, headings: Sequence[str]) -> list[int]:
    """Return the positions of the headings that suggest this role most plainly."""
    usual = [k for k, heading in enumerate(headings) if role_of(heading) == role]
    vague = [k for k, heading in enumerate(headings) if _is_vague(heading, role)]
    counters = [k for k, heading in enumerate(headings) if may_be_a_clock(heading)]
    return usual or vague or (counters if role == "time" else [])


def listed(headings: Sequence[str]) -> str:
    hint = " (not UTF-8: see --encoding)" if re.search("[\udc80-\udcff]", "".join(headings)) else ""
    return listing(filter(None, headings), most=12) + hint
