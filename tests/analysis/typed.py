"""Per-replicate values of models that the tests type."""

from ecostab.compute.chunks import measure
from ecostab.runs.chunk import Task
from ecostab.runs.spec import make_spec

RICKER = "N' = N*exp(r*(1 - N))"
ENRICHMENT = """
eaten = R*C/(1 + R)
dR/dt = R*(1 - R/K) - eaten
dC/dt = eaten - 0.5*C
"""


def typed_spec(equations, start, metrics="biomass", abiotic=(), **parameters):
    return make_spec(
        equations=equations,
        start=start,
        abiotic=list(abiotic),
        metrics=metrics,
        parameters=parameters,
    )


def measured(spec, count=1):
    return measure(spec, Task(0, 0, count))


def values(*definition, **parameters):
    """Those of replicate 0."""
    found = measured(typed_spec(*definition, **parameters))
    assert not found.failures
    return {name: float(each[0]) for name, each in found.values.items()}
