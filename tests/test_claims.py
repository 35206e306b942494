"""The judge of claims: its intervals, its verdicts and its report."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import ecostab
from ecostab.base import threads
from ecostab.cli.main import run_command
from ecostab.contract.claim import Claim, Comparison, Quantity, over, reading
from ecostab.runs.differences import Side, paired_difference
from ecostab.runs.estimates import Estimate, estimate, tally
from ecostab.runs.spec import make_spec
from ecostab.studies import claims, evidence, judge
from ecostab.studies.evidence import Evidence
from ecostab.studies.verdicts import Finding, settle

PAPERS = {
    "may1972", "allesina2012", "rozdilsky2001", "fowler2009", "fowler2012", "mougi2016", "qian2020"
}  # fmt: skip
UNDECIDED = "undecided at this sample size"


def matrix(sigma, metric="p_stable", replicates=400):
    return Quantity("random-matrix", metric, replicates, {"species": 10, "sigma": sigma})


TRUE = Comparison("weak links are safer", matrix(0.5), ">", matrix(1.0))
FALSE = Comparison("strong links are safer", matrix(1.0), ">", matrix(0.5))
OPEN = Comparison("a hair matters", matrix(0.7), ">", matrix(0.7001))


def claim(*comparisons):
    return Claim("test2000", "Fig. 1", "Weak links are safe.", comparisons)


def finding(comparison, **options):
    return next(judge.judge([claim(comparison)], **options)).findings[0]


def side(kind, values):
    metric = ecostab.Metric("metric", kind, "", "")
    return Side(metric, values, estimate(metric, tally(metric, values)))


@pytest.mark.parametrize(
    ("relation", "holds", "fails", "open_"),
    [
        (">", (1.1, 2), (0, 1), (0.9, 2)),
        ("<", (-2, -1.1), (-1, 0), (-2, -0.9)),
        (">=", (-1, 0), (-2, -1.1), (-1.1, 5)),
        ("<=", (0, 1), (1.1, 2), (-5, 1.1)),
        ("=", (-1, 1), (1.1, 2), (0, 1.1)),
        ("=", (0, 0), (-2, -1.1), (-2, 2)),
    ],
)
def test_a_comparison_is_settled_only_by_its_whole_interval(relation, holds, fails, open_):
    comparison = Comparison("", matrix(1), relation, 0.0, tolerance=1)
    intervals = (holds, fails, open_, (math.nan, math.nan))
    assert [settle(comparison, *ends) for ends in intervals] == [True, False, None, None]


@pytest.mark.parametrize(
    ("comparisons", "verdict"),
    [
        ((TRUE, TRUE), "holds"),
        ((TRUE, FALSE), "holds in part"),
        ((TRUE, FALSE, OPEN), "holds in part"),
        ((FALSE,), "does not hold"),
        ((FALSE, OPEN), "does not hold"),
        ((TRUE, OPEN), UNDECIDED),
    ],
)
def test_the_verdict_follows_from_fresh_numbers(comparisons, verdict):
    assert next(judge.judge([claim(*comparisons)])).verdict == verdict


def test_the_numbers_are_those_of_a_run_with_the_same_seed():
    found = finding(TRUE, seed=5, effort=0.5)
    run = ecostab.run("random-matrix", {"species": 10, "sigma": "0.5,1"}, replicates=200, seed=5)
    assert (found.left, found.right) == (run.estimate("p_stable", 0), run.estimate("p_stable", 1))
    assert found == finding(TRUE, seed=5, effort=0.5, workers=1)


def test_pairing_resolves_what_separate_errors_would_not():
    found = finding(Comparison("", matrix(0.505, "leading"), ">", matrix(0.5, "leading")))
    assert found.holds
    assert found.difference.value < found.left.se


def test_a_fixed_value_shifts_the_interval_and_theory_has_none():
    found = finding(Comparison("", matrix(0.7), ">", 0.25))
    assert (found.difference.low, found.right) == (found.left.low - 0.25, Estimate(0.25))
    theory = matrix(0.5, "leading_theory")
    assert finding(Comparison("", theory, "=", 0.5 * math.sqrt(2) - 1, 1e-12)).holds
    against = finding(Comparison("", matrix(0.5, "leading"), "<", theory))
    assert against.difference.se == pytest.approx(against.left.se)


def test_a_paired_mean_is_students_paired_test():
    generator = np.random.default_rng(1)
    shared, own = generator.normal(size=(2, 12))
    found = paired_difference(side("mean", shared + own), side("mean", shared))
    expected = stats.ttest_rel(shared + own, shared).confidence_interval()
    assert (found.low, found.high) == pytest.approx(tuple(expected), rel=1e-4)


@pytest.mark.parametrize("kind", ["share", "mean", "median", "ratio"])
@pytest.mark.parametrize("correlation", [0, 0.8])
def test_paired_intervals_cover_the_truth_despite_gaps_and_unequal_counts(kind, correlation):
    generator = np.random.default_rng(2)

    def values(shared):
        own = generator.normal(size=len(shared))
        drawn = math.sqrt(correlation) * shared + math.sqrt(1 - correlation) * own
        drawn[generator.random(len(drawn)) < 0.1] = np.nan
        if kind == "ratio":
            return np.column_stack([drawn + 1, generator.uniform(1, 2, len(drawn))])
        return np.heaviside(drawn, 0) if kind == "share" else drawn

    covered = []
    for shared in generator.normal(size=(300, 120)):
        found = paired_difference(side(kind, values(shared)), side(kind, values(shared[:100])))
        covered.append(found.low <= 0 <= found.high)
    assert 0.91 < np.mean(covered) < 0.99


def test_shares_that_always_agree_are_not_proved_equal():
    found = paired_difference(side("share", np.ones(20)), side("share", np.ones(20)))
    assert found.low < -0.1 < 0.1 < found.high


@pytest.mark.parametrize("values", [np.full(5, 3.0), np.array([0.3, 1.7, 0.9, 2.2, 1.1])])
@pytest.mark.parametrize("kind", ["mean", "median"])
def test_pairs_that_differ_alike_do_not_look_exact(kind, values):
    found = paired_difference(side(kind, values + 1), side(kind, values))
    assert found.se > 0.05
    assert found.low < 0.9 < 1.1 < found.high


def test_a_difference_of_shares_is_at_most_one():
    found = paired_difference(side("share", np.ones(20)), side("share", np.zeros(20)))
    assert 0.8 < found.low < found.high == 1


def test_failed_replicates_are_counted_and_prove_nothing():
    hopeless = {"species": 12, "asymmetric": True, "max_leading": 0.01, "max_draws": 1}
    found = finding(Comparison("", Quantity("biomass", "inv_sd", 5, hopeless), ">", 0.0))
    assert (found.failed, found.holds) == (5, None)


def test_a_point_is_computed_once_for_all_claims(monkeypatch):
    measure, replicates = evidence.measure, []

    def counting(spec, task, pulse):
        replicates.append(task.stop - task.start)
        return measure(spec, task, pulse)

    monkeypatch.setattr(evidence, "measure", counting)
    fewer = Comparison("", matrix(0.5, "leading", replicates=50), "<", 0.0)
    _, second = judge.judge([claim(TRUE, FALSE), claim(fewer)])
    assert (sum(replicates), second.findings[0].left.n) == (800, 50)


def test_leaving_the_judge_stops_its_slow_replicates(monkeypatch):
    measure, pulses = evidence.measure, []
    monkeypatch.setattr(evidence, "measure", lambda *args: pulses.append(args[2]) or measure(*args))
    judgements = judge.judge([claim(TRUE), claim(OPEN)])
    next(judgements)
    pulses[0](None)
    judgements.close()
    with pytest.raises(threads._Stopped):
        pulses[0](None)


def test_every_paper_has_claims_whose_points_and_metrics_exist():
    declared = list(claims.named_claims().values())
    assert {each.paper for each in declared} >= PAPERS
    assert all(each.comparisons and each.says for each in declared)
    Evidence(declared, effort=1, seed=1, workers=1)  # It checks each point as a run would.


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["mogi2016"], "did you mean 'mougi2016'"),
        (["may1972-claim99"], "numbered from 1 to"),
        (["may1972", "--effort", "0"], "effort"),
        (["may1972", "--effort", "nan"], "effort"),
        (["may1972", "--seed", "x"], "seed"),
        (["may1972", "-w", "0"], "workers"),
    ],
)
def test_bad_input_is_refused_in_one_line(arguments, cause, capsys):
    assert run_command(["reproduce", *arguments]) == 2
    error = capsys.readouterr().err
    assert cause in error
    assert error.count("\n") == 1


def test_an_effort_that_cannot_fit_in_memory_is_refused():
    huge = Comparison("", matrix(0.5, replicates=100_000), ">", 0.0)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(ecostab.InputError, match="effort"):
        patch.setattr(evidence, "available_memory", lambda: 1e9)
        finding(huge, effort=10_000)


def test_the_report_gives_the_claim_the_numbers_and_the_verdict(monkeypatch, capsys):
    monkeypatch.setattr(claims, "_declared", lambda: [claim(TRUE, FALSE), claim(OPEN)])
    assert run_command(["reproduce"]) == 0
    report = " ".join(capsys.readouterr().out.split())
    assert "test2000, Fig. 1: HOLDS IN PART The paper says: Weak links are safe." in report
    assert all(words in report for words in ("yes weak", "no strong", "open a hair", "(95%: "))
    assert report.endswith(f"holds in part: 1; {UNDECIDED}: 1")

    assert run_command(["reproduce", "--format", "json"]) == 0
    first, second = json.loads(capsys.readouterr().out)
    assert (first["verdict"], second["verdict"]) == ("holds in part", UNDECIDED)
    assert [entry["holds"] for entry in first["comparisons"]] == [True, False]
    assert first["comparisons"][0]["difference"] == finding(TRUE).difference._asdict()
    assert [each.verdict for each in ecostab.reproduce()] == ["holds in part", UNDECIDED]


def judged(*comparisons, **options):
    return next(judge.judge([Claim("test2000", "Fig. 1", "It is so.", comparisons, **options)]))


def mostly_stable(needs):
    def test(sigma):
        return Comparison("", matrix(sigma), ">", 0.5)

    return over("mostly stable", test, needs, sigma=(0.2, 3.0, 4.0))


def test_each_reading_is_judged_and_the_claim_gets_the_best():
    both = judged(TRUE, *reading("as printed", FALSE), *reading("as meant", TRUE))
    assert [(each.name, each.verdict) for each in both.readings] == [
        ("as printed", "holds in part"),
        ("as meant", "holds"),
    ]
    assert both.verdict == "holds on one reading"
    assert 'Read as "as printed", it fails for "strong links are safer".' in both.explanation
    assert 'holds when read as "as meant"' in both.explanation
    neither = judged(*reading("a", FALSE), *reading("b", FALSE))
    assert neither.verdict == "does not hold"
    assert "unlikely to be the cause" in neither.explanation
    assert judged(*reading("a", TRUE), *reading("b", TRUE)).explanation == ""


def test_a_range_says_where_it_fails():
    found = judged(*mostly_stable("all"), assumed="We chose 10 species.")
    assert found.verdict == "holds in part"
    assert found.explanation == (
        'It fails for "mostly stable" at 2 of 3 points (sigma 3; sigma 4). '
        "Our reading could be the cause. We chose 10 species."
    )
    assert judged(*mostly_stable("most")).verdict == "holds in part"
    assert judged(*mostly_stable("some")).verdict == "holds"


def test_one_point_of_many_does_not_fail_a_range_by_chance():
    [alone] = over("not negative", lambda x: Comparison("", matrix(1), ">=", 0.0), x=[1])
    barely = Estimate(-2.1, 1, 400, -4.1, -0.1)
    assert Finding(alone, barely, barely, barely, 0).holds is False
    assert Finding(alone, barely, barely, barely, 0, judge._bonferroni(20, 400)).holds is None


def test_a_factor_scales_the_right_side_and_its_error():
    same = matrix(1.5, "leading")
    found = finding(Comparison("", same, ">", same, factor=0.25))
    assert found.holds
    assert found.difference[:2] == pytest.approx((0.75 * found.left.value, 0.75 * found.left.se))


@pytest.mark.filterwarnings("ignore:Recomputing")
def test_two_effects_are_compared_replicate_by_replicate():
    def effect(sigma):
        return replace(matrix(sigma + 0.25), baseline=matrix(sigma))

    found = finding(Comparison("", effect(1.0), ">", effect(0.5)))
    sweep = {"species": 10, "sigma": "0.5:1.25:0.25"}
    run = ecostab.run("random-matrix", sweep, replicates=400, samples=False)
    a, b, c, d = ecostab.replicate_values(run)["p_stable"].reshape(4, -1)
    assert found.left[:2] == pytest.approx(((d - c).mean(), stats.sem(d - c)))
    assert found.difference.se == pytest.approx(stats.sem(d - c - b + a), abs=1e-9)


def test_the_runs_of_every_claim_cover_its_points():
    for name, each in claims.named_claims().items():
        specs = [run.spec for run in claims.claim_runs(name, each).values()]
        covered = {
            (spec.model.name, metric, spec.replicates, *sorted(spec.point(index).items()))
            for spec in specs
            for metric in spec.metrics
            for index in range(spec.size)
        }
        for q in (q for comparison in each.comparisons for q in comparison.quantities):
            point = make_spec(q.model, parameters=q.parameters).point(0)
            assert (q.model, q.metric, q.replicates, *sorted(point.items())) in covered, name


def test_a_claims_run_gives_the_numbers_of_its_verdict(monkeypatch):
    monkeypatch.setattr(claims, "_declared", lambda: [claim(TRUE)])
    run = ecostab.run(claims.find_claim_run("test2000-claim1"), samples=False)
    assert run.estimate("p_stable", 1) == finding(TRUE).right
    assert claims.find_claim_run("may1972") is None
