"""The stability of each trophic level, among communities chosen as by Fowler et al. 2012."""

from dataclasses import replace

import numpy as np

from ecostab.analysis.ensemble import Conditions
from ecostab.analysis.measuring import measure_shared
from ecostab.contract.community import Measurements, Request
from ecostab.models.typed.kernels import TypedKernels

MOST_LEADING = 0.95
"""The paper leaves out communities that are nearer than this to losing stability."""

MEASURED = frozenset({"leading", "basal_cv", "consumer_cv"})


class LevelKernels(TypedKernels):
    """The kernels of `trophic-biomass`."""

    def measure(self, request: Request) -> Measurements:
        """1/CV of each level. It is undefined for the communities that are left out."""
        conditions = Conditions(*(request.point[name] for name in Conditions._fields))
        found = measure_shared(self, replace(request, metrics=MEASURED), conditions)
        kept = found.values["leading"] < MOST_LEADING
        values = {"p_kept": kept.astype(float)}
        for level in ("basal", "consumer"):
            cv = found.values[f"{level}_cv"]
            values[f"{level}_inv_cv"] = 1 / np.where(kept & (cv > 0), cv, np.nan)
        return Measurements(values, found.failures)
