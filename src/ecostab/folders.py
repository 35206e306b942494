"""Where ecostab keeps its files."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parent


def shipped(name: str) -> Path:
    """A folder that ships with ecostab: inside an installed wheel, or at the top of a checkout."""
    installed = _PACKAGE / "shipped" / name
    return installed if installed.is_dir() else _PACKAGE.parents[1] / name


def cache() -> Path:
    """Compiled code, which may be deleted at any time."""
    return platformdirs.user_cache_path("ecostab")


def config() -> Path:
    """The user's settings and themes."""
    return platformdirs.user_config_path("ecostab")


def state() -> Path:
    """Jobs, checkpoints, history and crash files."""
    return platformdirs.user_state_path("ecostab")


def saved_runs() -> Path:
    """The folder that the explorer saves to. It may not exist yet."""
    if chosen := os.environ.get("ECOSTAB_RUNS"):
        return Path(chosen).expanduser().absolute()
    local = Path("saved_runs").absolute()
    if os.access(local if local.exists() else local.parent, os.W_OK):
        return local
    return platformdirs.user_data_path("ecostab") / "saved_runs"
