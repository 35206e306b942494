"""The random numbers, exp and log of the lanes, against NumPy and SciPy."""

import numpy as np
import pytest
from scipy import stats

from ecostab.numerics import random
from ecostab.numerics.jit import kernel
from ecostab.numerics.simd.lanes import (
    WIDTH,
    empty_lanes,
    first_lanes,
    gather,
    lane_numbers,
    scatter,
)
from ecostab.numerics.simd.math import exp, log
from ecostab.numerics.simd.normals import normal_pairs
from ecostab.numerics.simd.random import fill_betas, fill_normals, streams, uniforms
from ecostab.numerics.simd.stacks import append_matrices, store_vectors

UNLIKELY = 1e-4


@kernel
def exp_and_log(x):
    results = np.empty((2, len(x)))
    for first in range(0, len(x), WIDTH):
        scatter(exp(gather(x, first)), results[0], first)
        scatter(log(gather(x, first)), results[1], first)
    return results


@kernel
def normals_of(words):
    results = np.empty((2, len(words)))
    for first in range(0, len(words), WIDTH):
        x, y = normal_pairs(gather(words, first))
        scatter(x, results[0], first)
        scatter(y, results[1], first)
    return results


@kernel
def draws(seed, purpose, replicates, length, row):
    """Uniform and normal draws, with a row for each replicate."""
    lanes = empty_lanes((length,))
    uniform, normal = np.empty((replicates, length)), np.empty((replicates, length))
    for first in range(0, replicates, WIDTH):
        keys = streams(seed, lane_numbers() + first, purpose)
        for position in range(length):
            lanes[position] = uniforms(keys, position)
        store_vectors(lanes, uniform, first)
        fill_normals(keys, row, lanes)
        store_vectors(lanes, normal, first)
    return uniform, normal


@kernel
def beta_matrices(p, q, replicates):
    lanes, matrices = empty_lanes((2, 2)), np.empty((replicates, 2, 2))
    for first in range(0, replicates, WIDTH):
        fill_betas(streams(1, lane_numbers() + first, 0), p, q, lanes)
        append_matrices(lanes, first_lanes(len(matrices) - first), matrices, first)
    return matrices


def test_exp_is_right_to_a_few_units_in_the_last_place():
    tiny = np.geomspace(1e-300, 1, 5000)
    x = np.concatenate([np.linspace(-708, 709, 200_001), tiny, -tiny])
    np.testing.assert_array_max_ulp(exp_and_log(x)[0], np.exp(x), 3)


def test_exp_saturates_and_passes_nan_on():
    x = np.array([0, -709, -1e300, -np.inf, 710, 1e300, np.inf, np.nan])
    np.testing.assert_array_equal(exp_and_log(x)[0], [1, 0, 0, 0, np.inf, np.inf, np.inf, np.nan])


def test_log_is_right_to_a_few_units_in_the_last_place():
    tiny = np.geomspace(1e-16, 0.5, 5000)
    x = np.concatenate([np.geomspace(3e-308, 1e308, 200_001), 1 + tiny, 1 - tiny, [1.0]])
    np.testing.assert_array_max_ulp(exp_and_log(x)[1], np.log(x), 4)


def test_the_scalar_generator_gives_the_published_splitmix64_sequence():
    assert [random.bits(0, k) for k in range(2)] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]


@pytest.mark.parametrize("seed", [0, 1, 2**63 - 1])
def test_lanes_repeat_the_scalar_streams(seed):
    expected = [[random.uniform(random.stream(seed, k, 3), i) for i in range(4)] for k in range(37)]
    np.testing.assert_array_equal(draws(seed, 3, 37, 4, 0)[0], expected)


def test_normals_are_box_muller_to_single_precision_out_to_the_last_word():
    generator = np.random.default_rng(1)
    high = np.concatenate([np.geomspace(1, 2**32 - 2**22, 100_000), [0, 1]]).astype(np.uint64)
    low = generator.integers(0, 2**32, len(high), np.uint64)
    radius = np.sqrt(-2 * np.log(((high >> 1) + 0.5) / 2**31)) * np.where(high & 1, -1, 1)
    expected = radius * np.exp(1j * low.astype(np.int32) * np.pi / 2**32)
    x, y = normals_of((high << 32 | low).view(np.int64))
    np.testing.assert_allclose(x + 1j * y, expected, rtol=0, atol=4e-6)
    assert np.hypot(x, y).max() == pytest.approx(6.66, abs=0.005)


def test_the_word_nearest_a_radius_of_zero_gives_a_number():
    assert np.abs(normals_of(np.array([-1]))).max() < 1e-3


@pytest.mark.parametrize(("which", "law"), [(0, stats.uniform), (1, stats.norm)])
def test_draws_follow_their_distribution_into_both_tails(which, law):
    tail = np.array([1e-5, 1e-4, 1e-3, 1e-2])
    shares = np.concatenate([[0], tail, np.linspace(0.02, 0.98, 97), 1 - tail[::-1], [1]])
    sample = draws(1, 0, 40_000, 100, 0)[which]
    counts, _ = np.histogram(sample, law.ppf(shares))
    expected = sample.size * np.diff(shares)
    assert stats.chisquare(counts, expected).pvalue > UNLIKELY
    assert np.abs((counts - expected) / np.sqrt(expected)).max() < 4


def neighbours():
    """Draws that must be independent, as shares, by what tells them apart."""
    for which, law in enumerate((stats.uniform, stats.norm)):
        base = law.cdf(draws(1, 0, 2000, 100, 0)[which])
        yield base[0::2], base[1::2]
        yield base[:, 0::2], base[:, 1::2]
        yield base[:, 1:-1:2], base[:, 2::2]
        yield base[1:, :-1], base[:-1, 1:]
        yield base, law.cdf(draws(2, 0, 2000, 100, 0)[which])
        yield base, law.cdf(draws(1, 1, 2000, 100, 0)[which])
        yield base[1:], law.cdf(draws(2, 0, 1999, 100, 0)[which])
    yield base, stats.norm.cdf(draws(1, 0, 2000, 100, 1)[1])


def test_replicates_positions_seeds_purposes_and_steps_are_independent():
    for left, right in neighbours():
        table, _, _ = np.histogram2d(left.ravel(), right.ravel(), 16, [(0, 1)] * 2)
        assert stats.chi2_contingency(table).pvalue > UNLIKELY
        assert stats.pearsonr(left.ravel(), right.ravel()).pvalue > UNLIKELY


@pytest.mark.parametrize(("p", "q"), [(1, 9), (1, 0.5), (2, 5), (0.05, 3), (0.5, 0.5), (4e3, 9e3)])
def test_betas_follow_their_distribution(p, q):
    matrices = beta_matrices(float(p), float(q), 50_000)
    above, below = matrices[:, 0, 1], matrices[:, 1, 0]
    shares = stats.beta(p, q).cdf(np.concatenate([above, below]))
    assert stats.kstest(shares, "uniform").pvalue > UNLIKELY
    for in_tail in shares < 1e-3, shares > 1 - 1e-3:
        assert stats.binomtest(in_tail.sum(), shares.size, 1e-3).pvalue > UNLIKELY
    assert stats.spearmanr(above, below).pvalue > UNLIKELY
