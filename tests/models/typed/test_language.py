"""What typed text means, and what is said about text that means nothing."""

import random

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from ecostab import InputError
from ecostab.models.typed import TextError, evaluate_formula, formula_names
from ecostab.runs.spec import make_spec

A, V = np.array([[1, 0.5], [-2, 3]]), np.array([2, 5.0])


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-x^2", -9),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1*x", 1.5),
        ("2*x^2/3 - 1 - 1", 4),
        ("12/x/2", 2),
        ("1 + x > 2*2", 0),
        ("(x >= 3) + (x == 3) + (x != 3) - (x < 4)", 1),
        ("−x × 1e-1 + .5", 0.2),
        ("cos(pi) + sin(0) + tanh(0) + abs(-x) + sqrt(4) + log(exp(1))", 5),
        ("A @ v", A @ V),
        ("v @ A.T @ v", V @ A.T @ V),
        ("A*v", A * V),
        ("[x, 2*x] + [[1], [2]]", [[4, 7], [5, 8]]),
        ("[[x, 1],  # a comment\n [2, 3],]", [[3, 1], [2, 3]]),
        ("where(v > x, v, 0)", [0, 5]),
        ("min(v) + max(A) + min(v, x) + max(1, 2)", [9, 10]),
        ("sum(A) + mean(v)", 6),
        ("rowsum(A)", [1.5, 1]),
        ("colsum(A)", [-1, 3.5]),
        ("eye(2) + diag(v) + offdiag(A)", [[3, 0.5], [-2, 6]]),
        ("diag(A) + ones(size(v))", [2, 4]),
        ("outer(v, linspace(0, 1, x))", [[0, 1, 2], [0, 2.5, 5]]),
        ("trophic_level([[0, 0, 0], [1, 0, 0], [1, 1, 0]])", [1, 2, 2.5]),
        pytest.param("+".join(["x"] * 1500), 4500, id="long sum"),
    ],
)
def test_an_expression_has_its_value(value, expression, expected):
    assert_allclose(value(expression, "A = [[1, 0.5], [-2, 3]]\nv = [2, 5]", x=3)[0], expected)


@pytest.mark.parametrize("name", ["lambda", "e", "beta", "S", "in", "sum", "α", "richness", "data"])
def test_a_parameter_has_the_users_name(value, name):
    assert value(f"2*{name} + 0*beta(1, 1)", **{name: 1.5})[0] == 3


def test_statements_come_in_any_order_and_may_use_the_simulations_parameters(value):
    assert value("a", "a = b + 1\nb = steps/2", steps=400)[0] == 201


def test_only_a_size_must_be_whole():
    model = {"equations": "dN/dt = r*N*sum(ones(S*f))", "start": {"N": "ones(S)"}}
    spec = make_spec(parameters={"r": 1, "S": 4.0, "f": 1}, **model)
    assert spec.changed({"r": "0:1:0.5", "f": "0.5,1"}).size == 6
    with pytest.raises(InputError, match=r"2\.5 is not a whole number"):
        spec.changed({"S": 2.5})
    with pytest.raises(InputError, match=r"column 23: a size must be whole.*1.2 \(at f 0.3\)"):
        spec.changed({"f": "0.5,0.3"})


@pytest.mark.parametrize(
    ("expression", "distribution"),
    [
        ("uniform(1, 3, 50)", stats.uniform(1, 2)),
        ("normal(1, 3, 5, 10)", stats.norm(1, 3)),
        ("halfnormal(2*ones(50))", stats.halfnorm(0, 2)),
        ("lognormal(1, 0.5, 50)", stats.lognorm(0.5, scale=np.e)),
        ("exponential(3, 50)", stats.expon(0, 3)),
        ("beta(0.5, 4, 50)", stats.beta(0.5, 4)),
        ("normal(0, 1, 50) - normal(0, 1, 50)", stats.norm(0, 2**0.5)),
        ("normal(normal(0, 3, 50), 4)", stats.norm(0, 5)),
    ],
)
def test_a_draw_has_its_distribution(value, expression, distribution):
    sample = value(expression, replicates=range(200)).ravel()
    assert stats.kstest(sample, distribution.cdf).pvalue > 1e-3


