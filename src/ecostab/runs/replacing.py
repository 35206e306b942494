"""Writing over a run file without losing anything.

Nothing replaces a file that changed since it was read, or results with fewer, unless the user says
so. Every run that is written to a user's file goes through `write_safely`.
"""

import contextlib
import itertools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ecostab.base import toml
from ecostab.base.errors import InputError
from ecostab.base.files import FileChangedError, check_writable, file_version, write_atomically
from ecostab.base.text import printable
from ecostab.runs.file import heading_digest, read_run, run_text
from ecostab.runs.run import Run
from ecostab.runs.spec import Spec


class OccupiedError(InputError):
    """Writing the file would lose something, so it is replaced only on request."""


class FewerResultsError(OccupiedError):
    """The file holds this run, with results that the new ones do not yet make up for."""


def write_safely(
    run: Run,
    path: Path,
    overwrite: bool = False,
    merge: Callable[[Run, Run], Run] = lambda run, there: run,
) -> Run:
    """Write a run and return it as written, or raise `OccupiedError` if that would lose anything.

    Where the file holds the same run, `merge` may take from it what is to be kept.
    """
    check_writable(path)
    while True:  # Until no other writer comes between the check and the write.
        version, there = file_version(path), run_in(path)
        same_run = there and differ_only_in_replicates(run.definition, there.definition)
        merged = merge(run, there) if there and same_run else run
        if not overwrite:
            _check_unchanged(merged, path, there)
            _check_results(merged, path, there)
        text = run_text(merged)
        with contextlib.suppress(FileChangedError):
            write_atomically(path, text, replacing=version)
            merged.headings_seen[path.resolve()] = heading_digest(text)
            return replace(merged, path=path)


def check_replaceable(run: Run, path: Path, there: Run | None) -> None:
    """Raise `OccupiedError` unless the run, once it is done, could replace what is `there`."""
    _check_unchanged(run, path, there)
    if there and differ_only_in_replicates(run.spec, there.spec):
        planned = run.spec.size * run.spec.replicates
        if planned < there.replicates_done:
            raise _fewer(path, there, planned)


def run_in(path: Path) -> Run | None:
    """The run in a file, or None if there is no such file or it is not a run."""
    try:
        return read_run(path)
    except InputError:
        return None


def differ_only_in_replicates(spec: Spec, other: Spec) -> bool:
    """Whether they draw the same communities, as far as the smaller goes."""
    return set(spec.differences(other)) <= {"replicates"}


def path_beside(path: Path, mark: str) -> Path:
    """A free name in the same folder: `run-MARK.toml` for `run.toml`."""
    marks = itertools.chain([mark], (f"{mark}-{count}" for count in itertools.count(2)))
    names = (path.with_name(f"{path.stem[:100]}-{each}.toml") for each in marks)
    return next(name for name in names if not name.exists())


def _check_unchanged(run: Run, path: Path, there: Run | None) -> None:
    name = printable(str(path))
    seen = run.headings_seen.get(path.resolve())
    if there is None:
        if path.exists() and path.stat().st_size:
            raise OccupiedError(f"{name} holds something that is not a run")
        if path.exists() and seen:  # An editor or `cp` may be about to fill it.
            raise OccupiedError(f"{name} has been emptied since it was read")
        return
    unchanged = seen in there.headings_seen.values()
    edited = seen is not None and not unchanged
    differences = set(run.definition.differences(there.definition))
    if differences - ({"replicates"} if unchanged else set()):
        how = "has changed since it was read, and holds" if edited else "holds"
        raise OccupiedError(f"{name} {how} another run")
    if edited and (
        (run.title, run.note, run.views) != (there.title, there.note, there.views)
        or (there.summaries and there.job != run.job)
        or _has_comments(path, there)
    ):
        raise OccupiedError(f"{name} has changed since it was read")


def _has_comments(path: Path, there: Run) -> bool:
    """Whether the file has comments besides those that ecostab writes."""
    return toml.read_text(path).count("#") > run_text(there).count("#")


def _check_results(run: Run, path: Path, there: Run | None) -> None:
    if there is None or not there.summaries:
        return
    name, unfinished = printable(str(path)), run.status != "done"
    if not differ_only_in_replicates(run.spec, there.spec):  # One or the other is stale.
        if run.stale:
            raise OccupiedError(f"{name} holds newer results than this run's stale ones")
        if unfinished:
            raise FewerResultsError(f"{name} holds earlier results, and this run is not finished")
    elif run.replicates_done < there.replicates_done or _least(run) < _least(there):
        raise _fewer(path, there, run.replicates_done)
    elif unfinished and there.status == "done":
        refining = not run.spec.threshold and run.spec.replicates > there.spec.replicates
        if not refining:
            raise FewerResultsError(f"{name} holds a finished run, and this one is not finished")


def _least(run: Run) -> int:
    """The replicates at the point that has the fewest."""
    return min(run.summary(point).replicates for point in range(run.spec.size))


def _fewer(path: Path, there: Run, replicates: int) -> FewerResultsError:
    return FewerResultsError(
        f"{printable(str(path))} holds more results than this run has "
        f"({there.replicates_done:,} replicates against {replicates:,})"
    )
