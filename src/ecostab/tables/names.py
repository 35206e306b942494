"""Names and headings as people write them."""

import re
import shlex
import unicodedata
from collections.abc import Collection, Iterable, Sequence

from ecostab.base.text import printable, quoted

_NUMBERED = re.compile(r"(?:v|x|var|col|column|row|unnamed)?([0-9]{1,9})")


def as_name(cell: str) -> str:
    """A name in one spelling, and safe to show."""
    return printable(" ".join(unicodedata.normalize("NFC", cell).split()))


def name_key(name: str) -> str:
    """What is left of a name whatever its case, and after R has made `Poa.annua` or `X1` of it."""
    key = re.sub(r"[\W_]+", "", as_name(name).casefold())
    return re.sub(r"^x(?=[0-9])", "", key) or name


def heading_key(heading: str) -> str:
    """The key of a column's heading, without a unit in brackets, unless `T (°C)` needs it."""
    if heading.startswith("=") or "°" in heading:  # A formula is only a name.
        return heading
    return name_key(re.sub(r"(?<=\S)\s*[(\[][^()\[\]]*[)\]]$", "", heading))


def words(heading: str) -> set[str]:
    """The words of a heading such as `focal_sp`, `trapNights` or `Rain (mm)`, in lower case."""
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()))


def split_names(written: object, whole: Collection[str] = ()) -> list[str]:
    """The names in a list or in `a,b,c`. One of `whole` may itself hold a comma."""
    if isinstance(written, list | tuple):
        parts = list(map(str, written))
    else:
        text = "" if written is None else str(written)
        parts = [text] if text in whole else text.split(",")
    return [name for name in map(as_name, parts) if name]


def pasted(option: str, *values: str) -> str:
    """An option with its values, ready to paste into a shell."""
    text = shlex.quote(",".join(map(as_name, values)))
    return f"--{option}={text}" if text.startswith("-") else f"--{option} {text}"


def are_positions(names: Sequence[str]) -> bool:
    """Whether the names only count from 0 or 1, as do those that R and pandas make up."""
    found = [_NUMBERED.fullmatch(name_key(name)) for name in names]
    numbers = [int(match[1]) if match else -1 for match in found]
    return any(numbers == list(range(first, first + len(names))) for first in (0, 1))


def other_spellings(names: Iterable[str]) -> dict[str, str]:
    """Each name that differs from an earlier one only in case, punctuation or width, with that."""
    seen: dict[str, str] = {}
    found = {}
    for name in names:
        key = " ".join(re.findall(r"\w+|[+-]", unicodedata.normalize("NFKC", name).casefold()))
        if (first := seen.setdefault(key.replace("_", " ") or name, name)) != name:
            found[name] = first
    return found


def spelling_notes(names: Iterable[str], what: str) -> list[str]:
    """A warning for the first two names that may be spellings of one."""
    alike = list(other_spellings(sorted(names)).items())[:1]
    return [f"{quoted(first)} and {quoted(name)} count as two {what}." for name, first in alike]


def match_names(wanted: Sequence[str], offered: Sequence[str]) -> list[int | None]:
    """The index among `offered` of each wanted name: its own, or else one spelled much alike."""
    exact: dict[str, int] = {}
    alike: dict[str, list[int]] = {}
    taken = set(wanted)
    for index, name in enumerate(map(as_name, offered)):
        exact.setdefault(name, index)
        if name and name not in taken:
            alike.setdefault(name_key(name), []).append(index)
    found: list[int | None] = []
    for name in wanted:
        near = alike.get(name_key(name), [])
        found.append(exact[name] if name in exact else near.pop() if len(near) == 1 else None)
    return found
