import numpy as np
import pytest

from ecostab.contract.community import kernels_of
from ecostab.numerics.graph import evaluate
from ecostab.runs.spec import make_spec


@pytest.fixture
def draw():
    """The communities of a spec's first point."""

    def communities(spec, replicates=(0,)):
        return kernels_of(spec.model).communities(spec.point(0), spec.seed, replicates)

    return communities


@pytest.fixture
def value(draw):
    """The value of an expression in each replicate, read from the rule of a map."""

    def of(expression, lines="", replicates=(0,), **parameters):
        spec = make_spec(
            equations=f"{lines}\nit = {expression}\nX' = it",
            start={"X": "0*it"},
            abiotic=["X"],
            parameters=parameters,
        )
        drawn = draw(spec, replicates)
        (found,) = evaluate([drawn.system.rules["X"]], drawn.constants)
        return np.broadcast_to(found, (len(replicates), *found.shape[1:]))

    return of
