"""`biomass` against plain NumPy, SciPy's Lyapunov solver and closed forms."""

import numpy as np
import pytest
from scipy import linalg, stats

import ecostab
from benchmarks import verdicts_small
from benchmarks.plain import biomass as plain
from ecostab.base.errors import ReplicateError
from ecostab.contract.community import Request
from ecostab.models.biomass import equations, fast
from tests.models.competitors import SEED, assert_fast_is_plain, communities, measured, point_of

CASES = [
    {},
    {"species": 2, "rho": 0.9},
    {"species": 7, "dynamics": "mss", "kappa": 0.6, "rho": 0.3},
    {"dynamics": "mss", "mss_varies": "r", "scaled": True},
    {"asymmetric": True, "kappa": -0.5},
    {"species": 4, "asymmetric": True, "overyielding": True, "scaled": True, "rho": 0.5},
    {"overyielding": True, "dynamics": "mss", "alpha": 0.2},
    {"rho": -0.15, "kappa": 0.3},
]
each_case = pytest.mark.parametrize("changes", CASES, ids=str)


def noise_of(drawn, **changes):
    """The noise of the first replicates, of shape (replicates, steps, species)."""
    environment = equations.environment_at(point_of("biomass", **changes), SEED)
    return environment.noise(np.arange(len(drawn)), np.array([each.equilibrium for each in drawn]))


def simulations(count, **changes):
    drawn = communities("biomass", count, **changes)
    noises = noise_of(drawn, **changes)
    return [simulated(*each)[changes["burn_in"] :] for each in zip(drawn, noises, strict=True)]


def simulated(community, noise):
    """Eqs. 1 and 2: the densities after each step, with a column for each species."""
    r, capacity, b = community.traits["r"], community.traits["K"], community.traits.get("b")
    series = [community.equilibrium]
    for shock in noise:
        crowding = community.matrix @ series[-1] / capacity
        growth = np.exp(r * (1 - crowding)) if b is None else r / (1 + (r - 1) * crowding**b)
        series.append(series[-1] * growth * np.exp(shock))
    return np.array(series[1:])


def statistics(series):
    total, covariance = series.sum(1), np.cov(series.T)
    deviation = total.std(ddof=1)
    pairs = np.corrcoef(series.T)[np.tril_indices(series.shape[1], -1)]
    return {
        "inv_sd": 1 / deviation,
        "cv": deviation / total.mean(),
        "inv_cv": total.mean() / deviation,
        "mean_biomass": total.mean(),
        "sum_variance": np.trace(covariance),
        "sum_covariance": covariance.sum() - np.trace(covariance),
        "synchrony": deviation**2 / series.std(0, ddof=1).sum() ** 2,
        "p_pairs_negative": (pairs < 0).mean(),
        "p_pairs_synchronous": (pairs > 0.5).mean(),
    }


@each_case
def test_the_metrics_are_those_of_a_plain_simulation(changes):
    changes = changes | {"steps": 150, "burn_in": 50, "sigma": 0.05}
    expected = [statistics(each) for each in simulations(18, **changes)]
    for metric in expected[0]:
        found = measured("biomass", metric, 18, **changes)
        wanted = [row[metric] for row in expected]
        np.testing.assert_allclose(found, wanted, 1e-5, 1e-9, err_msg=metric)


@each_case
def test_the_compiled_metrics_are_the_plain_ones(changes):
    assert_fast_is_plain("biomass", 18, 1e-4, steps=40, burn_in=10, sigma=0.05, **changes)


@pytest.mark.parametrize(
    "changes", [{"species": 1}, {"max_draws": 1}, {"species": 40, "max_draws": 9}]
)
def test_both_agree_on_a_lone_species_and_on_failures(changes):
    assert_fast_is_plain("biomass", 18, 1e-4, steps=40, burn_in=10, **changes)


