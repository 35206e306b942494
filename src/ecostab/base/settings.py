"""The config file that the user writes, and the choices that the explorer remembers."""

import contextlib
import json
from pathlib import Path
from typing import Any

from ecostab.base import folders, toml
from ecostab.base.errors import InputError
from ecostab.base.files import write_atomically


def config_file() -> Path:
    return folders.config() / "config.toml"


def section(name: str) -> dict[str, Any]:
    """One table of the config file, or nothing."""
    if not config_file().exists():
        return {}
    try:
        table = toml.parse(toml.read_text(config_file())).get(name, {})
        if not isinstance(table, dict):
            raise InputError(f"{name} must be a table, headed [{name}]")
    except InputError as error:
        raise InputError(f"{config_file()}: {error}") from error
    return table


def remembered(key: str) -> Any:
    """What was last remembered under this key, or None."""
    try:
        return json.loads((folders.state() / f"{key}.json").read_text())
    except (OSError, ValueError):
        return None


def remember(key: str, value: Any) -> None:
    """Keep a choice for the next start. It is a convenience, so failing to is no error."""
    with contextlib.suppress(OSError):
        folders.state().mkdir(parents=True, exist_ok=True)
        write_atomically(folders.state() / f"{key}.json", json.dumps(value), sync=False)
