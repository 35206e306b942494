"""Cheap points at which every model is held to the contract. A new one needs no entry here."""

import numpy as np

import ecostab
from ecostab.base.errors import ReplicateError
from ecostab.compute.chunks import measure
from ecostab.contract.community import kernels_of
from ecostab.ecology.stability import classify
from ecostab.models import TYPED
from ecostab.runs.chunk import Task
from ecostab.runs.spec import make_spec

MODELS = [name for name in ecostab.model_names() if name not in TYPED]

SMALL = {
    "random-matrix": {"species": 12, "sigma": 0.6},
    "competition": {"species": 6, "strength": 0.4},
    "ricker": {"species": 4, "r_max": 3, "steps": 40},
    "biomass": {"species": 4, "steps": 60, "burn_in": 20, "max_draws": 2000},
    "metacommunity": {"species": 6, "habitats": 4, "self_regulation": 0.1},
    "assembly": {
        "founders": 4,
        "window": 20,
        "steady_equilibria": 5,
        "max_equilibria": 30,
        "max_species": 12,
        "max_steps": 100_000,
    },
    "community": {"uncertainty": 0.3, "steps": 30, "burn_in": 10},
}

# Numbers that switch other code on. Words and booleans are found from the declaration.
OTHER_BRANCHES = {
    "competition": [{"noise": 0.5}, {"species": 3, "connectance": 1, "strength": 1.5}],
    "two-species": [{"r_j": 3.5}, {"alpha_ji": 0.1}],
    "ricker": [{"connectance": 0.5, "rho": 0.5}, {"alpha_variance": 0}],
    "biomass": [{"rho": 0.5, "kappa": 0.5}, {"dynamics": "mss", "mss_varies": "r"}],
    "metacommunity": [{"handling_time": 0.5}, {"habitat_correlation": 0.5}, {"migration": 0}],
    "assembly": [{"uniqueness": 0}, {"uniqueness": 0.5}],
    "community": [{"sigma": 0.1}, {"dynamics": "ricker", "growth_scale": 4}],
}


def variants(model):
    """Changes to the small point, which together reach each option of the model."""
    found = [{}]
    for parameter in ecostab.get_model(model).parameters:
        options = (True, False) if parameter.type is bool else parameter.choices
        found += [{parameter.name: option} for option in options if option != parameter.default]
    if model == "community":  # Annual plants need data of their own.
        found[found.index({"dynamics": "beverton-holt"})]["data"] = "annuals"
    return found + OTHER_BRANCHES.get(model, [])


def small(model, changes=None):
    return SMALL.get(model, {}) | (changes or {})


def all_metrics(model):
    """Those that the model measures itself. The shared ones have tests of their own."""
    return [metric.name for metric in ecostab.get_model(model).metrics if not metric.shared]


def small_spec(model, changes=None, metrics=None):
    return make_spec(model, metrics or all_metrics(model), parameters=small(model, changes))


def rebuilt(spec, replicate, **options):
    """The community of one replicate, or None if it fails."""
    try:
        return kernels_of(spec.model).community(spec.point(0), spec.seed, replicate, **options)
    except ReplicateError:
        return None


def assert_metrics_describe_the_communities(spec, count, **options):
    """The kernels' verdicts are those of NumPy's eigenvalues, and their failures are the same."""
    measured = measure(spec, Task(0, 0, count), **options)
    communities = [rebuilt(spec, replicate, **options) for replicate in range(count)]
    for replicate, community in enumerate(communities):
        failed = any(mask[replicate] for mask in measured.failures.values())
        assert failed or community is not None
        if failed:
            continue
        stability = classify(community)
        expected = {
            "p_stable": stability.stable,
            "p_feasible": stability.feasible,
            "leading": stability.leading,
        }
        # A repeated eigenvalue is only as good as the root of the rounding error.
        room = 1e-6 * np.abs(stability.eigenvalues).max(initial=1)
        for name in expected.keys() & measured.values.keys():
            found, wanted = measured.values[name][replicate], np.array(expected[name], float)
            tolerance = room if name == "leading" else 0
            np.testing.assert_allclose(found, wanted, 0, tolerance, err_msg=f"{name} {replicate}")
    return measured, communities
