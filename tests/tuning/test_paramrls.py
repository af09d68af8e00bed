from fractions import Fraction

import pytest

from tests.support.reference import EXACT, assert_share, case_id
from tuitune.ea.run import Run
from tuitune.sessions.target import initial_incumbent, make_comparison, prepare
from tuitune.sessions.verdicts import second_opinion, verdict
from tuitune.settings.settings import Settings
from tuitune.tuning.metrics import FITNESS, TIME, Pair, pair_winner, par
from tuitune.tuning.tuners import paramrls
from tuitune.tuning.tuners.paramrls import Comparison

RULES = Settings(cutoff=100).rules


def settings_of(case, **more):
    return Settings(
        **{key: case[key] for key in ("problem", "n", "cutoff", "metric", "runs")}, **more
    )


def check_wins(case, trials):
    """Drive the real step, with the incumbent run at chi_a and the challenger at chi_b."""
    settings, sample = prepare(settings_of(case, seed=11))

    def runner(n, chi, *rest):
        return sample(n, case["chi_a"] if chi == 1.0 else case["chi_b"], *rest)

    steps = (make_comparison(settings, runner, k + 1, 1.0, traced=False) for k in range(trials))
    assert_share(sum(step.winner == "incumbent" for step in steps), trials, case["p_a_wins"])


@pytest.mark.parametrize("case", EXACT["comparisons"], ids=case_id)
def test_comparisons_have_the_exact_odds(case):
    check_wins(case, 6000 if case["runs"] == 1 else 2500)


def test_a_tie_given_to_the_incumbent_is_caught(monkeypatch):
    monkeypatch.setattr(paramrls, "_toss", lambda rng: "incumbent")
    for case in EXACT["comparisons"][1:3]:
        with pytest.raises(AssertionError):
            check_wins(case, 2500)


@pytest.mark.parametrize("case", EXACT["sessions"], ids=case_id)
def test_sessions_return_the_exact_law(case):
    returned = []
    for seed in range(900):
        settings, runner = prepare(settings_of(case, discretisation=2, seed=seed))
        chi = initial_incumbent(settings)
        for number in range(1, case["comparisons"] + 1):
            chi = make_comparison(settings, runner, number, chi, traced=False).kept
        returned.append(chi)
    for chi, chance in zip(settings.grid.values(), case["p_returned"], strict=True):
        assert_share(returned.count(chi), len(returned), chance)


def test_a_proposal_off_the_grid_loses_without_runs():
    settings, runner = prepare(Settings(n=3, discretisation=1, max_chi=1, seed=1))
    steps = [make_comparison(settings, runner, number, 1.0) for number in range(1, 21)]
    assert {step.challenger for step in steps} == {0.0, 2.0}
    assert {(s.winner, s.decided_by, s.runs) for s in steps} == {("incumbent", "off_grid", ())}


def unsolved(fitness, last=0):
    return Run(fitness, last, False, 100)


def solved(time):
    return Run(50, time, True, time)


def test_best_fitness_counts_pairs_and_breaks_ties_by_time():
    assert pair_winner(Pair(unsolved(5, 90), unsolved(4, 1))) == "incumbent"
    assert pair_winner(Pair(unsolved(5, 90), unsolved(5, 89))) == "challenger"
    assert pair_winner(Pair(unsolved(5, 90), unsolved(5, 90))) is None
    pairs = [Pair(unsolved(49), unsolved(1)), *[Pair(unsolved(1), unsolved(2))] * 2]
    assert FITNESS.score(pairs, RULES) == (1, 2)


def test_penalised_time_is_exact():
    assert par(solved(100), RULES) == 100
    assert par(unsolved(1), RULES) == 1000
    assert par(unsolved(1), RULES._replace(penalty=1.1)) == Fraction(110)
    close = [Pair(solved(10**18), solved(10**18 - 1))]
    assert TIME.score(close, RULES).leader == "challenger"


@pytest.mark.parametrize(
    ("metric", "winner", "decided_by", "pairs", "said", "other"),
    [
        (
            "fitness",
            "challenger",
            "fitness",
            [(unsolved(3), unsolved(7))],
            "χ=1.5 wins: 4 further at the cutoff.",
            "would be a coin toss: neither run finished",
        ),
        (
            "time",
            "incumbent",
            "coin",
            [(unsolved(3, 9), unsolved(3, 8))],
            "χ=1.4 wins a coin toss: neither run finished.",
            "would pick χ=1.5: same fitness, reached 1 iteration earlier",
        ),
        (
            "time",
            "incumbent",
            "time",
            [(solved(70), unsolved(3))],
            "χ=1.4 wins: only it finished; PAR 70 against 1,000.",
            "would agree: 47 further at the cutoff",
        ),
        (
            "fitness",
            "challenger",
            "fitness",
            [(solved(10), unsolved(3)), (unsolved(1), unsolved(2)), (solved(90), solved(80))],
            "χ=1.5 wins: 2 pairs to 1.",
            "would pick χ=1.4: PAR 367, lower by 327; 3 of 6 finished",
        ),
        (
            "fitness",
            "incumbent",
            "off_grid",
            [],
            "χ=1.4 stays: χ=1.5 is off the grid, so no runs.",
            "would say the same",
        ),
    ],
)
def test_verdicts_name_their_cause(metric, winner, decided_by, pairs, said, other):
    settings = Settings(n=50, cutoff=100, metric=metric)
    comparison = Comparison(1, 1.4, 1.5, winner, decided_by, tuple(Pair(*p) for p in pairs))
    assert verdict(settings, comparison) == said
    assert second_opinion(settings, comparison) == other
