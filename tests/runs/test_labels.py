import numpy as np
import pytest

from ecostab.runs.labels import distinct_digits


def by_formatting(values):
    values = set(values)
    enough = (d for d in range(4, 17) if len({f"{x:.{d}g}" for x in values}) == len(values))
    return next(enough, 17)


@pytest.mark.parametrize("centre", [0.0, 1.0, -1.0, 0.12345, 999.95, -2.5e-7, 1e300, 1e-310])
def test_the_digits_are_the_fewest_at_which_no_two_labels_are_alike(centre):
    random = np.random.default_rng(1)
    for power in range(2, 18):
        for _ in range(30):
            steps = random.integers(-20, 20, 4) / 2
            values = (centre + steps * (centre or 1) * 10.0**-power).tolist()
            assert distinct_digits(values) == by_formatting(values), values


def test_words_and_single_values_need_no_more_digits():
    assert distinct_digits(["a", 3]) == distinct_digits([0.123456789]) == 4
