"""Fill in the declaration on pages of docs/models: python scripts/model_pages.py [MODEL ...]"""

import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

import ecostab
from ecostab.analysis.registry import PARAMETERS as SHARED_PARAMETERS
from ecostab.models import BUILT_IN, TYPED
from ecostab.runs.values import format_value

PAGES = Path(__file__).parents[1] / "docs" / "models"
MODELS = [name for name in BUILT_IN if name not in TYPED]  # The typed ones share a page.
OPENING, CLOSING = "<!-- declaration -->", "<!-- /declaration -->"


def main() -> None:
    for name in sys.argv[1:] or MODELS:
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
    """The model's own names. `ecostab models NAME` has the ranges and the shared metrics too."""
    yield from section(
        "Parameters",
        [
            f"{code(f'{p.name}={default(p)}')}{aside(p.symbol)}: {text(p.help)}"
            for p in model.parameters
            if p not in SHARED_PARAMETERS
        ],
    )
    if shared := [code(p.name) for p in model.parameters if p in SHARED_PARAMETERS]:
        yield from (f"Of the [shared simulation](../metrics.md): {', '.join(shared)}.", "")
    yield from section(
        "Metrics",
        [
            f"{code(m.name)}{aside('' if m.kind in ('share', 'mean') else m.kind)}: {text(m.help)}"
            for m in model.metrics
            if not m.shared
        ],
    )
    if presets := [code(entry.name) for entry in ecostab.list_presets(model.name)]:
        yield from (
            "## Presets",
            "",
            textwrap.fill(", ".join(presets), 100, break_on_hyphens=False),
            "",
        )


def section(heading: str, items: list[str]) -> Iterator[str]:
    if items:
        yield from (f"## {heading}", "", *(f"- {item}" for item in items), "")


def aside(words: str) -> str:
    return f" ({text(words)})" if words else ""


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
