"""The equations of `assembly` and their integration, against the paper and `solve_ivp`."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.plain import assembly as plain
from ecostab.contract.community import no_pulse
from ecostab.models.assembly.driver import Assembly
from ecostab.models.assembly.equations import (
    DENSITIES,
    LINKS,
    Interactions,
    growth_rates,
    jacobian,
    with_new_species,
)
from ecostab.models.assembly.equilibria import near_stable_equilibrium
from ecostab.models.assembly.fast import dynamics
from ecostab.models.assembly.fast.web import draw_links
from ecostab.models.assembly.parameters import Parameters
from ecostab.numerics.streams import stream, substream, uniform
from tests.models.assembly import arrivals, let_the_next_species_in, point_at

each_mode = pytest.mark.parametrize("uniqueness", [1, 0, 0.3])

# No two are alike, so that one cannot stand in for another.
UNUSUAL = {"growth_rate": 1.3, "self_regulation": 0.8, "carrying_capacity": 70, "sigma": 0.4}


def signed_matrices(a):
    return a.competitors + a.mutualists, a.prey + a.predators


def drawn(species, **values):
    """An assembly that holds this many random species, at random densities."""
    assembly = Assembly(point_at(**values), 1, 0, no_pulse)
    for new in range(species):
        draw_links(assembly.web, new, assembly.parameters, new)
    assembly.progress["species"] = species
    assembly.web.density[:species] = np.random.default_rng(species).uniform(0, 300, species)
    return assembly


def printed_rates(point, mutual, trophic, x):
    """Eqs. 1 and 2, one term at a time."""
    h, everyone = point["half_saturation"], range(len(x))
    u, y = point["uniqueness"] * x, (1 - point["uniqueness"]) * x
    mutualists = [sum(y[k] for k in everyone if mutual[i, k] > 0) for i in everyone]
    prey = [sum(y[k] for k in everyone if trophic[i, k] > 0) for i in everyone]
    rates = point["growth_rate"] - point["self_regulation"] * x / point["carrying_capacity"]
    for i in everyone:
        for j in everyone:
            if mutual[i, j] < 0:
                rates[i] += mutual[i, j] * x[j]
            elif mutual[i, j] > 0:
                rates[i] += mutual[i, j] * (u[j] / (h + u[j]) + y[j] / (h + mutualists[i]))
            elif trophic[i, j] > 0:
                rates[i] += trophic[i, j] * (u[j] / (h + u[j]) + y[j] / (h + prey[i]))
            else:
                rates[i] += trophic[i, j] * (u[j] / (h + u[i]) + y[j] / (h + prey[j]))
    return rates


@each_mode
@pytest.mark.parametrize("p_mutualism", [0.3, 0.7])
@pytest.mark.parametrize("species", [1, 15, 16, 17, 35])
def test_every_version_of_the_rates_is_the_printed_one(species, p_mutualism, uniqueness):
    assembly = drawn(species, p_mutualism=p_mutualism, uniqueness=uniqueness, **UNUSUAL)
    x, a = assembly.densities, assembly.interactions()
    expected = printed_rates(assembly.point, *signed_matrices(a), x)
    dynamics.growth_rates(assembly.web, species, assembly.parameters, assembly.solver)
    script = plain.growth_rates(assembly.point, *signed_matrices(a))
    for rates in (
        assembly.solver.rates[:species],
        growth_rates(a, assembly.parameters)(x),
        script(x),
    ):
        assert_allclose(rates, expected, rtol=0, atol=1e-13)


@each_mode
def test_the_jacobian_is_the_derivative_of_the_rule_anywhere(uniqueness):
    assembly = drawn(12, uniqueness=uniqueness, **UNUSUAL)
    x, a = assembly.densities, assembly.interactions()
    rates = growth_rates(a, assembly.parameters)
    # A complex step differentiates without cancellation.
    slopes = [(z * rates(z)).imag / 1e-30 for z in x + 1e-30j * np.eye(12)]
    assert_allclose(jacobian(a, assembly.parameters, x), np.transpose(slopes), rtol=0, atol=1e-13)


def test_links_have_the_declared_shares_signs_and_sizes():
    species = 400
    a = drawn(species, connectance=0.6, p_mutualism=0.2, **UNUSUAL).interactions()
    assert_array_equal(a.competitors < 0, a.competitors.T < 0)
    assert_array_equal(a.mutualists > 0, a.mutualists.T > 0)
    assert_array_equal(a.prey > 0, a.predators.T < 0)
    kinds = (a.competitors, a.mutualists, a.prey, a.predators)
    assert np.count_nonzero(kinds, axis=0).max() == 1
    for matrix, share, scale in zip(
        kinds, (0.3, 0.2, 0.25, 0.25), (-0.4 / 70, 0.4, 0.4, -0.4), strict=True
    ):
        for half in (matrix[np.tril_indices(species, -1)], matrix[np.triu_indices(species, 1)]):
            sizes = half[half != 0] / scale
            assert len(sizes) / len(half) == pytest.approx(0.6 * share, abs=0.005)
            assert sizes.mean() == pytest.approx(np.sqrt(2 / np.pi), rel=0.03)
            assert (sizes**2).mean() == pytest.approx(1, rel=0.06)
    linked = np.tril(a.mutualists) > 0
    both_ways = a.mutualists[linked], a.mutualists.T[linked]
    assert abs(np.corrcoef(both_ways)[0, 1]) < 0.04


@each_mode
def test_each_invasion_ends_where_solve_ivp_ends(uniqueness):
    assembly = Assembly(point_at(uniqueness=uniqueness, **UNUSUAL), 1, 0, no_pulse)
    assembly.advance_to(60)
    for now in range(61, 86):
        let_the_next_species_in(assembly)
        start, present = assembly.densities, arrivals(assembly)
        matrices = signed_matrices(assembly.interactions())
        assert 0 < start[-1] < 10
        assert plain.growth_rates(assembly.point, *matrices)(np.append(start[:-1], 0))[-1] > 0
        expected = plain.equilibrate(assembly.point, *matrices, start)

        assembly.advance_to(now)
        alive = expected >= assembly.point["extinction"]
        # The two stop within a step of each other, just short of the equilibrium.
        assert_allclose(np.sort(assembly.densities), np.sort(expected[alive]), rtol=1e-3)
        assert sorted(arrivals(assembly)) == sorted(present[alive])
        order, kept = np.argsort(assembly.densities), np.argsort(expected)[(~alive).sum() :]
        for after, before in zip(signed_matrices(assembly.interactions()), matrices, strict=True):
            assert_array_equal(after[np.ix_(order, order)], before[np.ix_(kept, kept)])
    assert assembly.log.equilibria["extinctions"][60:].sum() > 10


def plain_assembly(point, seed, replicate):
    """At each equilibrium, the species drawn so far and the survivors, by NumPy and SciPy."""
    p = Parameters.at(point)
    links, densities = stream(seed, replicate, [LINKS, DENSITIES])
    a, X = Interactions(*np.zeros((4, 0, 0))), np.zeros(0)
    for drawn in itertools.count():
        grown = with_new_species(a, p, substream(links, drawn))
        if drawn < p.founders or growth_rates(grown, p)(np.append(X, 0))[-1] > 0:
            a, X = grown, np.append(X, p.start_density * uniform(densities, drawn))
            if drawn >= p.founders - 1:
                X, order = plain.equilibrate(point, *signed_matrices(a), X), list(range(len(X)))
                for gone in np.flatnonzero(p.extinction > X)[::-1]:
                    order[gone] = order[-1]  # The last species takes the free place.
                    order.pop()
                a, X = Interactions(*(m[np.ix_(order, order)] for m in a)), X[order]
                yield drawn + 1, a, X


@each_mode
def test_the_compiled_assembly_is_the_plain_one(uniqueness):
    point = point_at(uniqueness=uniqueness, commensalism=0.3, amensalism=0.2, **UNUSUAL)
    assembly = Assembly(point, 7, 2, no_pulse)
    for now, (drawn, a, X) in enumerate(itertools.islice(plain_assembly(point, 7, 2), 20)):
        assembly.advance_to(now + 1)
        assert assembly.progress["drawn"] == drawn
        assert_allclose(assembly.interactions(), a, rtol=1e-13)
        assert_allclose(assembly.densities, X, rtol=1e-3)
    assert assembly.progress["extinct"] > 0


def test_one_sided_links_have_their_shares_and_favour_neither_side():
    a = drawn(300, commensalism=0.4, amensalism=0.8).interactions()
    for matrix, share in ((a.mutualists, 0.4), (a.competitors, 0.8)):
        acts = matrix != 0
        on_newer, on_older = np.tril(acts & ~acts.T).sum(), np.triu(acts & ~acts.T).sum()
        links = np.tril(acts | acts.T).sum()
        assert (on_newer / links, on_older / links) == pytest.approx([share / 2] * 2, abs=0.02)


def test_a_lone_species_follows_the_logistic_curve_up_to_the_time_limit():
    assembly = Assembly(point_at(founders=1, time_limit=2.5, **UNUSUAL), 1, 0, no_pulse)
    let_the_next_species_in(assembly)
    start, capacity = assembly.densities[0], 1.3 * 70 / 0.8
    assembly.advance_to(1)
    expected = capacity / (1 + (capacity / start - 1) * np.exp(-1.3 * 2.5))
    assert assembly.densities == pytest.approx([expected], rel=1e-8)
    assert assembly.log.equilibria["time_limit"][0]


def test_a_species_under_the_threshold_survives_if_it_is_rising():
    assembly = Assembly(point_at(start_density=1e-6, connectance=0), 1, 0, no_pulse)
    assembly.advance_to(3)
    assert_allclose(assembly.densities, np.full(12, 100), rtol=1e-4)


def competing(competitors):
    return Interactions(-competitors / 100, *[0 * competitors] * 3), Parameters.at(point_at())


@pytest.mark.parametrize(
    ("harm", "displacement", "creeping"),
    [(1.49, 1.01, True), (1.49, 1.2, False), (1.51, 1.01, False)],
)
def test_slow_convergence_is_told_from_a_cycle(harm, displacement, creeping):
    """Rock, paper and scissors is stable if the two harms sum under 2 (May & Leonard 1975)."""
    a = competing(harm * np.roll(np.eye(3), 1, 0) + 0.5 * np.roll(np.eye(3), 2, 0))
    densities = np.full(3, displacement * 100 / (1.5 + harm))
    assert near_stable_equilibrium(*a, densities, no_pulse) == creeping


@pytest.mark.parametrize(("harm", "creeping"), [(1.001, True), (0.999, True), (0.5, False)])
def test_a_rare_species_may_be_on_its_slow_way_in_or_out(harm, creeping):
    a = competing(np.array([[0, 0], [harm, 0]]))
    assert near_stable_equilibrium(*a, np.array([100, 0.5]), no_pulse) == creeping
