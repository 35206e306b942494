import numpy as np
import pytest

import ecostab
from ecostab.models.community.equations import equations_of

ALPHA, FECUNDITY = np.array([[0.05, 0.01], [0.25, 0.04]]), np.array([12.0, 7.0])


@pytest.mark.parametrize("scale", [1, 0.5])
def test_the_rule_and_its_jacobian_are_those_of_the_annual_plant_model(scale):
    data = ecostab.analyze(ALPHA, growth=FECUNDITY, dynamics="beverton-holt").data
    community = equations_of(data, "beverton-holt", growth_scale=scale).community(ALPHA)
    seeds = np.array([30.0, 4.0])
    assert community.rule(seeds) == pytest.approx(
        seeds * (FECUNDITY / (1 + ALPHA @ seeds)) ** scale
    )
    skewed = equations_of(data, "beverton-holt", 0.1, scale)
    community = skewed.community(skewed.matrix)
    assert skewed.matrix @ community.equilibrium == pytest.approx(FECUNDITY - 1)
    slopes = [community.rule(community.equilibrium + step) for step in 1e-5 * np.eye(2)]
    slopes = (np.array(slopes) - community.equilibrium).T / 1e-5
    assert community.jacobian == pytest.approx(slopes, abs=1e-5)


def test_the_stronger_plant_wins():
    result = ecostab.analyze(ALPHA, growth=FECUNDITY, dynamics="beverton-holt", subsets=True)
    (winner,) = (subset for subset in result.subsets if subset.uninvadable)
    assert (winner.species, winner.equilibrium) == (("1",), pytest.approx((11 / 0.05,)))


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (ALPHA, {}, "needs each species' λ"),
        (ALPHA, {"growth": 5, "capacity": 2}, "takes no capacities"),
        (-ALPHA, {"growth": 5}, "takes the competition form"),
    ],
)
def test_what_the_model_cannot_take(matrix, options, message):
    with pytest.raises(ecostab.InputError, match=message):
        ecostab.analyze(matrix, dynamics="beverton-holt", **options)
