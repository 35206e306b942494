"""Does complexity make ecological communities stable?

>>> import ecostab
>>> run = ecostab.run("competition", {"species": "2:12"}, replicates=10_000)
>>> table = run.columns()
"""

import importlib

from ecostab.base.version import __version__

TYPE_CHECKING = False  # Importing `typing` would delay the start, before Ctrl+C is handled.
if TYPE_CHECKING:
    from typing import Any

    from ecostab.analysis.series import series
    from ecostab.analysis.web import web
    from ecostab.api.analyze import analyze
    from ecostab.api.exports import export, figure
    from ecostab.api.questions import threshold, versus
    from ecostab.api.runs import inspect, replicate_values, resume, run, save, start
    from ecostab.api.sources import load
    from ecostab.base.errors import InputError, ReplicateError
    from ecostab.contract.community import Community, Measurements, Request
    from ecostab.contract.declaration import Bins, Metric, Model, Parameter
    from ecostab.jobs.history import list_jobs
    from ecostab.jobs.job import Job
    from ecostab.jobs.slurm import Slurm
    from ecostab.models import get_model, model_names
    from ecostab.runs.library import list_presets
    from ecostab.runs.run import Run
    from ecostab.studies.judge import reproduce

__all__ = [
    "Bins",
    "Community",
    "InputError",
    "Job",
    "Measurements",
    "Metric",
    "Model",
    "Parameter",
    "ReplicateError",
    "Request",
    "Run",
    "Slurm",
    "__version__",
    "analyze",
    "export",
    "figure",
    "get_model",
    "inspect",
    "list_jobs",
    "list_presets",
    "load",
    "model_names",
    "replicate_values",
    "reproduce",
    "resume",
    "run",
    "save",
    "series",
    "start",
    "threshold",
    "versus",
    "web",
]

# Each name loads at its first use, so that `--help` and the first frame need not wait for NumPy.
_HOMES = {
    "api.analyze": ("analyze",),
    "analysis.series": ("series",),
    "analysis.web": ("web",),
    "api.exports": ("export", "figure"),
    "api.questions": ("threshold", "versus"),
    "api.runs": ("inspect", "replicate_values", "resume", "run", "save", "start"),
    "studies.judge": ("reproduce",),
    "base.errors": ("InputError", "ReplicateError"),
    "jobs.history": ("list_jobs",),
    "jobs.job": ("Job",),
    "jobs.slurm": ("Slurm",),
    "models": ("get_model", "model_names"),
    "contract.community": ("Community", "Measurements", "Request"),
    "contract.declaration": ("Bins", "Metric", "Model", "Parameter"),
    "runs.library": ("list_presets",),
    "runs.run": ("Run",),
    "api.sources": ("load",),
}


def __getattr__(name: str) -> "Any":
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module 'ecostab' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
