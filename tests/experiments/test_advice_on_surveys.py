"""What advice says of a survey: results in its units, what is spent, and its own doubt."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import tuitune
from tests.support import truths
from tests.support.advice import height_of, made_row, on_a_screen, said
from tests.support.commands import cli, cli_json, refused
from tests.support.driving import using
from tests.support.instances import CUTOFF, on_curves, on_runtimes, runtime_rows, written
from tuitune import Settings, SettingsError, Target
from tuitune.experiments.advice.rows import advisable
from tuitune.theory.landscape import model_of


def imported(errors, *flags, sign=1):
    """A survey of a generator's runs."""
    rows = (
        (k + 1, run, truths.STEPS[step], sign * error)
        for (k, run, step), error in np.ndenumerate(errors)
        if not np.isnan(error)
    )
    log = written("log.csv", f"k seed step {'error' if sign > 0 else 'reward'}", rows)
    return cli_json("import", log, *flags)["path"]


def drawn(generator, runs=12):
    return generator(np.random.default_rng(1), runs)


@pytest.mark.parametrize("sign", [1, -1])
def test_results_are_in_the_logs_own_units_and_sign(sign):
    errors = drawn(truths.ordinary)
    survey = imported(errors, sign=sign)
    advice, means = cli_json("advise", survey, "--within", 0.05), errors[..., -1].mean(axis=1)
    assert advice["best"] == pytest.approx(sign * means.min()) and not advice["provisional"]
    assert advice["good_enough"] == pytest.approx(sign * (means.min() + 0.05))
    own = truths.Truth(errors)
    for row in advice["rows"]:
        expected = means.min() + own.regret(row["cutoff"], row["runs"] or 12)
        assert sign * row["result"] == pytest.approx(expected, abs=0.015)
    assert sign * advice["cheapest"]["result"] <= sign * advice["good_enough"]
    relative = cli_json("advise", survey, "--within", "4%")
    assert relative["good_enough"] == pytest.approx(sign * 1.04 * means.min())
    assert "random value is good enough" in said(survey, "--within", 9)


def test_a_diverged_value_changes_nothing():
    errors = drawn(truths.diverged)
    without, with_it = (cli_json("advise", imported(some)) for some in (errors[:-1], errors))
    assert with_it["cheapest"]["cutoff"] > 200 and with_it["rows"][0]["verdict"] == "misled"
    regret, other = (each["cheapest"]["result"] - each["best"] for each in (with_it, without))
    assert regret < 2 * (without["good_enough"] - without["best"]) and other < 0.1
    assert "100%" not in said("last") and "gain" not in said("last")


def test_errors_over_decades_get_an_answer_near_the_best():
    advice = cli_json("advise", imported(drawn(truths.decades)))
    assert advice["best"] < 1e-11 and advice["cheapest"]["result"] < 1e-3


def test_only_the_time_that_runs_use_is_charged():
    errors = drawn(truths.stopping)
    ends = truths.STEPS[(~np.isnan(errors)).sum(axis=2) - 1]
    advice = cli_json("advise", imported(errors, "--cutoff", 5000))
    working = [row for row in advice["rows"] if row["runs"]]
    for row in working:
        used = np.minimum(ends, row["cutoff"]).mean(axis=1).sum()
        assert row["spent"] == pytest.approx(row["runs"] * used)
        assert row["cost"] == row["runs"] * 8 * row["cutoff"]
    assert working[-1]["cost"] > 10 * working[-1]["spent"]
    ratio = working[-1]["spent"] / advice["cheapest"]["spent"]
    assert ratio < 4 and (ratio < 1.1 or f"{ratio:.2g} times cheaper" in said("last"))


def test_a_log_of_improvements_alone_does_not_show_where_its_runs_end():
    rng = np.random.default_rng(1)
    rows = [
        (k, run, time, k + 100 / time)
        for k in (1, 2, 3)
        for run in range(12)
        for time in [1, *np.unique(rng.integers(2, 90, 5))]
    ]
    survey = cli_json("import", written("log.csv", "k seed step error", rows), "--cutoff", 900)
    last = cli_json("advise", survey["path"], "--gain", 50)["rows"][-1]
    assert last["spent"] == last["cost"] == last["runs"] * 3 * 900


