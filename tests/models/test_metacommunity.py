import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.sparse.csgraph import connected_components

import ecostab
from benchmarks.plain import metacommunity as plain
from ecostab.base.errors import InputError
from ecostab.contract.community import MARGIN, Request
from ecostab.ecology.tracing import as_batches
from ecostab.models import large_jacobians
from ecostab.models.metacommunity import MODEL, equations, fast
from ecostab.models.metacommunity.equations import FoodWebs, draw_webs, equation, intrinsic_rates

VARIANTS = [
    {},
    {"habitats": 1},
    {"species": 1},
    {"migration": 0},
    {"migration": 10_000, "habitats": 6},
    {"habitats": 7, "habitat_connectance": 0.3},
    {"habitats": 6, "self_regulation": 0.1},
    {"web": "cascade", "shared_web": False},
    {"handling_time": 0.7},
    {"handling_time": 1000, "connectance": 1},
    {"habitat_correlation": 0.5, "handling_time": 0.1},
    {"self_regulation": 0, "connectance": 0},
]

OWN = [metric.name for metric in MODEL.metrics]


def point_at(**values):
    defaults = {parameter.name: parameter.default for parameter in MODEL.parameters}
    return defaults | {"species": 8, "habitats": 3} | values


def webs_at(point, replicate=0):
    return draw_webs(point, 1, replicate)


def measured(point, count, *metrics, start=0):
    return fast.measure(Request(point, 1, start, start + count, frozenset(metrics))).values


@pytest.mark.parametrize("values", VARIANTS, ids=str)
def test_the_jacobian_is_the_derivative_of_the_rule_at_an_equilibrium(values):
    drawn = equations.community(point_at(**values), 1, 0)
    scale = 1 + np.abs(drawn.jacobian).max()
    assert_allclose(drawn.rule(drawn.equilibrium), 0, atol=1e-14 * scale)
    # A complex step differentiates without cancellation.
    steps = 1e-30j * np.eye(drawn.equilibrium.size)
    derivative = np.array([drawn.rule(drawn.equilibrium + step).imag / 1e-30 for step in steps]).T
    assert_allclose(drawn.jacobian, derivative, atol=1e-13 * scale)


@pytest.mark.parametrize("values", VARIANTS, ids=str)
def test_the_rule_can_be_compiled(values):
    drawn = equations.community(point_at(**values), 1, 0)
    [(_, batch)] = as_batches([drawn])
    assert batch.system.can_compile
    state = drawn.equilibrium[::-1]
    assert_allclose(batch.value(batch.system.rule, state[None])[0], drawn.rule(state), atol=1e-9)


def test_the_rule_is_equation_one():
    # Species 2 eats species 1 in both habitats, and only species 1 migrates.
    eats = np.array([[[0, 0], [1.0, 0]]] * 2)
    movement = np.array([[[0, 0], [3.0, 0]], [[3.0, 0], [0, 0]]])
    webs = FoodWebs(np.ones((2, 2)), np.full((2, 2), 0.1), 0.5 * eats, 0.4 * eats, movement)
    prey, predator, prey_elsewhere, handling_time = 2.0, 5.0, 7.0, 2.0
    r_prey, r_predator = intrinsic_rates(webs, handling_time)[0]
    assert (r_prey, r_predator) == pytest.approx((0.1 + 0.25, 0.1 - 0.4 * 0.25))
    attack = 0.5 / (1 + handling_time * 0.5 * prey)
    change = equation(webs, handling_time)(np.array([prey, predator, prey_elsewhere, 1.0]))
    assert change[:2] == pytest.approx(
        [
            prey * (r_prey - 0.1 * prey - attack * predator) + 3 * (prey_elsewhere - prey),
            predator * (r_predator - 0.1 * predator + 0.4 * attack * prey),
        ]
    )


def test_the_matrix_holds_the_local_coefficients():
    drawn = equations.community(point_at(migration=0), 1, 0)
    assert_allclose(drawn.equilibrium[:, None] * drawn.matrix, drawn.jacobian, atol=1e-15)
    assert_allclose(drawn.traits["r"], -drawn.matrix @ drawn.equilibrium, atol=1e-14)


def test_a_species_absent_everywhere_stays_absent():
    drawn = equations.community(point_at(), 1, 0)
    absent = drawn.species_of == 2
    assert not drawn.rule(np.where(absent, 0, drawn.equilibrium))[absent].any()


@pytest.mark.parametrize("values", VARIANTS, ids=str)
def test_metrics_match_eigvals_of_the_whole_jacobian_over_any_range(values):
    point = point_at(**values)
    exact = equations.measure(Request(point, 1, 0, 60, frozenset(OWN))).values
    found = measured(point, 60, *OWN)
    for name in OWN:
        assert_allclose(found[name], exact[name], atol=MARGIN, err_msg=name)
    assert np.array_equal(measured(point, 60, "p_stable")["p_stable"], found["p_stable"])
    assert np.array_equal(
        measured(point, 7, "leading", start=50)["leading"], found["leading"][50:57]
    )


@pytest.mark.parametrize(
    "values", [{}, {"web": "cascade"}, {"shared_web": False}, {"habitat_connectance": 0.5}], ids=str
)
def test_the_plain_script_is_the_same_model(values):
    point = point_at(self_regulation=0.1, **values)
    ours = plain.jacobians(*(part[None] for part in webs_at(point)))[0]
    assert_allclose(equations.community(point, 1, 0).jacobian, ours, atol=1e-12)
    theirs = plain.leading(plain.jacobians(*plain.draw(point, 2000, np.random.default_rng(1))))
    assert stats.ks_2samp(measured(point, 2000, "leading")["leading"], theirs).pvalue > 1e-3


