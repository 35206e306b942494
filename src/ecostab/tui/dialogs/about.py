"""Pages to read about a model and a run."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from ecostab.contract.declaration import Model
from ecostab.runs import report
from ecostab.runs.run import Run
from ecostab.runs.values import describe_range, format_value
from ecostab.tui.appearance import Appearance
from ecostab.tui.dialogs.dialog import Reader
from ecostab.views.comparison import differences

_SOME_FILE = "FILE.toml"


def about(model: Model, remarks: dict[str, list[str]]) -> Reader:
    """A model's question, equations, parameters and metrics, after any paragraphs by heading."""
    parameters = [
        (p.name, f"{p.help} ({describe_range(p)}; by default {format_value(p.default)})")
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


def command_lines(shown: Run, form: Run | None) -> Reader:
    """A page of the commands that repeat the runs, frameless so that they can be pasted."""
    runs = {"The run on show": shown}
    if form and form.spec.differences(shown.spec):
        runs["The form, which differs"] = form

    def write(appearance: Appearance, width: int) -> Iterator[Text]:
        for heading, run in runs.items():
            rest = report.command_line(run.spec, str(run.path or _SOME_FILE))
            advice = ". Save it with s first" if rest.endswith(_SOME_FILE) else ""
            yield from appearance.wrapped(f"# {heading}{advice}", width, "muted", indent="# ")
            while len(rest) > width:
                cut = rest.rfind(" ", 0, width - 1) + 1 or width - 1
                yield appearance.text(rest[:cut] + "\\")
                rest = rest[cut:]
            yield appearance.text(rest)

    reader = Reader("The command that repeats it", write)
    reader.add_class("frameless")
    return reader
