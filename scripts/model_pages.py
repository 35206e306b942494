"""Fill in the parameters, metrics and presets of each page in docs/models from the declarations."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import ecostab
from ecostab.models import BUILT_IN
from ecostab.runs.values import describe_range, format_value

PAGES = Path(__file__).parents[1] / "docs" / "models"
OPENING, CLOSING = "<!-- declaration -->", "<!-- /declaration -->"


def main() -> None:
    for name in BUILT_IN:
        if (path := PAGES / f"{name}.md").exists():
            path.write_text(filled_in(path))
        else:
            print(f"model_pages: {name} has no page")


def filled_in(path: Path) -> str:
    """The page of the model that it is named after, with a current declaration."""
    before, _, rest = path.read_text().partition(OPENING)
    _, closing, after = rest.partition(CLOSING)
    if not closing:
        raise SystemExit(f"model_pages: {path.name} lacks the lines {OPENING} and {CLOSING}")
    return "\n".join(
        [before + OPENING, *declaration(ecostab.get_model(path.stem)), CLOSING + after]
    )


def declaration(model: ecostab.Model) -> Iterator[str]:
    yield from section(
        "Parameters",
        ("Name", "Symbol", "Default", "Range", "Meaning"),
        [
            (code(p.name), text(p.symbol), code(default(p)), describe_range(p), text(p.help))
            for p in model.parameters
        ],
    )
    yield from section(
        "Metrics",
        ("Name", "Summary", "Meaning"),
        [(code(metric.name), metric.kind, text(metric.help)) for metric in model.metrics],
    )
    yield from section(
        "Presets",
        ("Name", "Title", "What to look for"),
        [(code(p.name), text(p.title), text(p.note)) for p in ecostab.list_presets(model.name)],
    )


def section(heading: str, header: tuple[str, ...], rows: list[Iterable[str]]) -> Iterator[str]:
    if rows:
        yield from (f"## {heading}", "", f"| {' | '.join(header)} |", f"|{'---|' * len(header)}")
        yield from (f"| {' | '.join(row)} |" for row in rows)
        yield ""


def default(parameter: ecostab.Parameter) -> str:
    value = parameter.default
    return f"{value:.6g}" if isinstance(value, float) else format_value(value)


def code(name: str) -> str:
    return f"`{name}`"


def text(words: str) -> str:
    """Words such as N* and |x|, which Markdown would otherwise read as markup."""
    return words.translate({ord(mark): f"\\{mark}" for mark in "\\|*<"})


if __name__ == "__main__":
    main()
