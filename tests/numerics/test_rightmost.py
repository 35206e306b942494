"""The large-matrix proofs, on matrices whose rightmost eigenvalue is placed by construction."""

import numpy as np
import pytest

from benchmarks import verdicts_large
from benchmarks.plain.metacommunity import leading
from ecostab.numerics.exponential import rightmost_by_exponential
from ecostab.numerics.rightmost import NOT_STABLE, STABLE, UNPROVEN, is_stable, prove, rightmost
from ecostab.numerics.slow_modes import prove_by_slow_modes, rightmost_slow_mode

MARGIN = 1e-9
SLOW = 6
CLEAR = [-0.1, -0.01, 0.01, 0.1]
CLOSE = [-1e-4, -1e-6, -2e-9, -0.5e-9, 0, 1e-9, 1e-6, 1e-4]


def placed(matrix, part):
    return matrix + (part - leading(matrix)) * np.eye(len(matrix))


def slow_and_fast(seed, part, decay=8.0, n=48):
    """A matrix that damps all but a few directions, and those directions."""
    generator = np.random.default_rng(seed)
    guess = np.linalg.qr(generator.normal(size=(n, SLOW)))[0].T.copy()
    noise = generator.normal(size=(n, n)) / np.sqrt(n)
    return placed(noise - 0.7 * noise.T - decay * (np.eye(n) - guess.T @ guess), part), guess


def verdict_for(part, margin=MARGIN):
    return STABLE if part < -margin else NOT_STABLE


@pytest.mark.parametrize("part", CLEAR + CLOSE)
@pytest.mark.parametrize("n", [1, 2, 5, 40])
def test_a_verdict_is_right_however_close_to_the_margin(n, part):
    for seed in range(10):
        matrix = placed(np.random.default_rng(seed).normal(size=(n, n)), part)
        assert prove(matrix, MARGIN) in (verdict_for(part), UNPROVEN)
        assert is_stable(matrix, MARGIN) == (part < -MARGIN)


@pytest.mark.parametrize("part", CLEAR)
def test_clear_cases_need_no_eigenvalues(part):
    for seed in range(10):
        matrix, guess = slow_and_fast(seed, part)
        assert prove(matrix, MARGIN) == verdict_for(part)
        assert prove_by_slow_modes(matrix, guess, MARGIN) == verdict_for(part)


@pytest.mark.parametrize("part", [-0.06, -0.04])
def test_every_proof_includes_the_margin(part):
    matrix, guess = slow_and_fast(1, part)
    assert prove(matrix, 0.05) == verdict_for(part, 0.05)
    assert prove_by_slow_modes(matrix, guess, 0.05) == verdict_for(part, 0.05)
    assert is_stable(np.diag([part, -1.0]), 0.05) == (part < -0.05)


@pytest.mark.parametrize("part", CLEAR + CLOSE)
@pytest.mark.parametrize("decay", [1.5, 8.0, 1e4])
def test_slow_modes_are_right_or_silent_even_from_a_wrong_guess(decay, part):
    for seed in range(5):
        matrix, guess = slow_and_fast(seed, part, decay)
        for rows in (guess, guess[:2], np.eye(SLOW, len(matrix)), np.zeros_like(guess)):
            assert prove_by_slow_modes(matrix, rows.copy(), MARGIN) in (verdict_for(part), UNPROVEN)
            found = rightmost_slow_mode(matrix, rows.copy())
            assert np.isnan(found) or found == pytest.approx(part, abs=1e-10)


def test_the_rightmost_slow_mode_is_found():
    for seed in range(10):
        matrix, guess = slow_and_fast(seed, 0.02)
        assert rightmost_slow_mode(matrix, guess) == pytest.approx(0.02, abs=1e-12)


def test_an_unstable_mode_outside_the_guess_is_not_missed():
    stable, guess = slow_and_fast(1, -0.1)
    matrix = np.pad(stable, (0, 2))
    matrix[-2:, -2:] = [[-8, 8.5], [8.5, -8]]
    guess = np.pad(guess, ((0, 0), (0, 2)))
    assert prove_by_slow_modes(matrix, guess.copy(), MARGIN) != STABLE
    assert not rightmost_slow_mode(matrix, guess) < 0.499


@pytest.mark.parametrize("strength", [0.1, 1, 3, 100, 1e6])
@pytest.mark.parametrize("part", [-1, -1e-3, 0, 1e-3])
def test_long_transients_do_not_pass_for_instability(strength, part):
    for n in (2, 5, 30):
        chain = strength * np.triu(np.random.default_rng(n).normal(size=(n, n)), 1)
        assert is_stable(chain + part * np.eye(n), MARGIN) == (part < 0)


@pytest.mark.parametrize("entry", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("where", [(0, 0), (0, 5), (47, 47)])
def test_a_matrix_that_is_not_finite_has_no_answer(entry, where):
    matrix, guess = slow_and_fast(1, -5.0)
    matrix[where] = entry
    assert prove_by_slow_modes(matrix, guess.copy(), MARGIN) == UNPROVEN
    assert np.isnan(rightmost_slow_mode(matrix, guess))
    assert np.isnan(is_stable(matrix.copy(), MARGIN))
    assert np.isnan(rightmost_by_exponential(matrix))
    assert np.isnan(rightmost(matrix))


@pytest.mark.parametrize("correlation", [-0.9, 0, 0.9])
@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
def test_the_exponential_finds_the_rightmost_eigenvalue_of_most_matrices(correlation, scale):
    draws = np.random.default_rng(1).normal(size=(40, 30, 30))
    matrices = scale * (draws + correlation * draws.swapaxes(1, 2)).copy()
    found = np.array([rightmost_by_exponential(matrix) for matrix in matrices])
    answered = ~np.isnan(found)
    assert answered.sum() > 35
    assert found[answered] == pytest.approx(leading(matrices)[answered], abs=1e-12 * scale)


@pytest.mark.parametrize("gap", [-1e-2, -1e-4, -1e-6, -1e-9, 0, 1e-9, 1e-6, 1e-4, 1e-2])
@pytest.mark.parametrize("frequency", [0, 1e-6, 1, 100])
def test_the_exponential_is_right_or_silent_when_a_rotating_pair_is_a_close_rival(gap, frequency):
    spectrum = np.diag([0, gap, gap, *np.linspace(-2, -0.5, 13)])
    spectrum[1, 2], spectrum[2, 1] = frequency, -frequency
    basis = np.linalg.qr(np.random.default_rng(1).normal(size=(16, 16)))[0]
    found = rightmost_by_exponential(basis @ spectrum @ basis.T)
    assert np.isnan(found) or found == pytest.approx(max(gap, 0), abs=1e-12)


@pytest.mark.parametrize("links", [0.1, 0.2, 0.4])
def test_eigenvalues_that_rounding_would_split_stay_exact(links):
    generator = np.random.default_rng(1)
    for _ in range(40):
        chains = np.triu(generator.normal(size=(20, 20)) * (generator.random((20, 20)) < links), 1)
        diagonal = generator.permutation([0, 0, *generator.uniform(-2, -0.5, 18)])
        assert rightmost(chains + np.diag(diagonal)) == pytest.approx(0, abs=1e-12)


def test_large_communities_get_the_verdict_of_eigvals():
    tally = verdicts_large.compare(240)
    assert 50 < tally.stable < 190
    assert tally.marginal > 0
    assert tally.mismatches == 0
    assert tally.largest_error < MARGIN
