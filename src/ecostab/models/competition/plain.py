"""The metrics of `competition` in plain NumPy."""

import numpy as np

from ecostab.contract.community import Measurements, Request
from ecostab.ecology.lotka_volterra import equilibria, flow_jacobian, is_feasible
from ecostab.ecology.stability import local_stability
from ecostab.models.batches import expand, in_batches
from ecostab.models.competition.equations import community, draw
from ecostab.numerics.spectra import NO_EIGENVALUES

__all__ = ["community", "measure"]


def measure(request: Request) -> Measurements:
    """Measure a range of replicates."""
    return in_batches(_measure, request, request.point["species"] ** 2)


def _measure(request: Request) -> Measurements:
    alpha = draw(request.point, request.seed, np.arange(request.start, request.stop))
    equilibrium = equilibria(alpha)
    feasible = is_feasible(equilibrium)
    jacobians = flow_jacobian(alpha[feasible], equilibrium[feasible])
    found = local_stability(jacobians, discrete=False, relative=False)
    stable, leading = (expand(values, feasible) for values in found)
    values = {"p_feasible": feasible, "p_stable": stable == 1, "leading": leading}
    return Measurements(
        {name: values[name].astype(float) for name in request.metrics},
        {NO_EIGENVALUES: feasible & np.isnan(leading)},
    )
