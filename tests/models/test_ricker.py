"""`ricker` against closed forms and plain NumPy."""

import numpy as np
import pytest
from scipy import stats

import ecostab
from benchmarks import verdicts_small
from benchmarks.plain import ricker as plain
from benchmarks.plain.competition import feasible
from ecostab.ecology.lotka_volterra import equilibria
from ecostab.ecology.noise import environmental_noise
from ecostab.models.ricker import equations
from tests.models.competitors import SEED, assert_fast_is_plain, communities, measured, point_of

DIFFUSE = {"alpha_variance": 0}


def drawn(count, **changes):
    """α and r."""
    return equations.draw(point_of("ricker", **changes), SEED, np.arange(count))[:2]


def links(alpha):
    return alpha[:, ~np.eye(alpha.shape[1], dtype=bool)]


@pytest.mark.parametrize(
    ("changes", "p", "q"), [({}, 1, 9), ({"alpha_mean": 0.25, "alpha_variance": 1 / 48}, 2, 6)]
)
def test_strengths_are_beta_and_rates_uniform(changes, p, q):
    alpha, r = drawn(2000, **changes)
    assert (np.diagonal(alpha, axis1=1, axis2=2) == 1).all()
    assert stats.kstest(links(alpha).ravel(), stats.beta(p, q).cdf).pvalue > 1e-4
    assert stats.kstest(r.ravel(), stats.uniform(0.1, 2.4).cdf).pvalue > 1e-4


@pytest.mark.parametrize("changes", [{}, DIFFUSE])
@pytest.mark.parametrize(("connectance", "count"), [(0, 0), (0.1, 3), (0.52, 16), (0.97, 29)])
def test_the_number_of_links_is_exact_and_every_link_as_likely(connectance, count, changes):
    linked = links(drawn(4000, connectance=connectance, **changes)[0]) > 0
    assert (linked.sum(1) == count).all()
    np.testing.assert_allclose(linked.mean(0), count / 30, atol=0.035)


def test_more_connectance_only_adds_links():
    sparse, dense = (drawn(200, connectance=connectance)[0] for connectance in (0.4, 0.5))
    np.testing.assert_array_equal(dense[sparse > 0], sparse[sparse > 0])


def test_a_community_grows_a_species_at_a_time():
    (alpha, r), (grown_alpha, grown_r) = drawn(20, species=5), drawn(20, species=9)
    np.testing.assert_array_equal(grown_alpha[:, :5, :5], alpha)
    np.testing.assert_array_equal(grown_r[:, :5], r)


def test_even_rates_span_the_range_and_a_lone_species_has_the_highest():
    np.testing.assert_allclose(drawn(1, growth="even")[1][0], np.linspace(0.1, 2.5, 6))
    np.testing.assert_allclose(drawn(1, growth="even", species=1)[1], 2.5)


def test_the_trade_off_gives_the_highest_rate_to_the_rarest():
    alpha, r = drawn(200, tradeoff=True)
    by_density = np.take_along_axis(r, equilibria(alpha).argsort(1), 1)
    np.testing.assert_array_equal(by_density, -np.sort(-drawn(200)[1]))


def test_the_trade_off_loses_no_rate_among_equal_densities():
    r = drawn(50, tradeoff=True, connectance=0.1, **DIFFUSE)[1]
    np.testing.assert_array_equal(np.sort(r), np.sort(drawn(50)[1]))


@pytest.mark.parametrize(
    ("r", "expected"),
    [
        (2 - 3e-9, [1, 0, 0]),
        (2 - 5e-10, [0, 0, 0]),
        (2, [0, 0, 0]),
        (2 + 5e-10, [0, 0, 0]),
        (2 + 3e-9, [0, 1, 1]),
        (0, [0, 0, 0]),
    ],
)
@pytest.mark.parametrize("species", [1, 2])
def test_unlinked_species_flip_at_two_and_are_marginal_within_the_margin(species, r, expected):
    changes = {"species": species, "connectance": 0, "r_min": r, "r_max": r}
    assert measured("ricker", "p_stable p_unstable p_flip", 1, **changes) == expected


@pytest.mark.parametrize("species", [2, 12, 101])
def test_equal_species_have_their_closed_form(species):
    changes = {"species": species, "r_min": 1.5, "r_max": 1.5, **DIFFUSE}
    load = 1 + (species - 1) * 0.1
    found = measured("ricker", "leading total_biomass p_stable", 1, **changes)
    np.testing.assert_allclose(np.ravel(found), [max(0.5, 1 - 1.35 / load), species / load, 1])


def test_no_verdict_differs_from_eigvals_among_ties_and_singular_matrices():
    totals = verdicts_small.compare("ricker", 3000)
    assert totals["mismatches"] == 0
    assert min(totals["singular"], totals["tied"], totals["marginal"]) > 50


@pytest.mark.parametrize("changes", [{}, DIFFUSE, {"connectance": 0.5, **DIFFUSE}, {"rho": 0.5}])
def test_the_cv_and_the_biomass_are_those_of_a_plain_simulation(changes):
    changes = changes | {"species": 14, "r_max": 2}
    alpha, r = drawn(20, **changes)
    density = equilibria(alpha)
    kept = feasible(density)
    noise = environmental_noise(SEED, range(20), 14, 200, 0.135, changes.get("rho", 0)).swapaxes(
        0, 1
    )
    expected = np.full((3, 20), np.nan)
    cv = plain.cv(alpha[kept], density[kept], r[kept], noise[:, kept])
    expected[:, kept] = cv, 1 / cv, density[kept].sum(1)
    found = measured("ricker", "cv inv_cv total_biomass", 20, **changes)
    np.testing.assert_allclose(found, expected, 1e-5)
    assert noise.std() == pytest.approx(0.135, rel=0.03)


