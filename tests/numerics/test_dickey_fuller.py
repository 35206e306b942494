import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller

from ecostab.numerics.dickey_fuller import unit_root_p_value

PROCESSES = {
    "white noise": lambda noise: noise,
    "slow return": lambda noise: lfilter([1], [1, -0.97], noise),
    "random walk": np.cumsum,
    "climb": lambda noise: np.cumsum(noise + 0.5),
    "long memory": lambda noise: lfilter([1, -0.8], [1, -0.98], noise),
    "explosion": lambda noise: lfilter([1], [1, -1 - 5 / len(noise)], noise),
    "whole numbers": lambda noise: np.round(20 + lfilter([1], [1, -0.9], 2 * noise)).astype(int),
}


@pytest.mark.parametrize("length", [20, 21, 100, 1000])
@pytest.mark.parametrize("process", PROCESSES)
def test_the_p_value_is_that_of_statsmodels(process, length):
    for seed in range(4):
        series = PROCESSES[process](np.random.default_rng(seed).standard_normal(length))
        expected = adfuller(series, result_object=True).pvalue
        assert unit_root_p_value(series) == pytest.approx(expected, rel=1e-7, abs=0)


def test_the_level_and_unit_of_a_series_do_not_matter():
    series = PROCESSES["slow return"](np.random.default_rng(0).standard_normal(300))
    assert unit_root_p_value(1e6 + 1e-2 * series) == pytest.approx(unit_root_p_value(series), 1e-5)


def test_a_constant_series_is_steady():
    assert unit_root_p_value(np.full(50, 7)) == 0


@pytest.mark.parametrize("length", [8, 20, 1000])
def test_a_straight_climb_is_not_steady(length):
    assert unit_root_p_value(np.arange(length)) == 1


def test_a_strict_alternation_is_steady():
    assert unit_root_p_value(np.tile([3, 4], 50)) == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("length", [8, 9, 20])
def test_a_series_that_changes_once_or_twice_still_has_a_p_value(length):
    time = np.arange(length)
    for start in range(length):
        for stop in range(start + 1, length + 1):
            assert 0 <= unit_root_p_value((start <= time) & (time < stop)) <= 1
