"""`competition` against closed forms and plain NumPy."""

import numpy as np
import pytest
from scipy import stats

import ecostab
from benchmarks import verdicts_small
from benchmarks.plain import competition as plain
from ecostab.compute.schedule import Schedule
from ecostab.ecology.lotka_volterra import equilibria
from ecostab.models.competition import equations
from ecostab.numerics.simd.lanes import WIDTH
from ecostab.runs.chunk import Task
from ecostab.runs.spec import make_spec
from tests.models.competitors import SEED, communities, measured, point_of


def matrices(count, **changes):
    return equations.draw(point_of("competition", **changes), SEED, np.arange(count))


def links(alpha):
    return alpha[:, ~np.eye(alpha.shape[1], dtype=bool)]


def test_links_are_directed_and_exist_with_the_connectance():
    alpha = matrices(2000, connectance=0.3)
    assert (np.diagonal(alpha, axis1=1, axis2=2) == 1).all()
    assert set(np.unique(links(alpha))) == {0, 0.2}
    assert (links(alpha) > 0).mean() == pytest.approx(0.3, abs=0.004)
    assert (links(alpha * alpha.swapaxes(1, 2)) > 0).mean() == pytest.approx(0.09, abs=0.004)


def test_noise_spreads_the_strengths_evenly_and_leaves_the_links_alone():
    strengths = links(matrices(500, noise=0.5))
    assert stats.kstest(strengths[strengths > 0], stats.uniform(0.1, 0.2).cdf).pvalue > 1e-4
    np.testing.assert_array_equal(strengths > 0, links(matrices(500)) > 0)


def test_more_connectance_or_more_species_only_add_links():
    alpha = matrices(50, species=8)
    assert (matrices(50, species=8, connectance=0.6) >= alpha).all()
    np.testing.assert_array_equal(matrices(50, species=12)[:, :8, :8], alpha)


def test_a_symmetric_link_harms_both_species_each_by_its_own_strength():
    alpha = matrices(2000, connectance=0.3, symmetric=True, noise=0.5)
    np.testing.assert_array_equal(alpha > 0, alpha.swapaxes(1, 2) > 0)
    assert (links(alpha) > 0).mean() == pytest.approx(0.3, abs=0.006)
    linked = links(alpha) > 0
    assert abs(np.corrcoef(links(alpha)[linked], links(alpha.swapaxes(1, 2))[linked])[0, 1]) < 0.03


@pytest.mark.parametrize("compartments", [2, 5, 12, 20])
@pytest.mark.parametrize("connectance", [0, 0.1, 0.7, 1])
@pytest.mark.parametrize("clumping", [0.4, 1])
def test_compartments_move_links_and_add_none(compartments, connectance, clumping):
    changes = {"compartments": compartments, "connectance": connectance, "clumping": clumping}
    chances = links(equations.link_chances(point_of("competition", **changes))[None])
    assert chances.mean() == pytest.approx(connectance)
    assert chances.min() > -1e-12
    assert chances.max() < 1 + 1e-12


def test_links_that_just_fill_the_compartments_make_separate_diffuse_communities():
    changes = {"compartments": 3, "connectance": 3 / 11, "strength": 0.5}
    blocks = np.kron(np.eye(3), 0.5 + 0.5 * np.eye(4))
    assert (matrices(20, **changes) == blocks).all()
    np.testing.assert_allclose(measured("competition", "leading", 20, **changes), -0.5 / 2.5)


@pytest.mark.parametrize("species", [2, 12, 101, 201])
@pytest.mark.parametrize("strength", [0.2, 0.9, 1.5])
def test_diffuse_competition_has_its_closed_form(species, strength):
    found = measured(
        "competition", "p_feasible p_stable leading", 1,
        species=species, connectance=1, strength=strength,
    )  # fmt: skip
    leading = -(1 - strength) / (1 + (species - 1) * strength)
    np.testing.assert_allclose(np.ravel(found), [1, strength < 1, leading], 1e-8)


def test_identical_competitors_have_no_unique_equilibrium():
    identical = {"connectance": 1, "strength": 1}
    found = measured("competition", "p_feasible p_stable leading", 1, **identical)
    np.testing.assert_array_equal(np.ravel(found), [0, 0, np.nan])
    assert communities("competition", 1, **identical)[0].equilibrium is None


@pytest.mark.parametrize(("strength", "stable"), [(1 - 5e-9, 1), (1 - 1e-9, 0), (1 + 1e-9, 0)])
def test_stability_needs_the_whole_margin(strength, stable):
    pair = {"species": 2, "connectance": 1, "strength": strength}
    assert measured("competition", "p_feasible p_stable", 1, **pair) == [1, stable]


def test_a_density_of_exactly_zero_is_not_feasible():
    # A species that two unharmed ones each harm by 1/2 has nothing left.
    alpha = matrices(2000, species=3, strength=0.5)
    harms = (alpha == 0.5).sum(2)
    tied = (np.sort(harms) == [0, 0, 2]).all(1)
    assert tied.sum() > 50
    assert not measured("competition", "p_feasible", 2000, species=3, strength=0.5)[tied].any()


def test_no_verdict_differs_from_eigvals_among_ties_and_singular_matrices():
    totals = verdicts_small.compare("competition", 3000)
    assert totals["mismatches"] == 0
    assert min(totals["singular"], totals["tied"], totals["marginal"]) > 50


@pytest.mark.parametrize(
    "changes",
    [
        {"species": 24, "connectance": 0.93, "strength": 0.4},
        {"species": 40, "connectance": 0.94, "strength": 0.3},
        {"species": 30, "strength": 0.1, "noise": 1.2},
        {"species": 90, "strength": 0.06},
    ],
    ids=str,
)
def test_larger_communities_agree_with_eigvals(changes):
    alpha = matrices(300, **changes)
    leading = plain.leading(alpha, equilibria(alpha))
    feasible, stable, found = measured("competition", "p_feasible p_stable leading", 300, **changes)
    assert 0.05 < feasible.mean() < 0.98
    np.testing.assert_array_equal(feasible, np.isfinite(leading))
    np.testing.assert_array_equal(stable, leading < -1e-9)
    np.testing.assert_allclose(found, leading, 0, 1e-8)


def test_the_plain_script_finds_the_same_share_with_its_own_draws():
    point = point_of("competition", strength=0.3, noise=0.3)
    ours = measured("competition", "p_stable", 50_000, **point)
    assert stats.ttest_ind(ours, plain.script(point, 10_000, SEED)).pvalue > 1e-4


@pytest.mark.parametrize("model", ["competition", "ricker", "biomass"])
def test_even_slow_replicates_are_handed_out_in_whole_groups_of_lanes(model):
    largest = int(ecostab.get_model(model).parameter("species").maximum)
    spec = make_spec(model, replicates=10 * WIDTH, parameters={"species": largest})
    tasks = list(iter(Schedule(spec, [Task(0, 0, spec.replicates)]).next_task, None))
    assert spec.model.batch == WIDTH
    assert all((task.stop - task.start) % WIDTH == 0 for task in tasks)
