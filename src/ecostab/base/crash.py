"""Reporting an unexpected error: the details in a file, and one line for the user."""

import contextlib
import os
import platform
import sys
import time
import traceback

from ecostab.base import folders
from ecostab.base.text import printable
from ecostab.base.version import __version__

_FILES_KEPT = 20


def crash_message(error: BaseException) -> str:
    """Write the crash file, and say where it is."""
    summary = printable(f"unexpected error ({type(error).__name__}: {str(error)[:200]})")
    folder = folders.state() / "crashes"
    path = folder / f"{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.txt"
    about = f"ecostab {__version__}, Python {sys.version}, {platform.platform()}\n{sys.argv}\n\n"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_text(about + "".join(traceback.format_exception(error)), "utf-8", "replace")
    except OSError:
        return summary
    with contextlib.suppress(OSError):
        for old in sorted(folder.iterdir())[:-_FILES_KEPT]:
            old.unlink()
    return f"{summary}; the details are in {printable(str(path))}"