@pytest.mark.parametrize(
    "changes",
    [
        {"species": 1, "r_max": 3},
        {"species": 12, "r_max": 3, "rho": -1 / 11},
        {"r_max": 3.5, "rho": 0.5, "env_kappa": 0.7, "tradeoff": True, "connectance": 0.3},
        {"growth": "even", "r_max": 4, "rho": -0.1, "env_kappa": -0.5, **DIFFUSE},
        {"alpha_mean": 0.3, "alpha_variance": 0.05, "r_max": 4},
        {"alpha_mean": 0.9, "alpha_variance": 0.05, "species": 30},
        {"species": 110, "alpha_mean": 0.01, "alpha_variance": 0, "connectance": 0.5},
    ],
    ids=str,
)
def test_the_compiled_metrics_are_the_plain_ones(changes):
    # The noise has seven digits, and chaos amplifies the rest, so the simulations are short.
    count = 40 if changes.get("species", 6) < 100 else 3
    assert_fast_is_plain("ricker", count, 1e-4, steps=6, **changes)


@pytest.mark.parametrize("connectance", [0.3, 0.9, 1])
def test_a_trade_off_among_equal_densities_is_inspected_as_it_was_measured(connectance):
    changes = {"tradeoff": True, "connectance": connectance, "r_max": 2, **DIFFUSE}
    rebuilt = communities("ricker", 40, **changes)
    noise = environmental_noise(SEED, range(40), 6, 200, 0.135).swapaxes(0, 1)
    parts = zip(
        *((each.matrix, each.equilibrium, each.traits["r"]) for each in rebuilt), strict=True
    )
    expected = plain.cv(*map(np.array, parts), noise)
    np.testing.assert_allclose(measured("ricker", "cv", 40, **changes), expected, 1e-5)


@pytest.mark.parametrize(
    ("r", "expected"),
    # The lowest density of a lone species is exp(2r − 1 − exp(r − 1))/r: under 1e-9 from r = 4.4.
    [(1.5, np.nan), (3.2, 1), (5, 0)],
)
def test_an_unstable_species_persists_unless_its_troughs_are_too_deep(r, expected):
    found = measured("ricker", "p_unstable_persist", 20, species=1, r_min=r, r_max=r, steps=2000)
    np.testing.assert_array_equal(found, expected)


def test_the_burn_in_leaves_the_cv_alone_and_two_steps_are_enough():
    cvs = (measured("ricker", "cv", 9, burn_in=burn_in) for burn_in in (0, 150))
    np.testing.assert_array_equal(*cvs)
    assert ecostab.run("ricker", {"steps": 2}, replicates=9, workers=1).estimate("cv").value > 0


@pytest.mark.parametrize("kappa", [-0.5, 0.5])
def test_coloured_noise_passes_to_biomass_as_in_an_autoregression(kappa):
    changes = {"r_min": 0.7, "r_max": 0.7, "sigma": 1e-4, "steps": 5000, **DIFFUSE}
    white, coloured = (measured("ricker", "cv", 64, env_kappa=k, **changes) for k in (0, kappa))
    gain = np.sqrt((1 + 0.3 * kappa) / (1 - 0.3 * kappa))
    assert coloured.mean() / white.mean() == pytest.approx(gain, rel=0.01)


@pytest.mark.parametrize("rho", [-0.15, 0, 0.5, 1])
def test_eq_4_is_exact_for_equal_species_under_weak_noise(rho):
    changes = {"r_min": 0.7, "r_max": 0.7, "sigma": 1e-4, "rho": rho, "steps": 5000, **DIFFUSE}
    simulated, theory = measured("ricker", "inv_cv inv_cv_theory", 160, **changes)
    assert simulated.mean() == pytest.approx(theory[0], rel=0.004)


def test_without_noise_or_beyond_its_range_a_cv_is_undefined():
    assert np.isnan(measured("ricker", "cv inv_cv inv_cv_theory", 5, sigma=0)).all()
    assert np.isnan(measured("ricker", "inv_cv_theory", 5, r_max=4)).all()


@pytest.mark.parametrize(
    "changes",
    [{"r_max": 3}, {"r_max": 3.2, "tradeoff": True}, {"growth": "even", "connectance": 0.6}],
    ids=str,
)
def test_the_plain_script_finds_the_same_share_with_its_own_draws(changes):
    ours = measured("ricker", "p_stable", 50_000, **changes)
    theirs = plain.script(point_of("ricker", **changes), 10_000, SEED)
    assert stats.ttest_ind(ours, theirs).pvalue > 1e-4


def test_the_plain_script_finds_the_same_default_metrics():
    changes = {"species": 12, "r_max": 3}
    for metric, theirs in plain.default_script(point_of("ricker", **changes), 1000, SEED).items():
        ours = measured("ricker", metric, 2000, **changes)
        assert stats.ttest_ind(ours[np.isfinite(ours)], theirs.astype(float)).pvalue > 1e-4, metric


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"r_min": 3}, "r_max"),
        ({"alpha_variance": 0.09}, "alpha_variance"),
        ({"alpha_mean": 0}, "alpha_variance"),
        ({"rho": -0.21}, "rho"),
        ({"sigma": 1e-15}, "sigma"),
        ({"species": 300, "steps": 100_000}, "steps"),
    ],
)
def test_values_that_do_not_go_together_are_refused_by_name(changes, field):
    with pytest.raises(ecostab.InputError, match=field) as refusal:
        ecostab.run("ricker", changes)
    assert refusal.value.field == field
