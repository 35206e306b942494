"""Age classes, resources that run out and pulses, against closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import ecostab
from ecostab.compute.chunks import measure
from ecostab.ecology.signs import lower_bounds
from ecostab.runs.chunk import Task
from ecostab.runs.spec import make_spec


def values(equations, start, metrics, parameters=None, **tables):
    spec = make_spec(
        equations=equations, start=start, metrics=metrics, parameters=parameters, **tables
    )
    found = measure(spec, Task(0, 0, 1))
    assert not found.failures
    return {name: float(each[0]) for name, each in found.values.items()}


def test_an_age_class_that_empties_is_refilled():
    leslie = [[0, 2, 3], [0.5, 0, 0], [0, 0.4, 0]]
    found = values(f"N' = {leslie} @ N*exp(-sum(N)/100)", {"N": [10, 0, 0]}, "richness,biomass")
    total = 100 * math.log(np.linalg.eigvals(leslie).real.max())
    assert found == pytest.approx({"richness": 3, "biomass": total}, rel=1e-4)


def test_alternating_generations_have_the_exponent_of_their_cycle():
    found = values("J' = 4*A/(1 + A)\nA' = J/2", {"J": 1, "A": 0}, "biomass,lyapunov")
    assert found == pytest.approx({"biomass": 1.5, "lyapunov": math.log(0.5) / 2})


def test_a_removed_age_class_is_not_refilled():
    found = values("J' = 4*A/(1 + A)\nA' = J/2", {"J": 2, "A": 1}, "secondary_extinctions")
    assert found["secondary_extinctions"] == 1


@pytest.mark.parametrize("rule", ["dN/dt = 0.1 - 0.2*(t > 10)", "N' = N + 0.1 - 0.2*(t > 10)"])
def test_a_population_that_started_at_zero_does_not_turn_negative(rule):
    assert values(rule, {"N": 0}, "biomass")["biomass"] == 0


@pytest.mark.parametrize(("dilution", "k"), [(0, 0.01), (0, 1e-5), (0.2, 1e-7)])
def test_a_resource_that_runs_out_stays_at_zero_or_more(dilution, k):
    found = values(
        "u = R/(k + R)\ndR/dt = D*(10 - R) - u*N\ndN/dt = N*(u - D)",
        {"R": 10, "N": 0.1},
        "biomass,negative",
        {"k": k, "D": dilution},
        abiotic=["R"],
        observe={"negative": "R < 0"},
    )
    assert found == pytest.approx({"biomass": 10 if dilution else 10.1, "negative": 0}, rel=1e-5)


@pytest.mark.parametrize(
    ("rules", "start", "floor"),
    [
        ("dx/dt = 1 - x - N*x^1.5/(1 + x)", 1, 0),
        ("dx/dt = 0.1*N - min(x, N)", 1, 0),
        ("dx/dt = [1, 2] - x*([[1, 2], [3, 4]] @ x)", [0, 1], 0),
        ("dx/dt = -x", -1, -np.inf),
        ("dx/dt = 1 - N", 1, -np.inf),
        ("dx/dt = sin(t) - x", 1, -np.inf),
        ("dx/dt = -x^0", 1, -np.inf),
        ("dx/dt = -x^[0, 1]", [1, 1], -np.inf),
        ("dx/dt = [[0, -1], [1, 0]] @ x", [1, 1], -np.inf),
    ],
)
def test_only_a_variable_that_cannot_turn_negative_has_a_floor(rules, start, floor):
    spec = make_spec(equations=f"{rules}\ndN/dt = -N", start={"x": start, "N": 1}, abiotic=["x"])
    batch = spec.model.kernels().communities(spec.point(0), 1, [0])
    assert lower_bounds(batch, batch.start)[0, 0] == floor


def test_a_short_pulse_is_not_stepped_over():
    found = values(
        "dN/dt = N*(1 - N) - 20*N*(t > 100.35)*(t < 100.38)",
        {"N": 1},
        "biomass",
        {"steps": 102, "burn_in": 100},
    )
    after = solve_ivp(lambda t, n: n * (-19 - n), (0, 0.03), [1], rtol=1e-10).y[0, -1]
    expected = np.mean(1 / (1 + (1 / after - 1) * np.exp([-0.62, -1.62])))
    assert found["biomass"] == pytest.approx(expected, rel=1e-4)


def test_the_equilibrium_of_a_map_that_overshoots_below_zero_is_found():
    assert values("x' = 4.5*x*(1 - x)", {"x": 0.3}, "leading")["leading"] == pytest.approx(2.5)


@pytest.mark.parametrize(
    "rule",
    [
        "dN/dt = r*N*(1 - A @ N)",
        "N' = N*exp(r*(1 - A @ N))",
        "dN/dt = r*N*([2, 5] - A @ N)/[2, 5]",
        "dN/dt = N*(r - A @ N)",
    ],
)
def test_the_feasibility_domain_is_that_of_the_matrix_as_written(rule):
    equations = f"r = [1, 3]\nA = [[1, 0.5], [0.2, 1]]\n{rule}"
    found = values(equations, {"N": [0.3, 0.3]}, "feasibility_domain")
    assert found["feasibility_domain"] == pytest.approx(0.1447917)
    model = {"equations": equations, "start": {"N": [0.3, 0.3]}}
    assert ecostab.inspect(model).feasibility_domain == pytest.approx(0.1447917)
