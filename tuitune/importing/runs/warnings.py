"""Warns that the value which wins a survey may not be the one to use. Its file keeps these."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tuitune.ea.run import Floats
from tuitune.imported.runs import Runtimes
from tuitune.importing.roles.flags import Options
from tuitune.importing.runs.curves import Curves
from tuitune.importing.runs.grouping import Runs
from tuitune.importing.table.columns import Mask
from tuitune.text import brief, clean, full, plural, quoted

# By its runs' ends, the winner should gain this share of what the best value gains over chance.
_LEAST_GAIN = 0.5
# A run that gets this far counts as having the full length.
_NEARLY_FULL = 0.9
_FEW_RUNS = 0.2  # as a share of one value's runs
_USUAL_PENALTY = 10  # PAR10 charges an unsolved run ten times the limit
_MOST_NAMED = 6  # values in one warning
_SEVERAL_INSTANCES = 3  # of two, one always makes the most


def warnings_of_curves(runs: Runs, curves: Curves, options: Options) -> list[str]:
    ends_in_nan = _ends_in_nan(runs, options.cutoff)
    found = [
        *_ends_otherwise(runs, curves, options.smooth),
        *_diverged(runs, ends_in_nan),
        *_stopped_early(runs, curves, options.optimum, ignored=ends_in_nan),
        *_resumed(runs),
        *_one_instance_decides(runs, curves.sign * curves.results),
    ]
    return [clean(warning) for warning in found]


def warnings_of_runtimes(runs: Runs, runtimes: Runtimes, limit: float) -> list[str]:
    solved = runtimes.fitness == 1
    scores = -np.where(solved, runtimes.times, _USUAL_PENALTY * limit)
    failed = ~solved & (runtimes.times < limit)
    found = [*_one_instance_decides(runs, scores), *_failures_decide(runs, scores, failed)]
    return [clean(warning) for warning in found]


def _mean_by_value(runs: Runs, of_runs: Floats | Mask) -> Floats:
    """Return each value's mean."""
    return np.bincount(runs.value_ranks, weights=of_runs) / np.bincount(runs.value_ranks)


def _mean_by_instance(runs: Runs, of_runs: Floats | Mask) -> Floats:
    """Return the means in a row for each value, and a column for each instance if there are any."""
    if not runs.instances:
        return _mean_by_value(runs, of_runs)[:, np.newaxis]
    means = np.bincount(runs.groups, weights=of_runs) / np.bincount(runs.groups)
    return np.reshape(means, (-1, len(runs.instances.names)))


def _one_instance_decides(runs: Runs, scores: Floats) -> Iterator[str]:
    """Warn if one instance makes most of the difference between the two best values."""
    if not runs.instances or len(runs.instances.names) < _SEVERAL_INSTANCES:
        return
    means = _mean_by_instance(runs, scores)
    best, second = np.argsort(-means.mean(axis=1), kind="stable")[:2]
    leads = means[best] - means[second]
    largest = int(leads.argmax())
    if 2 * leads[largest] > np.abs(leads).sum():
        overturns = "; without it, that one is ahead" if leads.sum() < leads[largest] else ""
        yield (
            f"the instance {quoted(runs.instances.names[largest])} makes most of the lead of "
            f"{runs.setting(best)} over {runs.setting(second)}, since means are on the log's own "
            f"scale{overturns}"
        )


def _failures_decide(runs: Runs, scores: Floats, failed: Mask) -> Iterator[str]:
    """Warn if another value wins without the runs that ended early and unsolved."""
    winner = int(_mean_by_instance(runs, scores).mean(axis=1).argmax())
    totals = _mean_by_instance(runs, scores * ~failed)
    shares = _mean_by_instance(runs, ~failed)
    means = totals / np.where(shares > 0, shares, np.nan)
    # Two values are compared on the instances on which both have a run left.
    leads = np.nansum(means - means[winner], axis=1)
    if leads.max() > 0:
        yield (
            f"{runs.setting(winner)} wins, but {runs.setting(int(leads.argmax()))} is ahead of it "
            f"without the {plural(int(failed.sum()), 'run')} that ended early and unsolved; PAR "
            "charges those as failures, which is wrong if a tuner capped them"
        )


def _ends_otherwise(runs: Runs, curves: Curves, smooth: int) -> Iterator[str]:
    """Warn if the best so far rewards a peak that does not last, or noise."""
    if not curves.ever_worsens or runs.table.logs_trials:
        return
    ends = _mean_by_instance(runs, _mean_of_last_tenth(runs, curves.length)).mean(axis=1)
    regrets = (curves.sign * ends).max() - curves.sign * ends  # against the value that ends best
    results = _mean_by_instance(runs, curves.results).mean(axis=1)
    winner = int((curves.sign * results).argmax())
    if regrets[winner] > (1 - _LEAST_GAIN) * regrets.mean():
        other = int(regrets.argmin())
        way = "lower" if curves.minimise else "higher"
        remedy = "; if the curves are just noisy, try --smooth 10" if smooth == 1 else ""
        yield (
            f"{runs.setting(winner)} wins by its best {runs.roles.objective.name} so far, but "
            f"{runs.setting(other)} ends {way}: {brief(ends[other])} against "
            f"{brief(ends[winner])} in the runs' last tenth{remedy}"
        )