def test_bernoulli_and_correlated_draws(value):
    shares = value("bernoulli([0, 0.3, 1], 20, 3)", replicates=range(500)).mean(axis=(0, 1))
    assert_allclose(shares, [0, 0.3, 1], atol=0.015)
    matrices = value("correlated(1, 2, -0.6, 20)", replicates=range(200))
    i, j = np.triu_indices(20, 1)
    above, below = matrices[:, i, j].ravel(), matrices[:, j, i].ravel()
    assert not np.diagonal(matrices, axis1=1, axis2=2).any()
    assert min(stats.kstest(half, stats.norm(1, 2).cdf).pvalue for half in (above, below)) > 1e-3
    assert np.corrcoef(above, below)[0, 1] == pytest.approx(-0.6, abs=0.015)


def test_a_draw_keeps_its_numbers(value):
    first = value("uniform(0, b, S, S)", replicates=range(4), b=1, S=3)
    assert len(np.unique(first)) == first.size
    lines = "# New\nother = uniform(0, 1, S, S)"
    assert_array_equal(value("uniform(0, b, S, S)", lines, range(4), b=2, S=3), 2 * first)
    assert_array_equal(value("0*normal(0, 1) + uniform(0, 1, 5, 5)", "", [2])[0, :3, :3], first[2])
    assert not np.isin(value("other", lines, range(4), S=3), first).any()


@pytest.mark.parametrize(
    ("equations", "start", "reason"),
    [
        ("dN/dt = N*normal(0, normal(0, 1))", 1, "in normal, sd must be 0 or more"),
        ("dN/dt = -N", "normal(0, 1)", "the start of N must be 0 or more"),
        ("dN/dt = N*sum(trophic_level(bernoulli(0.3, 3, 3)))", 1, "no path to a basal species"),
        ("dN/dt = N*sum(cascade(8, uniform(0.001, 0.05)))", 1, "no web was found"),
    ],
)
def test_a_replicate_that_cannot_be_drawn_fails_with_its_reason(draw, equations, start, reason):
    failures = draw(make_spec(equations=equations, start={"N": start}), range(8)).failures
    ((said, mask),) = failures.items()
    assert reason in said and 0 < mask.sum() < 8


RULE = "\ndN/dt = r*N*(1 - N/K)"