def test_on_a_built_in_problem_runs_stop_at_the_optimum_and_results_are_times():
    advice, settings = cli_json("advise", "--problem", "jump:2"), Settings(problem="jump:2")
    times = [model_of(settings).time(chi) for chi in settings.grid.values()]
    assert advice["best"] == pytest.approx(min(times)) and not advice["provisional"]
    assert advice["good_enough"] == pytest.approx(0.9 * min(times) + 0.1 * np.mean(times))
    assert "930 times cheaper than full-length runs" in said("--problem", "jump:2")


def test_the_papers_problems_get_cutoffs_as_the_paper_gives_them():
    assert "12 times with a cutoff of 66M iterations (6.6n)" in said("--problem", "ridge")


def test_by_the_theory_a_lone_short_cutoff_is_no_luck():
    text = said("--problem", "jump:3", "--within", "20%")
    assert "a cutoff of 32 iterations" in text and "not always safer here: 600 fails" in text


def test_on_a_survey_a_lone_short_cutoff_is_not_advised():
    errors = drawn(truths.ordinary)
    errors[..., :2] = 100 + errors[..., -1:]  # the first steps happen to rank the values rightly
    advice = cli_json("advise", imported(errors))
    assert advice["rows"][0]["verdict"] == "works" and advice["cheapest"]["cutoff"] > 200
    assert advice["rows"][0]["passed_over"] and "is good enough, but passed over" in said("last")


def test_either_metric_confirms_a_longer_cutoff():
    rows = [made_row(1), made_row(2, regret=2), made_row(3)]
    rows += [made_row(4, regret=2), made_row(4, "time")]
    assert [row.length for row in advisable(rows, is_measured=True)] == [3, 4]
    assert [row.length for row in advisable(rows, is_measured=False)] == [1, 3, 4]


def test_few_runs_give_provisional_advice_without_intervals():
    advice = cli_json("advise", imported(drawn(truths.ordinary, runs=9)))
    assert advice["provisional"] and {row["gain_interval"] for row in advice["rows"]} == {None}
    assert "provisional, with fewer than 10 runs" in said("last") and "one time in 10" in said(
        "last"
    )
    assert "95%" not in said("last")


def test_the_sentence_carries_the_rows_doubt_and_says_how_far_it_reaches():
    text = said(imported(drawn(truths.noisy, runs=30)))
    assert re.search(r"the winner is 0 to [\d.]+ behind the best \(95% interval\)", text)
    assert "provisional" not in text and not cli_json("advise", "last")["provisional"]


def of_runtimes(times, cutoff):
    """A survey of each value's time on each instance."""
    rows = [
        (value, f"f{instance}", min(time, cutoff), "ok" if time < cutoff else "timeout")
        for value, own in times.items()
        for instance, time in enumerate(own)
    ]
    log = written("log.csv", "restarts instance seconds status", rows)
    flags = "--instance", "instance", "--solved", "status=ok", "--cutoff", cutoff
    return cli_json("import", log, *flags)["path"]


def clear_winner(values):
    """`luby` is quickest on all instances but one, and `none` times out on one."""
    rng = np.random.default_rng(1)
    hardness = rng.lognormal(2, 1, 200).clip(max=90)
    factors = {"luby": 1, "none": 3, "fixed": 9}
    times = {value: hardness * factors[value] * rng.uniform(0.8, 1.2, 200) for value in values}
    times["none"][:2] = 900, 0.01
    return of_runtimes(times, cutoff=900)


@pytest.mark.parametrize("values", [("luby", "none", "fixed"), ("luby", "none")])
def test_a_clear_winner_gets_provisional_advice_and_its_count(values):
    survey = clear_winner(values)
    advice = cli_json("advise", survey)
    assert advice["provisional"] and advice["cheapest"]["cutoff"] < 100
    assert advice["cheapest"]["gain_interval"]
    assert {row["verdict"] for row in advice["rows"] if row["gain"] >= advice["gain"]} == {"works"}
    # The lead is about 70 on each of 200 instances, and a time-out costs 9,000.
    count = (
        "restarts=luby is quicker than none on 199 of 200 instances, but 2 time-outs that the "
        "survey missed could reverse their means"
    )
    assert count in said(survey) and "This is provisional: the winner may be" in said(survey)
    assert count in " ".join(cli("show", survey).stdout.split())


