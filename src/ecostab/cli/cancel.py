"""`ecostab cancel`"""

import argparse
from pathlib import Path

from ecostab.cli.output import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="JOB|FILE")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.api.sources import load
    from ecostab.jobs import history

    out, name = Output(arguments.ascii), arguments.source
    if name.endswith(".toml"):
        name = writer.id if (writer := history.job_writing(Path(name))) else load(name).job or name
    job = history.get_job(name)
    if not job.is_active:
        out.line(f"Job {job.id} is not running: it is {job.progress()}.")
        return 0
    job.cancel()
    if job.is_active:
        out.line(f"Job {job.id} is asked to stop, and has not yet.")
    elif job.progress().status == "done":
        out.line(f"Job {job.id} finished first.")
    else:
        out.line(f"Job {job.id} {job.progress()}. `ecostab resume {job.id}` finishes it.")
    if not job.is_active and (notice := job.record().notice):
        out.notice(notice)
    return 0