@pytest.mark.parametrize(
    ("equations", "line", "column", "cause"),
    [
        ("\ndN/dt = r*N*(1 - N/Kk)", 2, 20, "unknown name 'Kk'.*did you mean 'K'"),
        ("growth = r\ndN/dt = grwoth*N", 2, 9, "did you mean 'growth'"),
        ("x = expp(r)" + RULE, 1, 5, "unknown function 'expp'.*did you mean 'exp'"),
        ("x = r(1 - K)" + RULE, 1, 5, r"a product needs its \*"),
        ("x = [1, 2] + ones(3)" + RULE, 1, 12, "a vector of 2 does not fit a vector of 3"),
        ("x = ones(2, 3) @ ones(2)" + RULE, 1, 16, "a 2×3 matrix does not fit a vector of 2"),
        ("x = [[1, 2], [3]]" + RULE, 1, 14, "a vector of 2 and a vector of 1"),
        ("x = normal([1, 2], 1, 3)" + RULE, 1, 5, "a vector of 2 does not fit a vector of 3"),
        ("x = offdiag(ones(3))" + RULE, 1, 5, "takes a square matrix, not a vector of 3"),
        ("dN/dt = N*ones(3)", 1, 2, "starts as a number, but its equation gives a vector of 3"),
        (RULE + "\ndP/dt = -P", 3, 2, "'P' has no start"),
        ("a = b + 1\nb = 2*a" + RULE, 1, 5, "circular: a → b → a"),
        ("a = a" + RULE, 1, 5, "circular: a → a"),
        (RULE + "\nP' = P", 3, 1, "cannot mix flows"),
        ("a = 1\na = 2" + RULE, 2, 1, "already defined"),
        ("t = 1" + RULE, 1, 1, "'t' is time"),
        ("steps = 1" + RULE, 1, 1, r"set it in \[parameters\]"),
        ("a = 1", 1, 1, "there is no variable"),
        ("x = __import__('os').system('ls')" + RULE, 1, 5, "not Python"),
        ("x = np.exp(r)" + RULE, 1, 7, "not Python"),
        ("import os" + RULE, 1, 8, "a statement is"),
        ("x = (lambda: 1)()" + RULE, 1, 12, "':' is not allowed"),
        ("x = [y for y in K]" + RULE, 1, 8, "not Python"),
        ("x = 1 if r else 2" + RULE, 1, 7, "not Python"),
        ('x = "text"' + RULE, 1, 5, "is not allowed"),
        ("x = ln(K)" + RULE, 1, 5, r"write log\(x\)"),
        ("x = K %*% K" + RULE, 1, 7, "A @ N"),
        ("x = K'" + RULE, 1, 6, "A.T"),
        (RULE + "\n  - N", 3, 3, "only inside brackets"),
        ("x = K[0]" + RULE, 1, 6, "index"),
        ("x = 1; y = 2" + RULE, 1, 6, "one statement on each line"),
        ("x = \x1b[31m" + RULE, 1, 5, r"'\\x1b' is not allowed"),
        ("x = 2K" + RULE, 1, 6, r"\* is missing before 'K'"),
        ("x = K²" + RULE, 1, 5, r"N\^2"),
        ("x = r +" + RULE, 1, 8, "a value is missing"),
        ("x = (r + 1" + RULE, 1, 5, "never closed"),
        ("x = r + 1)" + RULE, 1, 10, "closes no bracket"),
        ("x = 0 < r < 1" + RULE, 1, 11, "do not chain"),
        ("x = uniform(1)" + RULE, 1, 5, "uniform takes low, high"),
        ("x = uniform(0, N)" + RULE, 1, 5, "cannot depend on 'N'"),
        ("x = ones(N)" + RULE, 1, 10, "a size must be one number"),
        ("x = bernoulli(K)" + RULE, 1, 5, "between 0 and 1, but K is 2"),
        ("x = niche(10, 0.5)" + RULE, 1, 5, "below 0.5"),
        ("x = 9**9**9" + RULE, 1, 6, "not a finite number"),
        ("x = 1e999" + RULE, 1, 5, "too large"),
        ("x = eye(10^9)" + RULE, 1, 11, "the limit of 1,000"),
        pytest.param("x = " + "(" * 5000, 1, 56, "limit of 50 levels", id="brackets"),
        pytest.param("x = " + "-" * 5000, 1, 56, "limit of 50 levels", id="signs"),
        pytest.param("x = r" + "+r" * 3000 + RULE, 1, 4006, "2,000 operations", id="sum"),
        pytest.param("#" * 200_000, 1, 100_001, "100,000 characters", id="length"),
        pytest.param("x = eye(1000)" + "*r" * 99 + RULE, 1, 130, "entries", id="arrays"),
    ],
)
def test_bad_text_is_refused_with_its_line_column_and_cause(equations, line, column, cause):
    with pytest.raises(TextError, match=cause) as caught:
        make_spec(equations=equations, start={"N": 1}, parameters={"r": 1, "K": 2})
    assert str(caught.value).startswith(f"equations, line {line}, column {column}: ")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"start": {"N": "2*KK"}}, r"\[start\] N, column 3: unknown name 'KK'"),
        ({"start": {"N": 1, "n": 1}}, "no variable 'n'; did you mean 'N'"),
        ({"start": {"N": "2*N"}}, "circular"),
        ({"start": {"N": "t"}}, "a start cannot depend on 't'"),
        ({"start": {"N": -1}}, "0 or more, unless it is abiotic"),
        ({"start": {"N": True}}, "must be a finite number"),
        ({"start": {"N": "ones(100, 100)"}}, "the limit is 2,000"),
        ({"start": {"N": 1, "abiotic": ["N"]}}, "move it above"),
        ({"observe": {"all": "N*ones(2)"}}, "must be a number, not a vector of 2"),
        ({"observe": {"a b": "N"}}, "is not a name"),
        ({"observe": {"x": "N", "x_se": "N"}}, "two columns"),
        ({"observe": {"failed": "N"}}, "two columns"),
        ({"parameters": {"r": [[1, 2], [3, 4]], "K": 2}}, "r: a parameter is a number"),
        ({"parameters": {"r": "[1, 2]", "K": 2}}, "r: a parameter is a number"),
        ({"abiotic": ["M"]}, "no variable 'M'"),
        ({"about": {"K": {"max": 1}}}, "2 is out of range"),
        ({"about": {"K": {"mini": 1}}}, "did you mean 'min'"),
        ({"about": {"k": {}}}, r"parameter in \[about\]"),
        ({"data": {"A": [[1, 2], [3]]}}, "rows differ"),
        ({"data": {"K": [1, 2]}}, r"already in \[data\]"),
        ({"parameters": {"r": 1, "K": 2, "N": 1}}, "'N' is already a variable"),
        ({"parameters": {"r": 1, "K": 2, "burnin": 9}}, "did you mean 'burn_in'"),
        ({"equations": "dN/dt = seed*N", "parameters": {"seed": 1}}, "needs another name"),
        ({"model": "ricker"}, "either model or equations"),
    ],
)
def test_a_bad_table_is_refused(changes, cause):
    model = {"equations": RULE, "start": {"N": 1}, "parameters": {"r": 1, "K": 2}}
    with pytest.raises(InputError, match=cause):
        make_spec(**model | changes)