@each_case
def test_the_theory_solves_the_lyapunov_equation(changes):
    point, expected = point_of("biomass", **changes), []
    for community in communities("biomass", 18, **changes):
        # The state is the densities and the noise, which follows its own autoregression.
        density, one = community.equilibrium, np.eye(point["species"])
        deviation = point["sigma"] * (density / density.sum() if point["scaled"] else one.sum(0))
        noise = np.outer(deviation, deviation) * (point["rho"] + (1 - point["rho"]) * one)
        step = np.block([[community.jacobian, np.diag(density)], [0 * one, point["kappa"] * one]])
        fresh = linalg.block_diag(0 * one, (1 - point["kappa"] ** 2) * noise)
        covariance = linalg.solve_discrete_lyapunov(step, fresh)
        expected.append(covariance[: len(one), : len(one)].sum() ** -0.5)
    np.testing.assert_allclose(measured("biomass", "inv_sd_theory", 18, **changes), expected, 1e-8)


@each_case
def test_very_weak_noise_fluctuates_as_the_theory_says(changes):
    changes = changes | {"sigma": 1e-10, "steps": 5000}
    simulation, theory = measured("biomass", "inv_sd inv_sd_theory", 160, **changes)
    assert (simulation / theory).mean() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("rho", "kappa"), [(0, 0), (0.9, 0), (0.4, 0.7), (1, -0.7), (-0.2, 0.3)])
def test_the_noise_has_its_deviation_and_both_correlations_from_the_first_step(rho, kappa):
    drawn = communities("biomass", 1) * 400
    noise = noise_of(drawn, rho=rho, kappa=kappa, steps=100) / 0.1
    expected = rho + (1 - rho) * np.eye(6)
    np.testing.assert_allclose(np.cov(noise.reshape(-1, 6).T), expected, atol=0.04)
    assert (noise[:, 1:] * noise[:, :-1]).mean() == pytest.approx(kappa, abs=0.04)
    assert noise[:, 0].std() == pytest.approx(1, abs=0.12)


def test_scaled_noise_is_shared_out_by_density():
    uneven = {"species": 4, "asymmetric": True, "overyielding": True}
    (whole,), (shared,) = (communities("biomass", 1, scaled=s, **uneven) for s in (False, True))
    shares = whole.equilibrium / whole.equilibrium.sum()
    np.testing.assert_allclose(shared.noise, noise_of([whole], **uneven)[0] * shares)


@each_case
def test_capacities_keep_the_biomass_at_one_unless_species_overyield(changes):
    for community in communities("biomass", 5, **changes):
        capacity, density = community.traits["K"], community.equilibrium
        np.testing.assert_allclose(community.matrix @ density, capacity)
        np.testing.assert_allclose(
            capacity if "overyielding" in changes else density * len(density), 1
        )


def test_every_draw_is_accepted_or_rejected_as_eigvals_would():
    totals = verdicts_small.compare("biomass", 4000)
    assert totals["communities"] >= 20_000
    assert totals["mismatches"] == 0


def test_a_lone_species_is_accepted_in_its_share_of_the_range():
    accepted, draws = measured("biomass", "acceptance", 20_000, species=1).sum(0)
    assert accepted / draws == pytest.approx((1.95 - 0.5) / 3, abs=0.008)


def test_the_default_shapes_give_the_jacobians_of_the_ricker_rates():
    pairs = zip(communities("biomass", 9), communities("biomass", 9, dynamics="mss"), strict=True)
    for ricker, mss in pairs:
        np.testing.assert_allclose(mss.jacobian, ricker.jacobian, atol=1e-12)


@each_case
def test_a_species_is_stable_alone_as_the_paper_defines_it(changes):
    expected = []
    for community in communities("biomass", 20, **changes):
        r, b = community.traits["r"], community.traits.get("b")
        expected.append(np.mean(r < 2 if b is None else b < 2 * r / (r - 1)))
    np.testing.assert_array_equal(measured("biomass", "p_stable_alone", 20, **changes), expected)


