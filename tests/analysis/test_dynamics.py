"""Lyapunov exponents, attractors, bifurcation diagrams and phase planes, against known values."""

import math

import numpy as np
import pytest

import ecostab
from ecostab.compute.diagrams import compute_diagram
from ecostab.runs.spec import make_spec
from ecostab.runs.view import View
from tests.analysis.typed import ENRICHMENT, RICKER, measured, typed_spec, values

ENDINGS = "p_settled,p_cycle,p_chaos,p_undecided"
PREY_AND_CONSUMER = {"R": 1, "C": 0.5}


def ending(*definition, **parameters):
    found = values(*definition, ENDINGS, **{"steps": 2000, "burn_in": 1000} | parameters)
    (name,) = (name for name, value in found.items() if value)
    return name


@pytest.mark.parametrize(
    ("equations", "r", "expected", "tolerance"),
    [
        (RICKER, 3, 0.38576, 0.01),
        (RICKER, 1.999, math.log(0.999), 1e-6),
        ("N' = r*N*(1 - N)", 4, math.log(2), 0.01),
    ],
)
def test_the_exponents_of_maps(equations, r, expected, tolerance):
    found = values(equations, {"N": 0.3}, "lyapunov", r=r, steps=30_000, burn_in=10_000)
    assert found["lyapunov"] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(
    ("model", "point", "expected", "sd"),
    [("hastings-powell", {}, 0.00683, 0.0005), ("community", {"data": "vano2006"}, 0.0204, 0.0009)],
)
def test_the_exponents_of_chaotic_flows(model, point, expected, sd):
    point = point | {"steps": 42_000, "burn_in": 2000}
    found = measured(make_spec(model, "lyapunov,p_chaos", parameters=point)).values
    assert abs(found["lyapunov"][0] - expected) < 4 * sd / 2  # The sd is for 10,000 units.
    assert found["p_chaos"][0] == 1


def test_analyze_gives_the_exponent_of_chaos_and_of_an_equilibrium():
    assert ecostab.analyze("vano2006").as_dict()["lyapunov"] == pytest.approx(0.0204, abs=0.002)
    meadow = ecostab.analyze("meadow")
    assert meadow.inspection.lyapunov == pytest.approx(meadow.leading)


def test_neither_time_nor_an_extinct_species_is_a_direction():
    forced = "dN/dt = N*(1 + 0.5*sin(2*pi*t) - N)"
    assert values(forced, {"N": 1}, "lyapunov")["lyapunov"] == pytest.approx(-1, abs=0.01)
    assert ending(forced, {"N": 1}, steps=200, burn_in=50) == "p_cycle"
    excluded = "dA/dt = A*(1 - A)\ndB/dt = B*(0.8 - A)"
    found = values(excluded, {"A": 1, "B": 1}, "lyapunov,leading_survivors", steps=400, burn_in=200)
    assert found == pytest.approx({"lyapunov": -1, "leading_survivors": -1}, rel=1e-4)


@pytest.mark.parametrize(
    ("r", "expected"),
    [
        (1.9, "p_settled"),
        (1.99999, "p_settled"),
        (2.00001, "p_undecided"),
        (2.2, "p_cycle"),
        (2.68, "p_cycle"),
        (3, "p_chaos"),
        (3.12, "p_cycle"),
    ],
)
def test_how_the_ricker_map_ends(r, expected):
    assert ending(RICKER, {"N": 0.3}, r=r) == expected


@pytest.mark.parametrize("start", [PREY_AND_CONSUMER, {"R": 1.1, "C": 1.33}])
def test_a_slow_transient_is_no_cycle(start):
    assert ending(ENRICHMENT, start, K=2.5) == "p_settled"
    assert ending(ENRICHMENT, start, K=2.999) != "p_cycle"
    assert ending(ENRICHMENT, start, K=3.2) == ending(ENRICHMENT, start, K=10) == "p_cycle"


def test_a_species_that_is_still_dying_out_is_no_survivor():
    equations = "dA/dt = A*(1 - A - 0.1*B)\ndB/dt = B*(0.99 - A - B)"
    found = values(equations, {"A": 1, "B": 1}, "richness,leading_survivors")
    assert found == pytest.approx({"richness": 2, "leading_survivors": -1})


def test_neutral_cycles_are_no_chaos():
    assert ending("dR/dt = R*(1 - C)\ndC/dt = C*(R - 1)", {"R": 3, "C": 1}) == "p_cycle"


def test_newtons_method_finds_the_hopf_point():
    found = values(ENRICHMENT, PREY_AND_CONSUMER, "p_feasible,leading", K=3)
    assert found == {"p_feasible": 1, "leading": pytest.approx(0, abs=1e-10)}
    assert values(ENRICHMENT, PREY_AND_CONSUMER, "p_feasible", K=0.9) == {"p_feasible": 0}


def test_the_bifurcation_diagram_doubles_its_period_where_it_should():
    diagram = compute_diagram(
        typed_spec(RICKER, {"N": 0.3}, r="1.8:2.68:0.01"), View("bifurcation"), 0
    )
    branches = {
        x: 1 + (np.diff(diagram.y[diagram.x == x]) > 0.001).sum() for x in np.unique(diagram.x)
    }
    for period, onset in ((2, 2), (4, 2.526468), (8, 2.656353)):
        assert min(x for x, count in branches.items() if count >= period) == pytest.approx(
            onset, abs=0.006
        )


def test_a_limit_cycle_has_one_peak_and_one_trough():
    spec = typed_spec(ENRICHMENT, PREY_AND_CONSUMER, K="4,5", steps=100)
    diagram = compute_diagram(spec, View("bifurcation", y="R"), 0)
    dots = diagram.y[diagram.x == 4]
    assert np.minimum(dots / dots.min() - 1, 1 - dots / dots.max()).max() < 1e-4 < np.ptp(dots)


def test_the_phase_plane_has_the_nullclines_and_every_equilibrium():
    phase = compute_diagram(typed_spec(ENRICHMENT, PREY_AND_CONSUMER, K=2), View("phase"), 0)
    (r, c), consumers = (line[:, ~np.isnan(line[0])] for line in phase.nullclines)
    assert c == pytest.approx((1 - r / 2) * (1 + r), abs=1e-3)
    assert consumers[0] == pytest.approx(1, abs=1e-3)
    np.testing.assert_allclose(phase.equilibria, [[0, 1, 2], [0, 1, 0]])
    assert phase.stable.tolist() == [False, True, False]


def test_a_scatter_has_the_values_of_the_run():
    spec = make_spec("competition", "leading,cv", 12, parameters={"strength": "0.1,0.3"})
    scatter = compute_diagram(spec, View("scatter", ("leading", "cv")), 1)
    expected = measured(spec.changed({"strength": 0.3}), 12).values
    np.testing.assert_array_equal([scatter.x, scatter.y], [expected["leading"], expected["cv"]])
