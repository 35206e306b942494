"""The metrics of `competition` in plain NumPy."""

import numpy as np

from ecostab.contract.community import MARGIN, Measurements, Request
from ecostab.ecology.lotka_volterra import equilibria, flow_jacobian, is_feasible
from ecostab.models.batches import expand, in_batches
from ecostab.models.competition.equations import community, draw
from ecostab.numerics.spectra import NO_EIGENVALUES, spectra

__all__ = ["community", "measure"]


def measure(request: Request) -> Measurements:
    """Measure a range of replicates."""
    return in_batches(_measure, request, request.point["species"] ** 2)


def _measure(request: Request) -> Measurements:
    alpha = draw(request.point, request.seed, np.arange(request.start, request.stop))
    equilibrium = equilibria(alpha)
    feasible = is_feasible(equilibrium)
    jacobians = flow_jacobian(alpha[feasible], equilibrium[feasible])
    leading = expand(spectra(jacobians).real.max(1), feasible)
    values = {"p_feasible": feasible, "p_stable": leading < -MARGIN, "leading": leading}
    return Measurements(
        {name: values[name].astype(float) for name in request.metrics},
        {NO_EIGENVALUES: feasible & np.isnan(leading)},
    )
