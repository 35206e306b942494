"""`ecostab compile`"""

import argparse
import os
import subprocess
import time

from ecostab.base import folders
from ecostab.base.errors import InputError
from ecostab.base.files import check_writable, in_words
from ecostab.base.process import python_module
from ecostab.base.text import duration
from ecostab.cli.output import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", nargs="*", metavar="MODEL", help="default all")
    parser.add_argument(
        "--shared", action="store_true", help="for all users of this installation, who only read it"
    )
    parser.add_argument("-w", "--workers", metavar="W", help="models to compile at once")
    parser.epilog = "On a cluster, run it once on each kind of node."


def main(arguments: argparse.Namespace) -> int:
    from ecostab.base import limits
    from ecostab.base.threads import ThreadPool
    from ecostab.compute.resources import DEFAULT_WORKERS_CAP, allowed_cores
    from ecostab.models import get_model, model_names
    from ecostab.runs.values import parse_count

    out = Output(arguments.ascii)
    names = [get_model(name).name for name in arguments.models] or list(model_names())
    asked = arguments.workers or min(allowed_cores(), DEFAULT_WORKERS_CAP)
    workers = parse_count("workers", asked, 1, limits.WORKERS)
    if arguments.shared:
        os.environ["ECOSTAB_CACHE"] = str(folders.shared_cache())
        os.umask(0o022)
    try:
        folders.cache().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"kernels cannot be kept in {in_words(error)}") from error
    check_writable(folders.cache() / "kernels.probe")

    if len(names) == 1:
        from ecostab.compute.ahead import compile_model

        began = time.monotonic()
        compile_model(names[0])
        out.line(f"{names[0]}: ready in {duration(time.monotonic() - began)}")
        return 0
    failed = False
    with ThreadPool(workers) as pool:
        for index, child in filter(None, pool.map(_in_own_process, names)):
            if child.returncode:
                failed = True
                cause = child.stderr.strip() or f"ended with status {child.returncode}"
                out.notice(f"{names[index]}: {cause}")
            else:
                print(child.stdout.strip(), flush=True)
    out.notice(f"Kernels for this kind of processor are in {folders.cache()}.")
    return int(failed)


def _in_own_process(name: str) -> subprocess.CompletedProcess[str]:
    """Compile one model. Threads would not help, as numba compiles one kernel at a time."""
    return subprocess.run(python_module("ecostab", "compile", name), capture_output=True, text=True)