@pytest.mark.parametrize(
    ("metric", "dynamics", "of", "ends"),
    [
        ("r_distribution", "ricker", lambda c: c.traits["r"], (0.5, 3.5)),
        ("b_distribution", "mss", lambda c: c.traits["b"], (2 / 3, 14 / 3)),
        ("eigenvalue_distribution", "mss", lambda c: np.linalg.eigvals(c.jacobian).real, (-1, 1)),
    ],
)
def test_distributions_are_numpys_histograms(metric, dynamics, of, ends):
    found = measured("biomass", metric, 20, dynamics=dynamics)
    drawn = communities("biomass", 20, dynamics=dynamics)
    expected = [np.histogram(of(community), found.shape[2], ends)[0] for community in drawn]
    np.testing.assert_array_equal(found[:, 0], expected)
    assert (found[:, 1] == 6).all()


def test_the_mean_eigenvalue_is_numpys():
    drawn = communities("biomass", 9, asymmetric=True)
    expected = [np.linalg.eigvals(community.jacobian).mean().real for community in drawn]
    np.testing.assert_allclose(measured("biomass", "mean_eigenvalue", 9, asymmetric=True), expected)


def test_pair_correlations_are_binned_by_both_growth_rates():
    short = {"steps": 150, "burn_in": 50, "sigma": 0.05}
    found = measured("biomass", "pair_correlation", 10, **short)
    i, j = np.nonzero(~np.eye(6, dtype=bool))
    drawn = communities("biomass", 10, **short)
    for row, community, series in zip(found, drawn, simulations(10, **short), strict=True):
        r, correlation = community.traits["r"], np.corrcoef(series.T)
        for part, weights in zip(row, (correlation[i, j], None), strict=True):
            expected = np.histogram2d(r[i], r[j], 12, [(0.5, 3.5)] * 2, weights=weights)[0]
            np.testing.assert_allclose(part, expected.ravel(), atol=1e-5)


def test_the_plain_script_finds_the_same_stability_with_its_own_draws():
    point = point_of("biomass", species=12, rho=0.9)
    ours = measured("biomass", "inv_sd", 5000, **point)
    assert stats.ks_2samp(ours, plain.script(point, 1500, SEED)).pvalue > 1e-4


def test_the_plain_script_finds_the_same_default_metrics():
    point = point_of("biomass", rho=0.3, steps=200, burn_in=50)
    for metric, theirs in plain.default_script(point, 600, SEED).items():
        assert stats.ks_2samp(measured("biomass", metric, 600, **point), theirs).pvalue > 1e-4, (
            metric
        )


def test_the_distribution_of_stability_counts_each_community_once():
    inv_sd, found = measured("biomass", "inv_sd inv_sd_distribution", 200)
    np.testing.assert_array_equal(found[:, 0].sum(0), np.histogram(inv_sd, 80, (0, 40))[0])
    assert (found[:, 1] == 1).all()


def test_without_noise_nothing_varies():
    found = measured("biomass", "cv sum_variance mean_biomass inv_sd synchrony", 3, sigma=0)
    np.testing.assert_allclose(np.transpose(found), [[0, 0, 1, np.nan, np.nan]] * 3)


def test_a_replicate_fails_exactly_when_it_needs_more_than_max_draws():
    needed = measured("biomass", "acceptance", 400, species=14)[:, 1]
    for limit in 1, 16, 17:
        point = point_of("biomass", species=14, max_draws=limit)
        result = fast.measure(Request(point, SEED, 0, 400, frozenset({"acceptance"})))
        np.testing.assert_array_equal(result.failures[equations.NO_COMMUNITY], needed > limit)
    with pytest.raises(ReplicateError, match="max_draws"):
        equations.community(point, SEED, int(needed.argmax()))


def test_a_hopeless_search_can_be_cancelled():
    def cancel(richness):
        raise InterruptedError

    point = point_of("biomass", species=60, max_draws=100_000_000)
    with pytest.raises(InterruptedError):
        fast.measure(Request(point, SEED, 0, 16, frozenset({"inv_sd"}), cancel))


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"r_min": 4}, "r_max"),
        ({"b_max": 0.1}, "b_max"),
        ({"mss_r_min": 5}, "mss_r_max"),
        ({"rho": -0.3}, "rho"),
        ({"steps": 501}, "steps"),
    ],
)
def test_values_that_do_not_go_together_are_refused_by_name(changes, field):
    with pytest.raises(ecostab.InputError, match=field) as refusal:
        ecostab.run("biomass", changes)
    assert refusal.value.field == field