def test_groups_are_the_connected_habitats_smallest_first():
    point = point_at(habitats=12, habitat_connectance=0.15)
    for replicate in range(50):
        count, labels = connected_components(webs_at(point, replicate).Mm.any(axis=2))
        groups = [tuple(g) for g in fast.connected_groups(fast.Parameters.at(point), 1, replicate)]
        assert sorted(groups) == sorted(tuple(np.flatnonzero(labels == k)) for k in range(count))
        assert groups == sorted(groups, key=len)
        sizes = ", ".join(str(len(group)) for group in groups)
        assert equations.community(point, 1, replicate).notes[0].endswith(f": {sizes}.")


@pytest.mark.parametrize("values", VARIANTS, ids=str)
def test_the_compiled_draws_and_jacobian_are_the_plain_ones(values):
    point = point_at(**values)
    webs = fast.draw_webs(fast.Parameters.at(point), 1, 3, np.arange(point["habitats"]))
    for compiled, expected in zip(webs, webs_at(point, 3), strict=True):
        assert_allclose(compiled, expected, rtol=1e-13)
    h = float(point["handling_time"])
    assert_allclose(fast.jacobian(webs, h), equations.jacobian(webs, h), rtol=1e-12, atol=1e-14)


def test_a_habitat_is_isolated_if_it_has_none_of_its_possible_corridors():
    point = point_at(species=3, habitats=6, habitat_connectance=0.3)
    found = measured(point, 4000, *OWN)
    assert found["isolated_habitats"].mean() == pytest.approx(0.7**5, abs=0.01)
    for replicate in range(20):
        isolated = ~equations.community(point, 1, replicate).details["migration"].any(axis=(1, 2))
        assert found["isolated_habitats"][replicate] == isolated.mean()
        assert found["p_isolated"][replicate] == isolated.any()
    linked = found["p_isolated"] == 0
    assert_allclose(found["p_stable_linked"], np.where(linked, found["p_stable"], np.nan))
    assert measured(point_at(migration=0), 3, "isolated_habitats")["isolated_habitats"].min() == 1


def test_communities_and_plain_metrics_need_no_numba():
    code = """
import importlib, sys, ecostab
from ecostab.contract.community import Request, kernels_of
for name in ("metacommunity", "random-matrix"):
    spec = ecostab.load(name).spec
    kernels_of(spec.model).community(spec.point(0), 1, 0)
    plain = importlib.import_module(f"ecostab.models.{name.replace('-', '_')}.equations")
    plain.measure(Request(spec.point(0), 1, 0, 2, frozenset(spec.metrics)))
assert not {"numba", "scipy"} & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("shared", [True, False])
def test_habitats_share_links_only_if_asked_and_never_strengths(shared):
    first, second = webs_at(point_at(habitats=2, shared_web=shared)).alpha
    assert np.array_equal(first > 0, second > 0) == shared
    assert not ((first == second) & (first > 0)).any()


def test_in_a_cascade_the_higher_species_eats():
    attack = webs_at(point_at(web="cascade", connectance=1)).alpha[0]
    assert np.array_equal(attack > 0, np.tri(8, k=-1))


@pytest.mark.parametrize("correlation", [0, 0.6, 0.95])
def test_correlated_habitats_draw_half_normals(correlation):
    point = point_at(species=80, connectance=1, habitats=2, habitat_correlation=correlation)
    first, second = (attack[attack > 0] for attack in webs_at(point).alpha)
    own = (second - correlation * first) / np.sqrt(1 - correlation**2)
    assert stats.kstest(first, stats.halfnorm.cdf).pvalue > 1e-3
    assert stats.kstest(own, stats.halfnorm.cdf).pvalue > 1e-3
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(correlation, abs=0.06)


def test_identical_habitats_keep_the_eigenvalues_of_one():
    one = measured(point_at(habitats=1, habitat_correlation=1), 50, "leading")["leading"]
    mixed = measured(point_at(migration=100, habitat_correlation=1), 50, "leading")["leading"]
    assert_allclose(mixed, one, atol=1e-10)


def test_slow_work_pulses_between_slices_and_keeps_its_values(monkeypatch):
    point, pulses = point_at(), []
    whole = measured(point, 5, "leading")["leading"]
    monkeypatch.setattr(large_jacobians, "SLICE_SECONDS", 0)
    sliced = fast.measure(Request(point, 1, 0, 5, frozenset(["leading"]), pulses.append))
    assert np.array_equal(sliced.values["leading"], whole)
    assert len(pulses) == 4


def test_an_infeasible_community_is_not_stable_and_a_failure_is_counted():
    def leading_parts(start, parts):
        parts[:] = -1, np.inf, np.nan

    request = Request(point_at(), 1, 0, 3, frozenset(["p_stable", "leading"]))
    found = large_jacobians.measure_stability(request, 1e-6, leading_parts)
    assert list(found.values["p_stable"][:2]) == [1, 0]
    assert_allclose(found.values["leading"][:2], [-1, np.nan])
    assert [list(mask) for mask in found.failures.values()] == [[False, False, True]]


def test_too_many_populations_are_refused():
    with pytest.raises(InputError, match="species × habitats must be at most 10,000, not 20,000"):
        MODEL.check(point_at(species=200, habitats=100))


def test_a_quick_run_of_many_isolated_habitats_does_not_wait_for_their_whole_spectrum():
    run = ecostab.run("metacommunity", {"habitats": 100, "migration": 0}, replicates=2, workers=1)
    assert run.estimate("p_stable").n == 2
    assert [sample.verdict for sample in run.samples] == ["too large to sample: inspect it"]
