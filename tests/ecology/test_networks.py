import numpy as np
import pytest

from ecostab.ecology import networks
from ecostab.numerics import streams

KEYS = streams.stream(1, np.arange(1500), 0)
STRUCTURES = [
    networks.niche, networks.cascade, networks.random_web, networks.modular, networks.nested
]  # fmt: skip


def assert_mean(values, expected, error):
    assert abs(values.mean() - expected) < 4 * np.hypot(error, values.std() / len(values) ** 0.5)


@pytest.mark.parametrize(
    ("structure", "connectance", "basal", "level"),
    [
        (networks.niche, (0.15422, 0.00013), (0.2060, 0.0003), (2.965, 0.003)),
        (networks.cascade, (0.14992, 0.00005), (0.1074, 0.0002), (3.179, 0.002)),
    ],
)
def test_webs_match_an_independent_implementation(structure, connectance, basal, level):
    webs = structure(KEYS, 30, 0.15)
    assert_mean(webs.mean(axis=(1, 2)), *connectance)
    assert_mean(networks.basal(webs).mean(axis=1), *basal)
    assert_mean(networks.trophic_level(webs).mean(axis=1), *level)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_every_species_is_linked_and_fed_whatever_the_batch(structure):
    webs = structure(KEYS[:100], 20, 0.3)
    others = webs * (1 - np.eye(20))
    assert (others.sum(axis=1) + others.sum(axis=2)).min() >= 1
    assert np.isfinite(networks.trophic_level(webs)).all()
    assert webs.mean() == pytest.approx(0.3, abs=0.015)
    assert np.array_equal(structure(KEYS[7:9], 20, 0.3), webs[7:9])


def test_a_web_that_cannot_be_connected_is_nan():
    assert np.isnan(networks.cascade(KEYS[:2], 12, 0.001)).all()


def test_modules_hold_more_links():
    share = networks.modular(KEYS[:300], 30, 0.15, 3, 5).mean(axis=0)
    within = share[:10, :10][np.tril_indices(10, -1)].mean()
    assert within / share[20:, :10].mean() == pytest.approx(5, rel=0.1)


def test_nested_partners_are_subsets():
    web = networks.nested(KEYS[:1], 15, 0.2)[0]
    partners = [set(np.flatnonzero(row)) for row in web + web.T]
    assert all(partners[i + 1] - {i} <= partners[i] for i in range(14))


def test_trophic_levels_ignore_cannibals_and_species_that_nothing_feeds():
    web = np.zeros((5, 5))
    web[1, 0] = web[2, 0] = web[2, 1] = web[2, 2] = web[3, 4] = web[4, 3] = web[2, 3] = 1
    assert networks.trophic_level(web) == pytest.approx([1, 2, 2.5, np.nan, np.nan], nan_ok=True)
