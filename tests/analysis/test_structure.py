"""The feasibility domain, net effects and removals, against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import ecostab
from ecostab.analysis.feasibility_domain import feasibility_domain
from tests.analysis.typed import values

KEYSTONE = [[-1, -0.5, -1], [-1.5, -1, 0], [0.5, 0, 0]]
GROWTH = [1, 1, -0.25]


@pytest.mark.parametrize(
    ("alpha", "expected"),
    [
        ([[1, 0.5], [0.2, 1]], 0.1447917),
        ([[1, 0.4, 0.3], [0.5, 1, 0.2], [0.2, 0.3, 1]], 0.0310865),
        (0.2 + 0.8 * np.eye(5), 0.0025937),
        (np.eye(50), 2.0**-50),
        (np.ones((4, 4)), 0),
    ],
)
def test_the_feasibility_domain(alpha, expected):
    domain = feasibility_domain(np.array(alpha))
    assert domain.relative_error < 1e-3
    assert domain.value == pytest.approx(expected, rel=4 * domain.relative_error + 2e-5, abs=0)


def test_the_stated_error_is_right_for_fifty_species():
    """With equal positive correlations, the probability is an integral in one variable."""
    alpha = 1.01 * np.eye(50) - 0.01
    covariance = np.linalg.inv(alpha.T @ alpha)
    rho = covariance[0, 1] / covariance[0, 0]
    slope = math.sqrt(rho / (1 - rho))
    exact, _ = integrate.quad(
        lambda z: stats.norm.pdf(z) * stats.norm.cdf(slope * z) ** 50, -15, 15, epsabs=0
    )
    domains = [feasibility_domain(alpha, seed, 512) for seed in range(20)]
    scores = [(each.value / exact - 1) / each.relative_error for each in domains]
    assert 0.5 < np.sqrt(np.mean(np.square(scores))) < 2


def test_a_domain_too_small_for_a_float_keeps_its_logarithm():
    domain = feasibility_domain(0.9 + 0.1 * np.eye(150), draws=512)
    assert domain.value == 0 and -math.inf < domain.log < -745 and domain.relative_error < 0.5


def test_net_effects_and_removals_of_a_keystone_predator():
    found = ecostab.analyze(KEYSTONE, form="glv", growth=GROWTH, removals=True).as_dict()
    assert np.array(found["net_effects"]) == pytest.approx(
        np.array([[0, 0, -2], [0, 1, 3], [1, -0.5, 0.5]])
    )
    assert found["removals"] == {"1": ["3"], "2": [], "3": ["2"]}


def test_the_same_community_as_typed_equations():
    equations = f"dN/dt = N*({GROWTH} + {KEYSTONE} @ N)"
    names = "leading,reactivity,secondary_extinctions,feasibility_domain"
    expected = [-0.0711091, 0.083818, 2 / 3, feasibility_domain(-np.array(KEYSTONE)).value]
    found = values(equations, {"N": "0.3*ones(3)"}, names)
    assert list(found.values()) == pytest.approx(expected, rel=1e-5)


def test_a_run_says_why_a_metric_does_not_apply():
    run = ecostab.run(
        "rosenzweig-macarthur", metrics="feasibility_domain", replicates=1, samples=False
    )
    assert "needs Lotka–Volterra interactions" in run.warnings()[0]
    with pytest.raises(ecostab.InputError, match="has no dynamics"):
        ecostab.run("random-matrix", metrics="cv")
