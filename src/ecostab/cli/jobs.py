"""`ecostab jobs`"""

import argparse
from datetime import datetime

from ecostab.cli import arguments as shared
from ecostab.cli.output import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_format(parser, "json")


def main(arguments: argparse.Namespace) -> int:
    from ecostab.jobs.history import list_jobs

    out, entries, rows = Output(arguments.ascii), [], []
    for job in list_jobs():
        record, progress = job.record(), job.progress()
        started = datetime.fromtimestamp(record.started).astimezone()
        where = "Slurm" if record.slurm_tasks else record.host
        detail = str(progress) if progress.status == "running" else progress.percent
        rows.append([job.id, progress.status, detail, record.name, f"{started:%F %R}", where])
        entries.append(
            {
                "job": job.id,
                "status": progress.status,
                "fraction": progress.fraction,
                "seconds_left": progress.seconds_left,
                "run": record.name,
                "started": started.isoformat(timespec="seconds"),
                "host": where,
                "file": str(job.output) if job.output else None,
                "error": progress.error or None,
                "notice": record.notice or None,
            }
        )
    if arguments.format == "json":
        out.json(entries)
    elif not rows:
        out.line("No jobs. `ecostab run MODEL --detach` starts one.")
    else:
        out.table(["job", "status", "progress", "run", "started", "where"], rows)
        for entry in entries:
            if entry["error"]:
                out.line(f"{entry['job']} {entry['status']}: {entry['error']}")
            if entry["notice"]:
                out.line(f"{entry['job']}: {entry['notice']}")
    return 0
