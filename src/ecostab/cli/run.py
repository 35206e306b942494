"""`ecostab run`"""

import argparse
import shlex
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ecostab.base.errors import InputError
from ecostab.base.interrupts import stop_signals
from ecostab.cli import arguments as shared
from ecostab.cli.output import Output
from ecostab.cli.plot_options import add_plot_options, with_chosen_plots
from ecostab.cli.show import print_run

if TYPE_CHECKING:
    from ecostab.jobs.launch import Launch
    from ecostab.runs.run import Run

_LARGEST_PREVIEWED, _PREVIEW_SECONDS = 0.5, 3.0
"""A run of up to the first time when compiled is previewed for at most the second."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="MODEL|PRESET|FILE")
    shared.add_assignments(parser, "a value such as 0.2, 7,8,12, 2:16, 0:1:0.05 or 0.01:10:log7")
    parser.add_argument("-n", "--replicates", metavar="N", help="communities per point")
    parser.add_argument("--seed", metavar="S", help="default 1, or that of the file")
    parser.add_argument("--metrics", metavar="a,b", help="default all but the histograms")
    parser.add_argument("--together", metavar="a,b", help="sweeps that vary in step, not as a grid")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.toml", help="save the run")
    parser.add_argument("--force", action="store_true", help="let -o replace another run's file")
    shared.add_versus(parser)
    shared.add_format(parser, "csv", "json")
    shared.add_job_options(parser)
    add_plot_options(parser, "run")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.sources import define
    from ecostab.jobs.launch import Launch

    run = define(
        arguments.source,
        shared.assignments(arguments.assignments),
        replicates=arguments.replicates,
        seed=arguments.seed,
        metrics=arguments.metrics,
        together=arguments.together,
    )
    run, output = with_chosen_plots(run, arguments), arguments.output
    only_numbers = arguments.format != "table" and not (
        output or arguments.detach or arguments.slurm
    )
    launch = Launch(run, output, arguments.force, arguments.workers, samples=not only_numbers)
    if _only_looks(arguments) and _previewed(launch, Output(arguments.ascii)):
        return 0
    return carry_out(launch, arguments)


def _only_looks(arguments: argparse.Namespace) -> bool:
    """Whether the results go to a terminal and nowhere else, so that no program relies on them."""
    kept = arguments.output or arguments.detach or arguments.slurm or arguments.versus
    return sys.stdout.isatty() and arguments.format == "table" and not kept


def _previewed(launch: "Launch", out: Output) -> bool:
    """If a small run would wait for the compiler, detach it and print plain NumPy's results."""
    from ecostab.compute.compiling import needs_stand_in, with_plain_kernels
    from ecostab.compute.computation import Computation
    from ecostab.runs.ledger import Ledger

    spec = launch.run.spec
    if spec.threshold or spec.seconds > _LARGEST_PREVIEWED or not needs_stand_in(spec):
        return False
    job, ledger = launch.detach(), Ledger(with_plain_kernels(spec))
    deadline = time.monotonic() + _PREVIEW_SECONDS
    for _ in Computation(ledger, 1, samples=True).chunks(lambda: time.monotonic() > deadline):
        out.bar(ledger.fraction_done, "previewing")
    preview = replace(ledger.fill(launch.run), status="running" if ledger.missing() else "done")
    print_run(preview, "table", out)
    out.notice(f"This is a preview in plain NumPy, while job {job.id} compiles {spec.model.name}.")
    out.notice(f"Rounding may differ: `ecostab show {job.id}` will have the numbers to publish.")
    return True


def carry_out(launch: "Launch", arguments: argparse.Namespace) -> int:
    """Compute and print a run, or hand it over and print the job's id."""
    from ecostab.runs.differences import reference_points
    from ecostab.runs.replacing import OccupiedError

    output = getattr(arguments, "output", None)
    if output and output.suffix.lower() in (".csv", ".json", ".png", ".svg", ".pdf"):
        raise InputError(
            f"-o writes a TOML run file; for {output.suffix} see --format and `export`"
        )
    if reference := _reference(arguments):
        reference_points(launch.run.spec, reference)  # A bad value is refused before any work.
    try:
        return _carry_out(launch, arguments)
    except OccupiedError as error:
        advice = "; choose another name, or replace it with --force" if "force" in arguments else ""
        raise InputError(f"{error}{advice}") from None


def _carry_out(launch: "Launch", arguments: argparse.Namespace) -> int:
    from ecostab.compute.resources import estimate
    from ecostab.jobs.history import get_job
    from ecostab.jobs.slurm import Slurm
    from ecostab.runs.replacing import run_in

    out = Output(arguments.ascii)
    options = shared.slurm_options(arguments)
    if arguments.detach or arguments.slurm:
        job = launch.submit(Slurm(**options)) if arguments.slurm else launch.detach()
        out.line(job.id)
        out.notice(f"Started. `ecostab jobs` follows it, and `ecostab show {job.id}` prints it.")
        record, spec = job.record(), launch.run.spec
        if not (arguments.slurm or spec.threshold):
            left = estimate(spec, record.workers, spec.seconds * (1 - record.fraction), is_job=True)
            out.notice(f"It should take {left}.")
        if _reference(arguments):
            out.notice(f"For the differences, give --versus to `ecostab show {job.id}`.")
        if record.notice:
            out.notice(record.notice)
        return 0
    try:
        with stop_signals() as stop:
            run = launch.compute(stop.is_set, lambda now: out.bar(now.fraction, str(now)))
    except OSError as error:
        error.strerror = f"{error.strerror}; what was checkpointed is kept for `ecostab resume`"
        raise
    finally:
        out.clear_bar()
    if notice := get_job(run.job).record().notice:
        out.notice(notice)
    if run.status != "done":
        done = f"{run.replicates_done:,} of {run.spec.size * run.spec.replicates:,} replicates"
        when = "during the search" if run.spec.threshold else f"after {done}"
        out.notice(f"{run.status.capitalize()} {when}.")
        there = run_in(launch.output) if launch.output else None
        in_its_file = there and there.job == run.job and not there.stale
        name = shlex.quote(str(launch.output)) if in_its_file else run.job
        out.notice(f"`ecostab resume {name}` finishes it.")
        return 1
    print_results(run, arguments, out)
    return 0


def print_results(run: "Run", arguments: argparse.Namespace, out: Output) -> None:
    """Print a run, with the differences that --versus asks for."""
    if reference := _reference(arguments):
        from ecostab.api.questions import versus

        run = versus(run, reference)
    print_run(run, arguments.format, out)


def _reference(arguments: argparse.Namespace) -> dict[str, Any]:
    return shared.assignments(getattr(arguments, "versus", []))
