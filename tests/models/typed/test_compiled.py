"""Random typed expressions: compiled, evaluated as a graph, differentiated, and as plain NumPy."""

import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ecostab
from ecostab.runs.spec import make_spec

START = {"x": 0.7, "v": [0.3, 1.1, 0.6], "M": [[0.2, 0.9, 0.4], [1.3, 0.5, 0.8], [0.6, 0.1, 1.2]]}
ANY = ["(_ + ?)", "(? - _)", "(_ * ?)", "(_ / (2 + sin(?)))", "tanh(_)", "-(_)", "exp(cos(_))",
       "sqrt(1 + (_)**2)", "log(1.5 + abs(_))", "(1.2 + sin(_))**p", "max(_, ? + 0.01)",
       "where(? > 0.55, _, ?)"]  # fmt: skip
FORMS = {
    "S": ["sum(V)", "mean(A)", "max(A)", "min(V)", "(V @ V)"],
    "V": ["(A @ V)", "(V @ A)", "rowsum(A)", "colsum(A)", "diag(A)", "linspace(S, S, 3)",
          "array([S, 0.5, S])"],
    "A": ["(A).T", "(A @ A)", "outer(V, V)", "diag(V)", "offdiag(A)"],
}  # fmt: skip
LEAVES = {"S": ["x", "p", "0.3"], "V": ["v", "ones(3)", "v"], "A": ["M", "eye(3)", "M"]}
NUMPY = vars(np) | {
    "max": lambda a, b=None: np.max(a) if b is None else np.maximum(a, b),
    "rowsum": lambda a: a.sum(axis=1),
    "colsum": lambda a: a.sum(axis=0),
    "offdiag": lambda a: a - np.diag(np.diag(a)),
    "p": 1.3,
}


def expression(kind, depth, chance):
    """One that gives a number (S), a vector (V) or a matrix (A), in Python and in typed text."""
    if depth == 0:
        return chance.choice(LEAVES[kind])
    text = ""
    for letter in chance.choice(chance.choice([ANY, FORMS[kind]])):
        inner = {"_": kind, "?": chance.choice("SVA"[: "SVA".index(kind) + 1])}.get(letter, letter)
        text += expression(inner, depth - 1, chance) if inner in "SVA" else letter
    return text


@pytest.mark.parametrize("seed", range(8))
def test_a_random_map_is_the_same_however_it_is_computed(draw, seed):
    chance = random.Random(seed)
    rules = {
        name: f"1.5 + sin({expression(kind, 3, chance)})"
        for name, kind in zip(START, "SVA", strict=True)
    }
    watched = expression("S", 3, chance)
    model = {
        "equations": "\n".join(f"{name}' = {rule}" for name, rule in rules.items()),
        "start": START,
        "observe": {"watched": watched.replace("array", "")},
        "parameters": {"p": 1.3, "steps": 2, "burn_in": 0},
    }
    model["equations"] = model["equations"].replace("array", "")

    def step(state):
        return {name: eval(rule, NUMPY | state) for name, rule in rules.items()}

    first = step({name: np.array(value) for name, value in START.items()})
    expected = np.mean([eval(watched, NUMPY | state) for state in (first, step(first))])
    run = ecostab.run(model, metrics="watched,lyapunov", replicates=1, samples=False)
    assert run.estimate("watched").value == pytest.approx(expected, rel=1e-9, abs=1e-12)

    drawn = draw(make_spec(**model))
    rule, nudges = drawn.system.rule, 1e-6 * np.eye(13)
    assert_allclose(drawn.value(rule, drawn.start)[0], np.hstack([*map(np.ravel, first.values())]))
    slopes = (
        drawn.value(rule, drawn.start + nudges) - drawn.value(rule, drawn.start - nudges)
    ) / 2e-6
    assert_allclose(drawn.jacobians(rule, drawn.start)[0], slopes.T, rtol=1e-5, atol=1e-6)
