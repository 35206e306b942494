"""Verdicts and their figures, against closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from ecostab import analyze


def test_two_competitors_match_the_closed_form():
    (a, b), (r, s), (k, m) = (0.4, 0.7), (0.5, 2.0), (10.0, 12.0)
    result = analyze([[1, a], [b, 1]], growth=[r, s], capacity=[k, m])
    first, second = (k - a * m) / (1 - a * b), (m - b * k) / (1 - a * b)
    own, other = r * first / k, s * second / m
    leading = (-(own + other) + math.sqrt((own - other) ** 2 + 4 * a * b * own * other)) / 2
    assert result.equilibrium == pytest.approx([first, second])
    assert (result.feasible, result.stable) == (True, True)
    assert result.leading == pytest.approx(leading)
    assert result.inspection.stability.return_time == pytest.approx(-1 / leading)


def test_reactivity_is_the_first_growth_of_the_worst_disturbance():
    jacobian = np.array([[-1, 10, 0], [0, -2, 3], [0.1, 0, -4]])
    stability = analyze(jacobian, form="jacobian").inspection.stability
    growth = math.log(np.linalg.norm(expm(jacobian * 1e-7), 2)) / 1e-7
    assert stability.reactivity == pytest.approx(growth, rel=1e-4)
    assert stability.stable and stability.reactivity > 0


def test_a_map_has_its_own_return_time_and_reactivity():
    stability = analyze([[1]], growth=1.75, dynamics="ricker").inspection.stability
    assert stability.leading == pytest.approx(0.75)
    assert 0.75**stability.return_time == pytest.approx(1 / math.e)
    assert stability.reactivity == pytest.approx(math.log(0.75))


@pytest.mark.parametrize(
    ("matrix", "options", "verdict"),
    [
        ([[1, 0.5], [0.5, 1]], {}, "feasible, stable"),
        ([[1, 1.5], [1.5, 1]], {}, "feasible, unstable through a real eigenvalue at 0.2"),
        (
            [[1]],
            {"growth": 2.23, "dynamics": "ricker"},
            "feasible, unstable through a flip at −1.23",
        ),
        (
            [[1]],
            {"growth": 2, "dynamics": "ricker"},
            "feasible, marginal, with an eigenvalue on the unit circle",
        ),
        (
            [[0, -1], [1, 0]],
            {"growth": [1, -1], "form": "glv"},
            "feasible, marginal, with an eigenvalue on the imaginary axis",
        ),
        (
            [[0.1, -2], [2, 0.1]],
            {"form": "jacobian"},
            "unstable through growing oscillations at 0.1 ± 2i",
        ),
        ([[1, 0.5], [1.5, 1]], {}, "infeasible, with species 2 at −2"),
        ([[1, 1], [0.5, 1]], {}, "infeasible, with species 1 at 0"),
        ([[0.1, 0.2], [0.3, 0.6]], {}, "no unique equilibrium"),
    ],
)
def test_the_verdict_in_words(matrix, options, verdict):
    result = analyze(matrix, duration=None if "jacobian" in options.values() else 1, **options)
    assert result.inspection.stability.verdict == verdict
    assert result.stable is (verdict == "feasible, stable")


@pytest.mark.parametrize("rate", [1e-12, 1.0, 1e9])
@pytest.mark.parametrize("units", [(1e-12, 1e-12), (1e-6, 1e9), (1e15, 1e15)])
def test_the_units_of_time_and_of_each_species_change_no_verdict(rate, units):
    matrix, units = np.array([[1, 0.5], [0.25, 1]]), np.array(units)
    plain = analyze(matrix)
    scaled = analyze(matrix * units[:, None] / units, growth=rate, capacity=units)
    assert scaled.stable
    assert scaled.equilibrium / units == pytest.approx(plain.equilibrium)
    assert scaled.leading / rate == pytest.approx(plain.leading)
    assert scaled.trajectory.outcome == plain.trajectory.outcome


def test_both_forms_of_one_community_agree():
    random = np.random.default_rng(1)
    alpha = np.eye(5) + 0.1 * random.random((5, 5))
    growth, capacity = random.uniform(0.5, 1.5, (2, 5))
    competition = analyze(alpha, growth=growth, capacity=capacity)
    glv = analyze(-(growth / capacity)[:, None] * alpha, growth=growth)
    assert (competition.data.form, glv.data.form) == ("competition", "glv")
    assert competition.equilibrium == pytest.approx(np.linalg.solve(alpha, capacity))
    assert glv.equilibrium == pytest.approx(competition.equilibrium)
    assert glv.leading == pytest.approx(competition.leading)


def test_a_jacobian_gets_the_linear_analysis_only():
    document = analyze([[-1, 2], [0, -3]], form="jacobian").as_dict()
    assert (document["stable"], document["leading"]) == (True, -1)
    assert document["equilibrium"] is document["feasible"] is document["simulation"] is None
