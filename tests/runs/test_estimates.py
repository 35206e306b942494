"""Each kind of summary, against SciPy or a closed form, and the coverage of its interval."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from ecostab import Metric
from ecostab.runs.estimates import Estimate, estimate, t_quantile, tally
from ecostab.runs.exact import exact_parts, fraction_sum
from ecostab.runs.report import with_error


def summarise(kind, values, **options):
    metric = Metric("m", kind, "", "", **options)
    return estimate(metric, tally(metric, np.array(values, float)))


def test_the_t_quantile():
    freedoms = [*range(1, 40), 1000, 10**9]
    assert list(map(t_quantile, freedoms)) == pytest.approx(stats.t.ppf(0.975, freedoms), rel=2e-5)


@pytest.mark.parametrize(("successes", "n"), [(0, 1), (0, 50), (3, 10), (499, 1000), (50, 50)])
def test_a_share_has_wilsons_interval(successes, n):
    found = summarise("share", [1] * successes + [0] * (n - successes) + [np.nan])
    assert (found.value, found.n) == (successes / n, n)
    wilson = stats.binomtest(successes, n).proportion_ci(method="wilson")
    assert (found.low, found.high) == pytest.approx(wilson)
    inside = math.sqrt(found.value * (1 - found.value) / n)
    assert found.se == pytest.approx(inside or 1 / (n + 1))


@pytest.mark.parametrize("n", [20, 1000])
def test_the_coverage_of_a_share(n):
    shares = np.linspace(0.001, 0.999, 200)
    covered = np.zeros(len(shares))
    for successes in range(n + 1):
        found = summarise("share", np.arange(n) < successes)
        within = (found.low <= shares) & (shares <= found.high)
        covered += stats.binom.pmf(successes, n, shares) * within
    assert covered.mean() == pytest.approx(0.95, abs=0.005)
    # Where under one success or failure is expected, it dips to 0.84 (Brown et al. 2001).
    assert covered.min() > 0.83
    assert covered[n * np.minimum(shares, 1 - shares) > 1.5].min() > 0.92


@pytest.mark.parametrize(("n", "offset", "scale"), [(2, 0, 1), (30, 0, 1e-100), (500, 1e8, 1e-4)])
def test_a_mean_has_students_interval(n, offset, scale):
    values = offset + scale * np.random.default_rng(n).normal(size=n)
    found = summarise("mean", [*values, np.nan, np.inf])
    assert found[:3] == pytest.approx((values.mean(), stats.sem(values - offset), n), 1e-9, 0)
    interval = stats.t.interval(0.95, n - 1, values.mean(), stats.sem(values))
    assert found[3:] == pytest.approx(interval, 1e-4, 0)


@pytest.mark.parametrize("kind", ["mean", "median", "ratio", "histogram"])
@pytest.mark.parametrize("value", [0, 4, -0.006, math.pi * 1e-30, 1e100])
def test_replicates_that_agree_do_not_look_exact(kind, value):
    shapes = {"ratio": [value, 1], "histogram": [[value], [1]]}
    few, many = (summarise(kind, [shapes.get(kind, value)] * n) for n in (8, 1024))
    assert few.value == many.value == value
    assert few.se > many.se > 0
    assert few.low < many.low < value < many.high < few.high


def test_the_error_of_replicates_that_agree_is_one_step_in_one_more():
    assert summarise("mean", [4] * 9).se == 1 / 10
    assert summarise("mean", [7 / 1500] * 4).se == pytest.approx(1 / 1500 / 5)
    assert summarise("mean", [0.1 + 0.2, 0.3, 0.3]).se == pytest.approx(0.1 / 4)
    assert summarise("ratio", [[0, 1000]] * 4).se == pytest.approx(1 / 1000 / 5)
    assert summarise("median", [1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 9]).se == 1 / 13


@pytest.mark.parametrize("n", [3, 5, 20])
@pytest.mark.parametrize("rare", [0.05, 0.2, 0.5])
def test_the_coverage_of_a_mean_of_two_values(n, rare):
    """Like a median lifetime, which is 8 or 9 of 1500 equilibria."""
    found = [summarise("mean", (8 + (np.arange(n) < k)) / 1500) for k in range(n + 1)]
    covers = [each.low <= (8 + rare) / 1500 <= each.high for each in found]
    assert stats.binom.pmf(range(n + 1), n, rare) @ covers > 0.92


@pytest.mark.parametrize("kind", ["share", "mean", "median"])
def test_where_nothing_is_random_there_is_no_error(kind):
    metric = Metric("m", kind, "", "")
    assert estimate(metric, tally(metric, np.ones(3)), exact=True) == (1, 0, 3, 1, 1)


def test_a_proportion_at_its_end_is_a_share():
    assert summarise("mean", [0] * 7, proportion=True) == summarise("share", [0] * 7)
    assert summarise("mean", [0, 0, 0.9], proportion=True).low == 0


def test_a_median_is_covered_at_least_95_percent_of_the_time():
    for n in [*range(6, 200), 10_000]:
        found = summarise("median", np.arange(1, n + 1)[::-1])
        assert found.value == (n + 1) / 2 == (found.low + found.high) / 2
        coverage = 1 - 2 * stats.binom.cdf(found.low - 1, n, 0.5)
        assert 0.95 <= coverage < (0.97 if n > 100 else 1), n
    assert math.isnan(summarise("median", range(5)).low)


def test_the_error_of_a_median():
    samples = np.random.default_rng(1).normal(size=(300, 400))
    errors = [summarise("median", sample).se for sample in samples]
    assert np.mean(errors) == pytest.approx(math.sqrt(math.pi / 2 / 400), rel=0.03)


def test_a_ratio_of_sums_has_the_error_of_the_delta_method():
    bottom = np.random.default_rng(2).integers(1, 50, 200)
    top = np.random.default_rng(3).binomial(bottom, 0.3)
    found = summarise("ratio", [*zip(top, bottom, strict=True), (np.nan, 5)])
    ratio = top.sum() / bottom.sum()
    se = stats.sem(top - ratio * bottom) / bottom.mean()
    assert found[:3] == pytest.approx((ratio, se, 200))


def test_the_coverage_of_a_ratio():
    draws = np.random.default_rng(4).geometric(0.2, size=(800, 100))
    found = [summarise("ratio", np.column_stack([np.ones(100), row])) for row in draws]
    assert np.mean([each.low <= 0.2 <= each.high for each in found]) == pytest.approx(
        0.95, abs=0.02
    )


def test_a_histogram_is_a_ratio_in_each_bin():
    values = np.random.default_rng(5).random((40, 2, 3))
    values[:, :, 2] = 0
    found = summarise("histogram", values)
    for index in range(3):
        alone = summarise("ratio", values[:, :, index])
        np.testing.assert_equal([part[index] for part in found], list(alone))
    assert math.isnan(found.value[2])


def test_theory_has_no_error():
    np.testing.assert_equal(summarise("theory", [np.nan, -2, -2]), Estimate(-2, n=2))


@pytest.mark.parametrize("kind", ["share", "mean", "median", "ratio", "theory"])
def test_with_no_defined_replicate_all_is_undefined(kind):
    values = np.full((3, 2) if kind == "ratio" else 3, np.nan)
    np.testing.assert_equal(tuple(summarise(kind, values)), tuple(Estimate()))


@settings(derandomize=True, deadline=None, database=None)
@given(st.lists(st.floats(-1e290, 1e290), min_size=1, max_size=50))
def test_sums_are_exact(terms):
    assert fraction_sum(exact_parts(np.array(terms))) == sum(map(Fraction, terms))


@pytest.mark.parametrize(
    ("value", "se", "text"),
    [(16.3124, 0.1411, "16.31 ± 0.14"), (1.0, 0.001, "1 ± 0.001"), (0.25, math.nan, "0.25")],
)
def test_a_value_shows_as_many_digits_as_its_error_warrants(value, se, text):
    assert with_error(Estimate(value, se)) == text
