"""Pages to read about a model and a run."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from ecostab.models.declaration import Model
from ecostab.runs import report
from ecostab.runs.run import Run
from ecostab.runs.values import describe_range, format_value
from ecostab.tui.appearance import Appearance
from ecostab.tui.dialogs.dialog import Reader


def about(model: Model, remarks: dict[str, list[str]]) -> Reader:
    """A model's question, equations, parameters and metrics, after any paragraphs by heading."""
    parameters = [
        (f"{p.name} = {format_value(p.default)}", f"{p.help} ({describe_range(p)})")
        for p in model.parameters
    ]
    metrics = [(metric.name, f"{metric.help} ({metric.kind})") for metric in model.metrics]

    def write(appearance: Appearance, width: int) -> Iterator[Text]:
        for heading, paragraphs in {**remarks, model.citation: [model.question]}.items():
            if any(paragraphs):
                yield appearance.text(heading, "bold primary")
                for paragraph in paragraphs:
                    yield from appearance.wrapped(paragraph, width)
                yield Text()
        for equation in model.equations.splitlines():
            yield from appearance.wrapped(equation, width, "accent", indent="    ")
        for heading, entries in (("Parameters", parameters), ("Metrics", metrics)):
            yield from (Text(), appearance.text(heading, "bold primary"))
            for term, meaning in entries:
                yield appearance.text(term, "bold")
                for line in appearance.wrapped(meaning, width - 4):
                    yield Text("    ") + line

    return Reader(model.name, write)


def run_remarks(run: Run, compared: Sequence[Run]) -> dict[str, list[str]]:
    """All that is said of a run, of which the plot's caption shows the start."""
    return {
        run.title or "Note": run.note.splitlines(),
        "Warnings": run.warnings(),
        "Compared with": [differences(run, other) for other in compared],
        "File": [str(run.path or "")],
    }


def differences(run: Run, other: Run) -> str:
    found = run.spec.differences(other.spec)
    parts = [
        "other metrics" if name == "metrics" else f"{name} {theirs} (here {ours})"
        for name, (ours, theirs) in found.items()
    ]
    return f"{other.name}: {'; '.join(parts) or 'the same values'}"


def command_line(run: Run) -> Reader:
    """Broken with backslashes where need be, and with no frame at its sides, so that it pastes."""
    command = report.command_line(run.spec, str(run.path or "FILE.toml"))

    def write(appearance: Appearance, width: int) -> Iterator[Text]:
        rest = command
        while len(rest) > width:
            cut = rest.rfind(" ", 0, width - 1) + 1 or width - 1
            yield appearance.text(rest[:cut] + "\\")
            rest = rest[cut:]
        yield appearance.text(rest)

    reader = Reader("The command that repeats this run", write)
    reader.add_class("frameless")
    return reader
