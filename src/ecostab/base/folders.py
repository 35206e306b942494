"""Where ecostab keeps its files."""

import contextlib
import os
import stat
import sys
import tempfile
from pathlib import Path

import platformdirs
from platformdirs.unix import Unix

_PACKAGE = Path(__file__).parents[1]


def shipped(name: str) -> Path:
    """A folder that ships with ecostab: inside an installed wheel, or at the top of a checkout."""
    installed = _PACKAGE / "shipped" / name
    return installed if installed.is_dir() else _PACKAGE.parents[1] / name


def cache() -> Path:
    """The folder for compiled code, which may be deleted at any time."""
    if chosen := os.environ.get("ECOSTAB_CACHE"):
        return Path(chosen).expanduser().absolute()
    return _or_temporary(platformdirs.user_cache_path("ecostab"), "cache")


def shared_cache() -> Path:
    """The folder that `ecostab compile --shared` fills for all users. It may not exist."""
    chosen = os.environ.get("ECOSTAB_SHARED_CACHE")
    return Path(chosen or Path(sys.prefix, "share", "ecostab", "cache")).expanduser().absolute()


def config() -> Path:
    """The folder for the user's settings and themes: `~/.config/ecostab`, on macOS too."""
    usual, native = Unix("ecostab").user_config_path, platformdirs.user_config_path("ecostab")
    # On macOS, version 0.1 looked in ~/Library/Application Support, which also holds the state.
    in_use = any((native / name).exists() for name in ("config.toml", "themes"))
    return native if in_use and not usual.exists() else usual


def state() -> Path:
    """The folder for jobs, checkpoints, history and crash files."""
    return _or_temporary(usual_state(), "state")


def usual_state() -> Path:
    """The usual folder for `state`, whether or not it can be written."""
    return platformdirs.user_state_path("ecostab")


def saved_runs() -> Path:
    """The folder that the explorer saves to. It may not exist yet."""
    if chosen := os.environ.get("ECOSTAB_RUNS"):
        return Path(chosen).expanduser().absolute()
    with contextlib.suppress(FileNotFoundError):  # The working folder may have been deleted.
        if _is_writable(local := Path("saved_runs").absolute()):
            return local
    return _or_temporary(platformdirs.user_data_path("ecostab"), "data") / "saved_runs"


def _is_writable(folder: Path) -> bool:
    """Whether a folder can be written to, or can be created."""
    folder = folder.absolute()
    nearest = next(path for path in (folder, *folder.parents) if os.access(path, os.F_OK))
    return nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


def _or_temporary(usual: Path, name: str) -> Path:
    """The usual folder, or with a read-only home a temporary one that only this user can reach."""
    if not _is_writable(usual):
        with contextlib.suppress(OSError):
            private = Path(tempfile.gettempdir()) / f"ecostab-{os.getuid()}"
            private.mkdir(0o700, exist_ok=True)
            found = private.lstat()
            ours = stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid()
            if ours and not found.st_mode & 0o077:
                return private / name
    return usual