WORDS = """N r S A t pi 0 1 2.5 1e300 + - * / ^ @ .T < == ( ) ( ) [ ] , , = ' \n # dN/dt N' exp( \
min( where( sum( rowsum( size( ones( eye( diag( offdiag( outer( linspace( uniform( beta( \
correlated( niche( modular( nested( trophic_level( \0 é ² " \\ ."""
VALID = """A = offdiag( uniform( 0 , r , S , S ) ) * niche( S , 0.3 )
 x = where( N > r , trophic_level( A ) , linspace( 0 , 1 , S ) ) + [ 1 , r , 2 , 3 ]
 y = outer( x , beta( 1 , r , S ) ) .T + correlated( 0 , 1 , r , S ) + diag( x ) ^ 2
 dN/dt = N * ( min( x , 1 ) - y @ N ) / size( A ) + rowsum( y )"""


def test_any_text_is_a_model_or_is_refused_in_one_line(draw):
    chance, accepted = random.Random(1), 0
    for _ in range(1000):
        words = VALID.split(" ")
        for _ in range(chance.choice([1, 1, 1, 2, 20])):
            place = chance.randrange(len(words))
            words[place : place + chance.randrange(2)] = chance.choices(
                WORDS.split(" "), k=chance.randrange(2)
            )
        try:
            spec = make_spec(
                equations=" ".join(words), start={"N": "ones(S)"}, parameters={"r": 0.5, "S": 4}
            )
        except InputError as error:
            assert str(error).isprintable()
            continue
        accepted += 1
        if accepted % 3 == 0:
            drawn = draw(spec, [0, 1])
            assert drawn.value(drawn.system.rule, drawn.start).shape == (2, 4)
    assert 150 < accepted < 700


def test_a_formula_is_evaluated_at_each_point():
    text = "sigma*sqrt(species*pi) + max(sigma, 0)"
    assert formula_names(text) == ["sigma", "species"]
    found = evaluate_formula(text, {"sigma": 2, "species": np.array([1, 4]), "web": "niche"})
    assert_allclose(found, 2 * np.sqrt(np.pi * np.array([1, 4])) + 2)
    for wrong, cause in (
        ("sigm", "did you mean 'sigma'"),
        ("web", "not a number"),
        ("[1]", "list"),
    ):
        with pytest.raises(InputError, match=cause):
            evaluate_formula(wrong, {"sigma": 2, "web": "niche"})
