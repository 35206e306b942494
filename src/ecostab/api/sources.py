"""From what a user names (a model, a preset, a file or a job) to a run."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ecostab.base.errors import InputError, unknown
from ecostab.base.text import quoted
from ecostab.jobs import history
from ecostab.jobs.job import Job
from ecostab.models import BUILT_IN, model_names
from ecostab.runs import library
from ecostab.runs.file import read_run, run_from, with_missing_values
from ecostab.runs.missing import MissingModel, not_installed
from ecostab.runs.run import ACTIVE, Run
from ecostab.runs.spec import make_spec
from ecostab.studies.claims import find_claim_run
from ecostab.views.choice import after_change

Source = str | os.PathLike[str] | Mapping[str, Any] | Run | Job


def load(source: Source) -> Run:
    """Open a run file, a preset or a job by its name. Nothing is recomputed.

    The name of a model gives a run of its defaults, with no results. So does a dict with the keys
    of a run file, such as `equations`, `start` and `parameters`.
    """
    return load_with(source, None)


def load_with(source: Source, parameters: Mapping[str, Any] | None) -> Run:
    """Like `load`, with `parameters` for any names that typed equations leave without a value."""
    given = parameters if isinstance(parameters, Mapping) else {}
    if isinstance(source, Run):
        return source
    if isinstance(source, Job):
        return source.run()
    if isinstance(source, os.PathLike):
        return _with_live_results(read_run(Path(source), given))
    if isinstance(source, Mapping):
        return run_from(with_missing_values(source, given), Path())
    if not isinstance(source, str):
        raise InputError(f"{quoted(source)} is not a model, preset, file, job or run")
    if source in BUILT_IN:
        return Run(make_spec(source))
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (Path's version raises for ~nobody)
    if os.path.isfile(path) or source.endswith(".toml") or os.sep in source:  # noqa: PTH113
        return load_with(path, given)
    presets = library.preset_paths()
    if source in presets:
        return load(presets[source])
    if claim := find_claim_run(source):
        return claim
    if job := history.find_job(source):
        return job.run()
    if source in model_names():
        return Run(make_spec(source))
    saved = {entry.name: entry.path for entry in library.list_saved()}
    if source in saved:
        return load_with(saved[source], given)
    error = unknown("model, preset or file", source, [*model_names(), *presets, *saved])
    if "did you mean" not in str(error):
        error = unknown("model, preset or file", source, model_names())
    raise error


def define(source: Source, parameters: Mapping[str, Any] | None = None, **settings: Any) -> Run:
    """A run to start: the source's definition with these changes, and no results."""
    if isinstance(source, Mapping) and isinstance(parameters, Mapping):
        own = source.get("parameters", {})
        source = {
            **source,
            "parameters": {**own, **parameters} if isinstance(own, Mapping) else own,
        }
    base = load_with(source, parameters)
    if isinstance(base.definition.model, MissingModel):
        raise InputError(not_installed(base.definition.model.name))
    if source == base.spec.model.name and base.path is None:
        # Built afresh, so that the sweeps come in the order in which they are given.
        return Run(make_spec(base.spec.model.name, parameters=parameters, **settings))
    spec = base.definition.changed(parameters, **settings)
    # A title and a note speak of the run that they were written for.
    same_figure = set(spec.differences(base.definition)) <= {"replicates", "seed"}
    views = tuple(after_change(base.definition, spec, view) for view in base.views)
    if same_figure or not library.speaks_of_a_paper(base.title, base.note):
        return Run(spec, title=base.title, note=base.note, views=views)
    return Run(spec, views=tuple(replace(view, title="") for view in views))


def _with_live_results(run: Run) -> Run:
    """The run with its job's present status and results, if its file says that it is running."""
    if run.status not in ACTIVE or not (run.job or run.summaries):
        return run
    if not (job := history.job_behind(run)):
        return replace(run, status="interrupted")
    live = job.run()
    if live.replicates_done < run.replicates_done:
        return replace(run, status=live.status)
    return replace(
        run,
        status=live.status,
        summaries=live.summaries,
        samples=live.samples,
        crossings=live.crossings,
        seconds=live.seconds,
    )
