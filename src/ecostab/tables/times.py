"""The place of each time on an axis, from numbers and dates as people write them."""

import datetime
import math
import re
from collections.abc import Sequence

from ecostab.tables.cells import DecimalMark, is_number, to_number
from ecostab.tables.names import words

_DAY_FIRST = ("%d-%m-%Y", "%d-%m-%y", "%d-%m-%Y-%H:%M", "%d-%m-%Y-%H:%M:%S")
_MONTH_FIRST = tuple(pattern.replace("%d-%m", "%m-%d") for pattern in _DAY_FIRST)
_MONTH_NAMED = ("%d-%b-%Y", "%d-%B-%Y", "%d-%b-%y", "%b-%d-%Y", "%B-%d-%Y", "%b-%Y", "%B-%Y")
_EITHER_WAY = ("%Y-%m-%d", "%Y-%m", *_MONTH_NAMED)
_MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip
_SEASONS = {"spring", "summer", "autumn", "fall", "winter"}
_COUNTED = re.compile(
    r"(?i)(x|t|tp|time|d|day|w|wk|week|month|y|yr|year|h|hour|gen)[ _.]?([0-9]+(?:\.[0-9]+)?)"
)
_DATED = re.compile(r"[Xx]?[0-9]+([-./][0-9]+){0,2}")
_DATE = re.compile(r"[0-9]{1,4}[-./ ]\w{1,9}[-./ ][0-9]{1,4}\b.*|[0-9]{4}-[0-9]{2}")


def is_quantity(cell: str) -> bool:
    """Whether a cell is a number or a date."""
    return is_number(cell) or bool(_DATE.fullmatch(cell))


def looks_like_time(label: str) -> bool:
    """Whether a label is a number, a date, a month, or a count of time such as `day_3`."""
    plain = _DATED.fullmatch(label) or _COUNTED.fullmatch(label) or month_number(label)
    return bool(plain) or not math.isnan(_date(label, _MONTH_NAMED))


def are_times(labels: Sequence[str]) -> bool:
    """Whether most of the labels look like times or name seasons."""
    top = labels[:50]
    timely = (
        looks_like_time(label) or label[:1].isdigit() or words(label) & _SEASONS for label in top
    )
    return 2 * sum(map(bool, timely)) > len(top)


def are_years(labels: Sequence[str]) -> bool:
    """Whether each label is a year, or a date with one."""
    return all(re.search(r"(?<![0-9])(?:1[89]|20)[0-9]{2}(?![0-9])", label) for label in labels)


def month_number(label: str) -> int:
    """The number of a month's English name, which may be shortened, or else 0."""
    found = (n for n, month in enumerate(_MONTHS, 1) if month.startswith(label.lower()))
    return next(found, 0) if len(label) > 2 else 0


def read_times(labels: Sequence[str], mark: DecimalMark) -> list[float] | None:
    """Numbers as they are, dates in years, and NaN for other labels.

    None if the labels do not show whether the day or the month comes first.
    """
    counts = [found for label in labels if (found := _COUNTED.fullmatch(label))]
    if len(counts) == len(labels) and len({found[1].lower() for found in counts}) == 1:
        return [float(found[2]) for found in counts]
    plain = [_number_or_iso_date(label, mark) for label in labels]
    by_day, by_month = (
        [
            _date(label, (*patterns, *_EITHER_WAY)) if math.isnan(time) else time
            for label, time in zip(labels, plain, strict=True)
        ]
        for patterns in (_DAY_FIRST, _MONTH_FIRST)
    )
    unread_by_day, unread_by_month = (sum(map(math.isnan, times)) for times in (by_day, by_month))
    if unread_by_day != unread_by_month:
        return by_day if unread_by_day < unread_by_month else by_month
    # Nobody who writes dates with dots puts the month first.
    doubtful = any(
        abs(day - month) > 0 and "." not in label
        for label, day, month in zip(labels, by_day, by_month, strict=True)
    )
    return None if doubtful else by_day


def _number_or_iso_date(label: str, mark: DecimalMark) -> float:
    # R puts an X before a heading that is a number.
    number = None if "/" in label else to_number(re.sub(r"^[Xx](?=[0-9])", "", label), mark)
    if number is not None:
        return number
    try:
        return _in_years(datetime.datetime.fromisoformat(label.replace("/", "-")))
    except ValueError:
        return math.nan


def _date(label: str, patterns: Sequence[str]) -> float:
    text = re.sub(r"[-/., ]+", "-", label.removeprefix("X"))
    for pattern in patterns if text.count("-") else ():
        try:
            return _in_years(datetime.datetime.strptime(text, pattern))
        except ValueError:
            continue
    return math.nan


def _in_years(moment: datetime.datetime) -> float:
    elapsed = moment.replace(tzinfo=None) - datetime.datetime(moment.year, 1, 1)
    return moment.year + elapsed / datetime.timedelta(days=366)
