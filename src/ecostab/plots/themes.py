"""Colour themes: the shipped ones, and the user's own."""

import re
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import tomli

from ecostab.base import folders
from ecostab.base.errors import InputError, unknown
from ecostab.base.text import printable, quoted

DEFAULT_THEME = "dark"

_LARGEST_FILE = 100_000
_MOST_COLOURS = 64
_COLOUR = re.compile(
    r"#[0-9a-f]{6}|ansi_(default|(bright_)?(black|red|green|yellow|blue|magenta|cyan|white))"
)


@dataclass(frozen=True)
class Theme:
    """Each colour is `#rrggbb` or a terminal's own, such as `ansi_red`, as Textual spells them."""

    name: str
    dark: bool
    ansi: bool
    """The screen keeps the terminal's own 16 colours."""
    background: str
    surface: str
    foreground: str
    muted: str
    primary: str
    accent: str
    success: str
    warning: str
    error: str
    series: tuple[str, ...]
    sequential: tuple[str, ...]
    """The steps of a map, from low to high."""
    diverging: tuple[str, ...]
    """The steps of a map that is centred on 0."""


_KEYS = {field.name: field.type for field in fields(Theme) if field.name != "name"}


def rich_colour(colour: str) -> str:
    """A theme's colour as Rich spells it."""
    return colour.removeprefix("ansi_")


def available_themes() -> tuple[dict[str, Theme], list[str]]:
    """The themes by name, and a line about each file that could not be used.

    A user's theme takes the keys that it lacks from its `base`: by default the shipped theme of
    the same name, or else the dark one.
    """
    shipped = {
        path.stem: Theme(name=path.stem, **_checked(_read(path)))
        for path in _theme_files(folders.shipped("themes"))
    }
    themes, complaints = dict(shipped), []
    for path in _theme_files(folders.config() / "themes"):
        name = printable(path.stem)
        try:
            themes[name] = _derived(name, _read(path), shipped)
        except InputError as error:
            complaints.append(f"theme {printable(str(path))}: {error}")
    return themes, complaints


def _theme_files(folder: Path) -> list[Path]:
    try:
        paths = [path for path in folder.glob("*.toml") if not path.name.startswith(".")]
    except OSError:
        return []
    return sorted(
        paths, key=lambda path: (path.stem != DEFAULT_THEME, path.stem[0].isdigit(), path)
    )


def _read(path: Path) -> dict[str, Any]:
    try:
        if not path.is_file():
            raise InputError("it is not a regular file")
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(f"it is larger than {_LARGEST_FILE // 1000} kB")
        contents = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from error
    encoding = "utf-16" if contents.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    try:
        return tomli.loads(contents.decode(encoding, errors="replace"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"broken TOML: {printable(str(error))}") from error


def _derived(name: str, settings: dict[str, Any], shipped: dict[str, Theme]) -> Theme:
    base = str(settings.pop("base", name if name in shipped else DEFAULT_THEME))
    if base not in shipped:
        raise unknown("base", base, shipped)
    return replace(shipped[base], name=name, **_checked(settings))


def _checked(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: _value(key, value) for key, value in settings.items()}


def _value(key: str, value: object) -> object:
    if key not in _KEYS:
        raise unknown("key", key, ["base", *_KEYS])
    if _KEYS[key] is str:
        return _colour(key, value)
    if _KEYS[key] is bool:
        if not isinstance(value, bool):
            raise InputError(f"{key} must be true or false, not {quoted(value)}")
        return value
    if not isinstance(value, list) or not 2 <= len(value) <= _MOST_COLOURS:
        raise InputError(f"{key} must be a list of 2 to {_MOST_COLOURS} colours")
    return tuple(_colour(key, item) for item in value)


def _colour(key: str, value: object) -> str:
    colour = str(value).strip().lower()
    if re.fullmatch(r"#[0-9a-f]{3}", colour):
        return "#" + "".join(2 * digit for digit in colour[1:])
    if not _COLOUR.fullmatch(colour):
        raise InputError(f"{key}: {quoted(value)} is not a colour such as '#56b4e9' or 'ansi_blue'")
    return colour