def test_a_count_of_instances_gives_ties_and_has_a_doubt_only_if_the_means_do():
    on_curves()
    assert re.search(r"k=5 beats [46] on 20 of 20 instances\.", said("last"))
    times = {"a": [1] * 15 + [100] * 5, "b": [2] * 9 + [100] * 6 + [2] * 2 + [100] * 3}
    shown = " ".join(cli("show", of_runtimes(times, cutoff=100)).stdout.split())
    assert "a is quicker than b on 15 of 20 instances (3 ties), but more instances could" in shown


def test_few_instances_get_provisional_advice_with_its_interval():
    rng = np.random.default_rng(6)
    hardness = rng.normal(0, 1.3, 20)
    means = {"a": 3.4, "b": 3.8, "c": 6}
    times = {value: rng.lognormal(hardness + mean, 0.5) for value, mean in means.items()}
    survey = of_runtimes(times, cutoff=100)
    advice = cli_json("advise", survey)
    assert advice["provisional"] and advice["cheapest"]["result"] <= advice["good_enough"]
    reason = r"may be 0 to (\d+) behind the best .* beyond 5 times the ([\d.]+) that is good enough"
    reach, tolerance = map(float, re.search(reason, said(survey)).groups())
    assert reach > 5 * tolerance
    assert tolerance == pytest.approx(advice["good_enough"] - advice["best"], rel=0.05)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("nudge", [-1e-6, 1e-6])
def test_a_row_works_just_if_its_printed_result_is_good_enough(nudge, sign):
    survey = imported(drawn(truths.ordinary), sign=sign)
    advice = cli_json("advise", survey)
    failing = [row for row in advice["rows"] if row["verdict"] != "works"]
    within = abs(failing[-1]["result"] - advice["best"]) + nudge
    text = said(survey, "--within", within)
    good_enough = float(re.search(r"Good enough is (\S+),", text)[1])
    verdict = r"(good enough|▲|passed over|misled|noisy)"
    lines = re.findall(rf"(\S+) \S+ to \S+ \S+% {verdict}", text)
    assert len(lines) >= 8
    for result, word in lines:
        assert (sign * float(result) <= sign * good_enough) == (word not in ("misled", "noisy"))


@pytest.mark.parametrize(("sign", "hint"), [(1, "lower is better"), (-1, "higher is better")])
async def test_the_plot_has_small_results_at_the_bottom(sign, hint):
    async with using(imported(drawn(truths.ordinary), sign=sign)) as user:
        await user.press("a")
        labels = [float(label) for label in re.findall(r"│ *(-?[\d.]+)┤", user.text)]
        assert len(labels) > 1 and labels == sorted(labels, reverse=True) and hint in user.text


def test_a_tie_is_called_one_and_no_row_repeats():
    errors = drawn(truths.stopping)
    errors[3:] -= np.nanmin(errors[3:], axis=2, keepdims=True)  # five values always reach 0
    survey = imported(errors, "--optimum", 0, "--cutoff", 1000)
    rows = [row for row in cli_json("advise", survey)["rows"] if row["metric"] == "fitness"]
    assert rows[-1]["verdict"] == "blind" and " tied " in said(survey)
    assert all(row["cutoff"] % 10 == 0 for row in rows)
    assert (
        sum(row["cutoff"] > truths.STEPS[(~np.isnan(errors)).sum(axis=2).max()] for row in rows)
        <= 2
    )


def test_one_very_bad_run_does_not_keep_a_value_plausible():
    lengths = {"a": np.linspace(655, 668, 10), "b": [*np.linspace(700, 760, 9), 6000]}
    rows = [(k, run, 1, x) for k, own in lengths.items() for run, x in enumerate(own)]
    survey = cli_json("import", written("log.csv", "k seed step cost", rows))
    assert survey["plausible_chi"] == [1]


@pytest.mark.parametrize("generator", [truths.fifty, truths.diverged, truths.decades])
def test_it_fits_one_screen_with_two_metrics_and_a_warning(generator):
    errors = drawn(generator)
    errors[0, :, 30:] = np.nan
    printed = on_a_screen("advise", imported(errors, "--optimum", 1.2), "--cutoff", 77)
    assert "Note: " in printed and max(map(len, printed.splitlines()[:-1])) < 80
    assert height_of(printed) <= 23


