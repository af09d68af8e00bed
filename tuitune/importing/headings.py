"""What a column's heading says: its role, and for an objective which way is better."""

import re
import unicodedata
from collections.abc import Sequence

from tuitune.errors import FileError, SettingsError
from tuitune.importing.messages import flag, listing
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
_PROBLEM = re.compile("(problem|function|func|instance|dataset|benchmark|task|split)(id|name)?|fid")
MEANINGS = {
    "run": "the label of each run",
    "time": "the time so far",
    "fitness": "the objective",
    "parameter": "the parameter's value",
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
    found = matches(typed, headings)
    if len(found) == 1:
        return found[0]
    if found:
        raise either(option, [headings[k] for k in found], where)
    raise SettingsError(
        f"{where}: --{option} names {quoted(typed)}, but the columns are {_all(headings)}"
    )


def fitting(role: str, headings: Sequence[str]) -> list[int]:
    """Return the positions of the headings that suggest this role."""
    usual = [k for k, heading in enumerate(headings) if role_of(heading) == role]
    return usual or [k for k, heading in enumerate(headings) if _is_vague(heading, role)]


def lacking(role: str, headings: Sequence[str], where: str) -> SettingsError:
    return SettingsError(
        f"{where}: no heading says which column holds {MEANINGS[role]}; name it with --{role}, "
        f"or add such a column. The columns are {_all(headings)}"
    )


def which(role: str, headings: Sequence[str], where: str) -> SettingsError:
    return SettingsError(
        f"{where}: {MEANINGS[role]} could be in any of {listing(headings)}; "
        f"say which, as in {flag(role, headings[0])}"
        + (", and keep one value of any other with --where" if role == "parameter" else "")
    )


def either(role: str, headings: Sequence[str], where: str) -> Exception:
    if len(set(headings)) == 1:
        return FileError(f"{where}: several columns are called {quoted(headings[0])}; rename one")
    if role == "where":
        return SettingsError(f"{where}: --where could mean any of {listing(headings)}")
    return which(role, headings, where)


def _all(headings: Sequence[str]) -> str:
    hint = " (not UTF-8: see --encoding)" if re.search("[\udc80-\udcff]", "".join(headings)) else ""
    return listing(filter(None, headings)) + hint
