"""The `ecostab` command: choosing a subcommand, and turning errors into one line."""

import os
import sys

# Everything else is imported late: Ctrl+C gives a traceback until `main` has begun.

COMMANDS = {
    "models": "list the models and presets, or describe one model",
    "run": "compute a model, a preset or a run file",
    "threshold": "find where a metric crosses a level",
    "show": "print a run's tables and plots, recomputing nothing",
    "inspect": "open one replicate: matrix, spectrum, verdict and simulation",
    "export": "write a run as CSV, text, PNG, SVG or PDF",
    "jobs": "list the jobs under way, and recent ones",
    "cancel": "stop a job, and keep what it has done",
    "resume": "finish a run that was stopped, or add replicates to one",
    "reproduce": "recompute the papers' claims, and judge each",
    "analyze": "judge a community matrix of your own",
    "series": "measure the stability of your own time series",
    "web": "describe a food web in a file",
    "compile": "compile the models' kernels ahead of their first use",
    "completion": "print a script for tab completion in bash, zsh or fish",
}
"""The commands. Each is a module in this package, with `add_arguments` and `main`."""


def main() -> None:
    """Run the command, and end the process."""
    try:
        from ecostab.base import interrupts, process

        process.open_standard_streams()
        os.environ.update(process.ONE_BLAS_THREAD)  # Replicates are what runs in parallel.
        process.collect_less_often()
        interrupts.end_on_ctrl_c(_exit_interrupted)
        process.exit_now(run_command(sys.argv[1:]))
    except KeyboardInterrupt:
        _exit_interrupted()


def run_command(words: list[str]) -> int:
    """Run a command. The status is 0 on success, 2 if the input is at fault, and otherwise 1."""
    from ecostab.base import interrupts
    from ecostab.base.errors import InputError, ReplicateError
    from ecostab.base.files import in_words
    from ecostab.cli.parser import parse

    try:
        command, arguments = parse(list(words), COMMANDS)
        status = command.main(arguments)
        sys.stdout.flush()
        return status
    except SystemExit as stop:  # --help and --version
        return int(stop.code or 0)
    except InputError as error:
        return _report_error(str(error), 2)
    except ReplicateError as error:
        return _report_error(f"the replicate failed: {error}", 1)
    except BrokenPipeError:
        return 1
    except OSError as error:
        return _report_error(in_words(error), 1)
    except MemoryError:
        return _report_error("the machine ran out of memory", 1)
    except KeyboardInterrupt:
        return _report_error("interrupted", 1)
    except Exception as error:
        if interrupts.pressed.is_set():
            return _report_error("interrupted", 1)
        from ecostab.base.crash import crash_message

        return _report_error(crash_message(error), 1)


def _exit_interrupted() -> None:
    try:
        os.write(2, b"ecostab: interrupted\n")
    finally:
        os._exit(1)


def _report_error(message: str, status: int) -> int:
    import contextlib

    from ecostab.cli.output import Output

    with contextlib.suppress(OSError):  # The terminal may have hung up.
        Output("--ascii" in sys.argv).notice(f"ecostab: {message}")
    return status
