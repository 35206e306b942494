"""Graphs: traced from NumPy, evaluated, differentiated and compiled, on random expressions."""

import numpy as np
import pytest

from ecostab.numerics import streams
from ecostab.numerics.graph import ShapeError, evaluate, tangent, variable
from ecostab.numerics.graph.machine_code import MachineCode, Memory
from ecostab.numerics.graph.nodes import elementwise
from ecostab.numerics.graph.program import Program

SHAPES = {"x": (), "v": (11,), "A": (11, 11)}

UNARY = [
    np.sin, np.cos, np.tanh, abs, np.sum, np.mean, np.max, np.min,
    lambda a: -a,
    lambda a: np.exp(np.tanh(a)),
    lambda a: np.log(1 + a * a),
    lambda a: np.sqrt(2 + np.sin(a)),
    lambda a: a**3,
    lambda a: a.T if a.ndim else a,
    lambda a: a[::-1] if a.ndim else a,
    lambda a: a[[3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5]] if a.ndim else a,
    lambda a: a.sum(axis=0) if a.ndim else a,
    lambda a: a.max(axis=-1) if a.ndim else a,
    lambda a: np.diag(a) if a.ndim else a,
    lambda a: np.concatenate([a[4:], a[:4]]) if a.ndim else a,
]  # fmt: skip
BINARY = [
    np.add, np.subtract, np.multiply, np.maximum, np.minimum,
    lambda a, b: a / (2 + np.cos(b)),
    lambda a, b: (1.5 + np.sin(a)) ** np.tanh(b),
    lambda a, b: np.where(a < b + 0.123, a, 2 * b),
    lambda a, b: a @ b if a.ndim and b.ndim else a * b,
    lambda a, b: np.outer(a, b) if a.ndim == b.ndim == 1 else a - b,
]  # fmt: skip


def random_function(seed):
    """The same operations, whether it is given arrays or nodes."""

    def function(values):
        rng, known = np.random.default_rng(seed), list(values.values())
        for _ in range(14):
            operations = BINARY if rng.random() < 0.6 else UNARY
            operands = [known[-1], known[rng.integers(len(known))]][: 1 + (operations is BINARY)]
            known.append(operations[rng.integers(len(operations))](*operands))
        return known[-1] + known[-5].sum()

    return function


def inputs(seed, count=5):
    rng = np.random.default_rng(seed)
    return {name: rng.uniform(-1, 1, (count, *shape)) for name, shape in SHAPES.items()}


def compiled(build, values, changing, width=4):
    """The value of a graph from machine code, in which only some inputs count as changing."""
    program = Program()
    shapes = {name: value.shape[1:] for name, value in values.items()}
    declare = {name: program.variable if name in changing else variable for name in shapes}
    node = build({name: declare[name](name, shape) for name, shape in shapes.items()})
    with program.procedure("main"):
        program.assign({program.variable("result", node.shape): node})
    memory = Memory(MachineCode(program, "main", width), len(values[changing[0]]), values)
    for name in changing:
        memory[name] = values[name]
    memory.run()
    return memory["result"]


@pytest.mark.parametrize("seed", range(40))
def test_numpy_the_evaluator_and_machine_code_agree(seed):
    function, values = random_function(seed), inputs(seed)
    expected = [function({name: value[k] for name, value in values.items()}) for k in range(5)]
    node = function({name: variable(name, shape) for name, shape in SHAPES.items()})
    np.testing.assert_allclose(evaluate([node], values)[0], expected, rtol=1e-9, atol=1e-11)
    found = compiled(function, values, ["v", "x", "A"][: 1 + seed % 3], width=4 << seed % 2)
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("seed", range(40))
def test_tangents_match_finite_differences(seed):
    node = random_function(seed)({name: variable(name, shape) for name, shape in SHAPES.items()})
    values, moves = inputs(seed), inputs(seed + 100)
    directions = {name: variable(f"d{name}", shape) for name, shape in SHAPES.items()}
    given = values | {f"d{name}": move for name, move in moves.items()}
    ahead, behind, far_ahead, far_behind = (
        evaluate([node], {name: values[name] + step * moves[name] for name in values})[0]
        for step in (1e-7, -1e-7, 2e-7, -2e-7)
    )
    (exact,) = evaluate([tangent(node, directions)], given)
    tolerance = 1e-6 * (1 + np.abs(ahead).max())
    expected = (8 * (ahead - behind) - (far_ahead - far_behind)) / 12e-7
    np.testing.assert_allclose(np.broadcast_to(exact, ahead.shape), expected, 1e-5, tolerance)


def test_exp_log_and_powers_at_their_edges():
    edges = np.array([0, 1, -1, 2, -3, 0.5, -0.5, 1e-310, 1e-300, 700, -800, np.inf, np.nan])
    x, y = (grid.ravel() for grid in np.meshgrid(edges, edges[:7]))

    def function(values):
        return np.stack([np.exp(values["x"]), np.log(values["x"]), values["x"] ** values["y"]])

    with np.errstate(all="ignore"):
        expected = function({"x": x, "y": y}).T
    found = compiled(function, {"x": x, "y": y}, ["x"])
    np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-305)


def test_a_power_has_a_tangent_where_a_species_is_extinct():
    b, h, move = variable("b"), variable("h"), variable("move")
    values = {"b": np.zeros(3), "h": np.array([0.5, 1.0, 2.0]), "move": np.array([0.0, 1.0, 1.0])}
    assert evaluate([tangent(b**h, {"b": move})], values)[0].tolist() == [0, 1, 0]


def test_random_words_are_those_of_the_streams():
    keys = streams.stream(3, np.arange(6), 1)
    values = {"key": keys.view(float), "position": np.tile([0.0, 5, 2**40], (6, 1))}
    found = compiled(lambda v: elementwise("random_word", *v.values()), values, ["position"])
    assert (found.view(np.uint64) == streams.bits(keys[:, None], [0, 5, 2**40])).all()


def test_an_assignment_reads_old_values_and_a_loop_ends_lane_by_lane():
    program = Program()
    pair, count = program.variable("pair", (2,)), program.variable("count")
    going = count < variable("steps")
    with program.procedure("main"), program.repeat_while(going):
        following = pair[::-1] + pair * np.array([0, 1])
        program.assign({count: count + going, pair: np.where(going, following, pair)})
    memory = Memory(MachineCode(program, "main", 4), 5, {"steps": np.array([0, 1, 5, 10, 20])})
    memory["pair"] = [[0, 1]]
    memory.run()
    assert memory["pair"][:, 0].tolist() == [0, 1, 5, 55, 6765]  # Fibonacci's numbers


def test_shapes_that_do_not_fit_are_both_named():
    with pytest.raises(ShapeError, match="a 3×4 matrix does not fit a vector of 3"):
        variable("A", (3, 4)) @ variable("v", (3,))