def _mean_of_last_tenth(runs: Runs, length: float) -> Floats:
    """Return the mean of the last tenth of each run's observations within the length."""
    sizes = np.add.reduceat(runs.times <= length, runs.firsts, dtype=np.int64).clip(min=1)
    tenths = (sizes + 9) // 10  # rounded up
    places = np.arange(len(runs.times)) - runs.firsts[runs.owners]  # each within its run
    is_late = (places >= (sizes - tenths)[runs.owners]) & (places < sizes[runs.owners])
    totals = np.bincount(runs.owners[is_late], weights=runs.objectives[is_late])
    return np.asarray(totals / tenths)


def _ends_in_nan(runs: Runs, cutoff: float | None) -> Mask:
    """Say of each run whether it lacks more objectives at its end than anywhere before.

    An objective that is logged only at every tenth row is thus not taken for one that diverged.
    """
    measures = runs.roles.measures
    is_missing = np.isnan(measures.objectives)
    ends_in_nan = np.zeros(len(runs.labels), bool)
    if not is_missing.any():
        return ends_in_nan
    # Sort by run and then by time. Of the rows at one time, those with an objective come last.
    rows = np.lexsort((~is_missing, measures.times, runs.run_of_row))
    rows = rows[measures.times[rows] <= (cutoff or np.inf)]
    borders = np.searchsorted(runs.run_of_row[rows], np.arange(len(runs.labels) + 1))
    for run, (start, end) in enumerate(pairwise(borders.tolist())):
        own = rows[start:end]
        observed = np.flatnonzero(~is_missing[own])
        # Count the rows without an objective before each observation, and after the last.
        *gaps, last_gap = np.diff([-1, *observed, len(own)]) - 1
        if gaps and last_gap > max(gaps):
            # Where the column has gaps anyway, a last step without it may be a final test.
            harmless_steps = 1 if any(gaps) else 0
            from_last_observation = own[observed[-1] :]
            later_steps = len(set(measures.times[from_last_observation].tolist())) - 1
            ends_in_nan[run] = later_steps > harmless_steps
    return ends_in_nan


def _diverged(runs: Runs, ends_in_nan: Mask) -> Iterator[str]:
    """Warn of runs whose objective ends in NaN."""
    if ends_in_nan.any():
        which = _describe_runs(runs, ends_in_nan)
        yield (
            f"{quoted(runs.roles.objective.name)} ends in NaN in {which}; "
            "such a run counts with its best before that, so it may look better than it is"
        )


def _stopped_early(
    runs: Runs, curves: Curves, optimum: float | None, *, ignored: Mask
) -> Iterator[str]:
    """Warn of runs that end early, if those of another value show that the log goes on."""
    results = curves.sign * curves.results
    # A run that stops on the best result of all has probably solved the problem.
    goal = _best_on_its_instance(runs, results) if optimum is None else curves.sign * optimum
    is_short = runs.times[runs.lasts] < _NEARLY_FULL * curves.length
    is_stopped = is_short & (results < goal) & ~ignored
    others_go_on = _mean_by_value(runs, is_short).min() <= _FEW_RUNS
    if is_stopped.any() and others_go_on:
        latest = runs.times[runs.lasts][is_stopped].max()
        which = _describe_runs(runs, is_stopped)
        yield (
            f"the log ends early in {which}, by {runs.roles.time.name} "
            f"{full(latest)} of {full(curves.length)}; a run that was still improving then looks "
            "worse than it is"
        )


def _best_on_its_instance(runs: Runs, results: Floats) -> Floats:
    """Return for each run the best result that any run has on its instance."""
    instances = runs.instances.of_runs if runs.instances else np.zeros(len(results), np.int64)
    best = np.full(instances.max() + 1, -np.inf)
    np.maximum.at(best, instances, results)
    return np.asarray(best[instances])


def _resumed(runs: Runs) -> Iterator[str]:
    """Warn of runs that begin only where others of their value end, on the same instance."""
    starts, ends = runs.times[runs.firsts], runs.times[runs.lasts]
    takes_time = starts < ends
    earliest_end = np.full(runs.groups.max() + 1, np.inf)
    np.minimum.at(earliest_end, runs.groups, np.where(takes_time, ends, np.inf))
    is_late = (starts >= earliest_end[runs.groups]) & takes_time
    if _mean_by_value(runs, is_late).max() >= 0.5:
        which = _describe_runs(runs, is_late)
        yield (
            f"the log begins only after another has ended in {which}; if those are "
            "pieces of one run that was resumed, they need one label"
        )


def _describe_runs(runs: Runs, chosen: Mask) -> str:
    """Return words such as "all 4 runs of lr=0.1 and 1 of 4 of lr=0.01"."""
    counts = np.bincount(runs.value_ranks, weights=chosen).astype(int)
    totals = np.bincount(runs.value_ranks)
    ranks = np.flatnonzero(counts).tolist()
    ranks.sort(key=lambda rank: -counts[rank] / totals[rank])  # the largest share first
    parts = []
    for rank in ranks[:_MOST_NAMED]:
        some = "all" if counts[rank] == totals[rank] else f"{counts[rank]:,} of"
        parts.append(f"{some} {totals[rank]:,} runs of {runs.setting(rank)}")
    if len(ranks) > _MOST_NAMED:
        parts.append(f"runs of {len(ranks) - _MOST_NAMED:,} more values")
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"
