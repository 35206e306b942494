import csv

import numpy as np
import pytest
from scipy import stats

from benchmarks.plain import random_matrix as plain
from ecostab.contract.community import MARGIN, Request
from ecostab.models.random_matrix import INTERACTIONS, MODEL, equations, fast
from ecostab.models.random_matrix.theory import predicted_spectrum

NEAR_THE_BOUNDARY = dict(zip(INTERACTIONS, (0.33, 0.95, 0.21, 0.118, 0.2), strict=True))


def point_at(**values):
    return {parameter.name: parameter.default for parameter in MODEL.parameters} | values


def measured(point, count, *metrics):
    return fast.measure(Request(point, 1, 0, count, frozenset(metrics))).values


def matrices(point, count):
    return np.array([equations.community(point, 1, k).jacobian for k in range(count)])


@pytest.mark.parametrize(("interactions", "sigma"), NEAR_THE_BOUNDARY.items())
def test_metrics_match_eigvals_and_the_plain_script(interactions, sigma):
    point = point_at(interactions=interactions, sigma=sigma)
    exact = plain.leading(matrices(point, 300))
    assert 0.1 < np.mean(exact < 0) < 0.9
    assert np.array_equal(measured(point, 300, "p_stable")["p_stable"], exact < -MARGIN)
    assert measured(point, 300, "leading")["leading"] == pytest.approx(exact, abs=1e-11)
    independent = plain.leading(plain.draw(point, 300, np.random.default_rng(1)))
    assert stats.ks_2samp(exact, independent).pvalue > 1e-3


@pytest.mark.parametrize(
    ("interactions", "pairs"),
    [
        ("predator-prey", {(1, -1), (-1, 1)}),
        ("competition", {(-1, -1)}),
        ("mutualism", {(1, 1)}),
        ("mixture", {(1, 1), (-1, -1)}),
    ],
)
def test_pairs_have_the_signs_of_their_type(interactions, pairs):
    signs = np.sign(matrices(point_at(interactions=interactions), 1)[0])
    below = np.tril_indices(len(signs), -1)
    assert set(zip(signs[below], signs.T[below], strict=True)) == pairs | {(0, 0)}


@pytest.mark.parametrize("interactions", INTERACTIONS)
def test_theory_outlines_a_large_spectrum(interactions):
    point = point_at(species=400, connectance=0.25, sigma=0.1, interactions=interactions)
    theory, drawn = predicted_spectrum(point), equations.community(point, 1, 0)
    values = np.linalg.eigvals(drawn.jacobian)
    assert values.real.max() == pytest.approx(theory.rightmost, abs=0.1)
    assert drawn.outline.real[~np.isnan(drawn.outline)].max() == pytest.approx(theory.rightmost)
    assert (theory.outlier is not None) == (interactions in ("competition", "mutualism"))
    if theory.outlier is not None:
        farthest = np.abs(values - theory.centre).argmax()
        assert values[farthest] == pytest.approx(theory.outlier, rel=0.03)
        values = np.delete(values, farthest)
    # Points that fill an ellipse evenly spread by half of each half axis.
    assert values.real.mean() == pytest.approx(theory.centre, abs=0.002)
    assert 2 * values.real.std() == pytest.approx(theory.half_width, rel=0.05)
    assert 2 * values.imag.std() == pytest.approx(theory.half_height, rel=0.07)


def test_theory_gives_mays_criterion():
    point = point_at(species=100, connectance=0.25, sigma=0.3, self_regulation=2.0)
    assert measured(point, 2, "leading_theory")["leading_theory"] == pytest.approx([-0.5, -0.5])


@pytest.mark.parametrize("interactions", INTERACTIONS)
@pytest.mark.parametrize("values", [{"sigma": 0}, {"connectance": 0}], ids=str)
@pytest.mark.parametrize("self_regulation", [0, 0.5e-9, 1])
def test_without_interactions_self_regulation_decides(interactions, values, self_regulation):
    point = point_at(interactions=interactions, self_regulation=self_regulation, **values)
    found = measured(point, 1, "leading", "leading_theory")
    assert found["leading"] == found["leading_theory"] == -self_regulation
    assert measured(point, 1, "p_stable")["p_stable"] == (self_regulation > MARGIN)


@pytest.mark.parametrize("interactions", INTERACTIONS)
@pytest.mark.parametrize(("sigma", "self_regulation"), [(1000, 1e-3), (1, 0), (1e-9, 2e-9), (1, 1)])
def test_sparse_and_extreme_matrices_get_the_verdict_of_eigvals(
    interactions, sigma, self_regulation
):
    point = point_at(species=12, connectance=0.08, interactions=interactions)
    point |= {"sigma": sigma, "self_regulation": self_regulation}
    exact = plain.leading(matrices(point, 300))
    assert np.array_equal(measured(point, 300, "p_stable")["p_stable"], exact < -MARGIN)


@pytest.mark.parametrize("interactions", INTERACTIONS)
def test_the_compiled_draws_and_metrics_are_the_plain_ones(interactions):
    point = point_at(species=20, sigma=0.4, interactions=interactions)
    compiled = fast.draw_matrix(fast.Parameters.at(point), 5, 3)
    assert compiled == pytest.approx(equations.draw_matrix(point, 5, 3), rel=1e-13)
    request = Request(point, 5, 3, 40, frozenset(metric.name for metric in MODEL.metrics))
    found, expected = fast.measure(request).values, equations.measure(request).values
    for name in request.metrics:
        assert found[name] == pytest.approx(expected[name], abs=1e-11), name


def test_a_community_grows_by_extension():
    small, large = (matrices(point_at(species=species), 1)[0] for species in (10, 20))
    assert np.array_equal(small, large[:10, :10])


def test_the_whole_transition_matches_allesinas_simulation(published_data):
    with (published_data / "MayExercise.csv").open() as file:
        rows = sorted(
            (float(r["complexity"]), float(r["probability"])) for r in csv.DictReader(file)
        )
    complexity, published = np.transpose(rows)
    # The file does not give its number of species. 500 fits its steepness, and 200 does not.
    point = point_at(species=500, connectance=0.5, sigma=1 / np.sqrt(250), self_regulation=0)
    # Eigenvalues scale with σ, so one spectrum tells at which σ√(SC) a matrix overcomes d = 10.
    critical = 10 / measured(point, 80, "leading")["leading"]
    share = (critical > complexity[:, None]).mean(axis=1)
    assert np.abs(share - published).max() < stats.kstwo.isf(0.01, len(critical))
    published_mean = complexity[0] + np.trapezoid(published, complexity)
    assert critical.mean() == pytest.approx(published_mean, abs=3 * stats.sem(critical))
