"""`two-species` against the equations as Fowler (2009) prints them."""

import itertools

import numpy as np
import pytest

import ecostab
from ecostab.models.two_species import plain
from tests.models.competitors import communities, measured

STRENGTHS = (0, 0.2, 0.5, 0.95)
RATES = (0.1, 1, 1.9)


def values(metrics, **changes):
    return np.ravel(measured("two-species", metrics, 1, **changes)).tolist()


@pytest.mark.parametrize(("r_i", "alpha"), list(itertools.product(RATES, STRENGTHS)))
def test_equal_links_follow_eqs_5_and_6(r_i, alpha):
    r_j = 2.5
    root = np.sqrt(r_i**2 + r_j**2 - 2 * r_i * r_j + 4 * r_i * alpha**2 * r_j)
    low, high = ((2 * alpha + 2 - r_i - r_j + sign * root) / (2 * (alpha + 1)) for sign in (-1, 1))
    limit = 2 * (2 * alpha - r_i + 2) / (r_i * alpha - r_i + 2)
    for metric, expected in ("lambda_low", low), ("lambda_high", high), ("r_j_limit", limit):
        found = values(f"{metric} {metric}_theory", r_i=r_i, alpha_ij=alpha)
        assert found == pytest.approx([expected] * 2)
    found = values("leading p_stable", r_i=r_i, alpha_ij=alpha)
    assert found == pytest.approx([max(-low, high), float(r_j < limit)])


@pytest.mark.parametrize(("alpha_ij", "alpha_ji"), list(itertools.permutations(STRENGTHS, 2)))
def test_unequal_links_lose_stability_at_eq_7(alpha_ij, alpha_ji):
    links = {"alpha_ij": alpha_ij, "alpha_ji": alpha_ji}
    numeric, analytic = values("r_j_limit r_j_limit_theory", **links)
    assert numeric == pytest.approx(analytic)
    assert values("p_stable", r_j=0.999 * analytic, **links) == [1]
    assert values("p_stable", r_j=1.001 * analytic, **links) == [0]
    found = values("lambda_low lambda_high", **links)
    assert found == pytest.approx(values("lambda_low_theory lambda_high_theory", **links))


def test_the_amensal_limit_is_not_the_printed_one():
    assert values("r_j_limit", alpha_ij=0, alpha_ji=0.2) == pytest.approx([2 / (1 - 0.2)])


def test_alpha_ij_is_the_harm_that_j_does_to_i():
    (pair,) = communities("two-species", 1, alpha_ij=0.5, alpha_ji=0)
    np.testing.assert_allclose(pair.equilibrium, [0.5, 1])


@pytest.mark.parametrize("changes", [{"r_i": 0}, {"r_i": 5}, {"alpha_ij": 1.5}], ids=str)
def test_there_is_no_limit_where_no_rate_is_stable(changes):
    assert values("p_feasible p_stable", **changes) == [1, 0]
    assert np.isnan(values("r_j_limit r_j_limit_theory", **changes)).all()


@pytest.mark.parametrize("alpha_ji", [1, 0.5])
def test_a_singular_or_tied_pair_is_not_feasible(alpha_ji):
    assert values("p_feasible p_stable", alpha_ij=1, alpha_ji=alpha_ji) == [0, 0]
    assert np.isnan(values("leading r_j_limit", alpha_ij=1, alpha_ji=alpha_ji)).all()


def test_a_sweep_of_r_j_bisects_once():
    plain.numeric_limit.cache_clear()
    table = ecostab.run("two-species", {"r_j": "1:4:0.1"}, workers=1, samples=False).columns()
    assert table["r_j_limit"] == pytest.approx(table["r_j_limit_theory"])
    assert plain.numeric_limit.cache_info().misses == 1


def test_a_fine_map_is_not_expected_to_be_instant():
    """The explorer previews, and jobs skip the queue, by this estimate."""
    fine = {"alpha_ij": "0:0.99:0.01", "alpha_ji": "0:0.99:0.01"}
    assert ecostab.load("two-species").spec.changed(fine).seconds > 5
