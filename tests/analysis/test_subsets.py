from itertools import combinations

import numpy as np
import pytest

from ecostab import InputError, analyze


def brute_force(effects, growth, discrete):
    """For each feasible subset: its equilibrium, leading value, stability and invaders."""
    found, everyone = {}, range(len(growth))
    for members in (c for size in everyone for c in combinations(everyone, size + 1)):
        block = effects[np.ix_(members, members)]
        equilibrium = np.linalg.solve(block, -growth[list(members)])
        if (equilibrium > 0).all():
            eigenvalues = np.linalg.eigvals(equilibrium[:, None] * block)
            leading = abs(1 + eigenvalues).max() if discrete else eigenvalues.real.max()
            stable = leading < (1 if discrete else 0)
            rates = growth + effects[:, members] @ equilibrium
            invaders = [k for k in everyone if stable and k not in members and rates[k] > 0]
            found[members] = equilibrium, leading, stable, invaders
    return found


def indices(names):
    return [int(name) - 1 for name in names]


@pytest.mark.parametrize("dynamics", ["continuous", "ricker"])
@pytest.mark.parametrize("seed", [0, 2, 3])
def test_every_subset_agrees_with_brute_force(dynamics, seed):
    random = np.random.default_rng(seed)
    effects, growth = random.normal(-0.5, 1.0, (7, 7)), random.uniform(-0.2, 2.5, 7)
    np.fill_diagonal(effects, -1)
    subsets = analyze(effects, growth=growth, dynamics=dynamics, subsets=True, duration=1).subsets
    expected = brute_force(effects, growth, dynamics == "ricker")
    assert len(subsets) == len(expected) > subsets.counts()["stable"] > 0
    for subset in subsets:
        equilibrium, leading, stable, invaders = expected.pop(tuple(indices(subset.species)))
        assert subset.equilibrium == pytest.approx(equilibrium)
        assert subset.leading == pytest.approx(leading)
        assert (subset.stable, indices(subset.invaders)) == (stable, invaders)
        assert subset.uninvadable == (stable and not invaders)


def test_founder_control_has_two_uninvadable_states_and_they_come_first():
    subsets = analyze([[1, 2], [2, 1]], subsets=True).subsets
    assert [subset.species for subset in subsets] == [("1",), ("2",), ("1", "2")]
    assert subsets.counts() == {"feasible": 3, "stable": 2, "uninvadable": 2}
    assert subsets.counts(size=2) == {"feasible": 1, "stable": 0, "uninvadable": 0}


def test_identical_species_neither_coexist_uniquely_nor_exclude_each_other():
    subsets = analyze(np.ones((3, 3)), subsets=True).subsets
    assert subsets.counts() == {"feasible": 3, "stable": 3, "uninvadable": 0}


def test_no_subset_need_be_feasible():
    document = analyze(-np.eye(2), growth=-1, subsets=True).as_dict()["subsets"]
    assert (document["total"], document["feasible"], document["list"]) == (3, 0, [])


def test_subsets_need_equations_and_few_species():
    with pytest.raises(InputError, match="up to 20 species, and there are 21"):
        analyze(np.eye(21), subsets=True)
    with pytest.raises(InputError, match="jacobian"):
        analyze(-np.eye(2), form="jacobian", subsets=True)