def test_gains_on_instances_are_those_of_paired_runs():
    survey = on_runtimes(instances=200)["path"]
    rows = list(runtime_rows(200))
    times = np.array([t if status == "ok" else np.inf for _, _, t, status in rows]).reshape(-1, 3).T
    used = np.array([t for _, _, t, _ in rows]).reshape(-1, 3).T

    def par(cutoff):
        return np.where(times <= cutoff, times, 10 * cutoff)

    regrets, rng = (
        par(CUTOFF).mean(axis=1) - par(CUTOFF).mean(axis=1).min(),
        np.random.default_rng(1),
    )
    advice = cli_json("advise", survey, "--gain", 80)
    assert advice["best"] == pytest.approx(par(CUTOFF).mean(axis=1).min())
    for row in advice["rows"]:
        totals = par(row["cutoff"])[:, rng.integers(200, size=(5000, row["runs"] or 200))].sum(
            axis=2
        )
        picks = (totals + 1e-9 * rng.random(totals.shape)).argmin(axis=0)
        assert row["gain"] == pytest.approx(1 - regrets[picks].mean() / regrets.mean(), abs=0.03)
        if row["runs"]:
            spent = row["runs"] * np.minimum(used, row["cutoff"]).mean(axis=1).sum()
            assert row["spent"] == pytest.approx(spent)
    assert "fitness" not in said(survey) and "optimum" not in said(survey)


def test_one_paired_run_finds_the_best_where_instances_differ_far_more():
    best = cli_json("advise", on_curves()["path"])["cheapest"]
    assert (best["cutoff"], best["runs"]) == (2, 1) and best["gain"] > 0.95
    command = shlex.split(cli("advise", "last").stdout.partition("Try it: ")[2])
    assert cli_json(*command[command.index("run") :], "--seed", 1)["final_value"] == 5


def test_python_returns_what_the_command_prints():
    survey = imported(drawn(truths.ordinary))
    assert tuitune.advise(survey) == tuitune.advise([Path(survey)]) == cli_json("advise", survey)
    assert tuitune.advise(survey, within="3%") == cli_json("advise", survey, "--within", "3%")
    by_gain = cli_json("advise", survey, "--gain", 80)
    assert tuitune.advise(survey, gain=80) == tuitune.advise(survey, gain=0.8) == by_gain
    assert by_gain["gain"] == 0.8
    own = Settings(survey=survey, cutoff=77)
    assert tuitune.advise(own) == cli_json("advise", "--survey", survey, "--cutoff", 77)
    small = tuitune.advise(Settings(n=30, discretisation=2))
    assert json.loads(json.dumps(small)) == small == cli_json("advise", "-n", 30, "-d", 2)


@pytest.mark.parametrize("source", [3, [], [3], None])
def test_python_refuses_what_is_no_source(source):
    with pytest.raises(SettingsError, match="give Settings"):
        tuitune.advise(source)


def test_a_percentage_of_nothing_is_refused():
    errors = drawn(truths.ordinary)
    errors[6, :, -1] = 0
    assert "plain number" in refused("advise", imported(errors), "--within", "5%", code=2)


def test_flags_that_advice_ignores_are_accepted_and_not_listed():
    assert "--tuner" not in cli("advise", "--help").stdout
    assert cli("advise", "--help").stdout.count("[SURVEY]...") == 1
    assert "whatever is given for tuner" in cli("advise", "-n", 30, "--tuner", "grid").stderr


def test_a_target_takes_positions_and_converts_both_ways():
    rows = [(k, run, 1, k + run) for k in (2, 3, 4, 8) for run in (0, 0.5)]
    survey = cli_json("import", written("log.csv", "k seed step cost", rows))["path"]
    target = Target(Settings(survey=survey))
    assert [target.value_of(chi) for chi in target.values] == [2, 3, 4, 8]
    assert [target.chi_of(value) for value in (2, "3", 8.0)] == [1, 2, 4]
    printed = cli("cost", 2, "--survey", survey, "--seed", 1).stdout
    assert target.cost(target.chi_of(2), 1) == float(printed) < 3 <= target.cost(2, 1)
    with pytest.raises(SettingsError, match="no k '5'"):
        target.chi_of(5)
    assert Target(Settings()).chi_of(1.6) == Target(Settings()).value_of(1.6) == 1.6
