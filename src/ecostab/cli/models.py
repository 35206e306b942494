"""`ecostab models`"""

import argparse

from ecostab.base.errors import InputError
from ecostab.base.text import printable
from ecostab.cli.output import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL|FILE")


def main(arguments: argparse.Namespace) -> int:
    out = Output(arguments.ascii)
    if arguments.model:
        _describe(arguments.model, out)
    else:
        _list_all(out)
    return 0


def _list_all(out: Output) -> None:
    from ecostab.models import get_model, model_names
    from ecostab.models.typed import OWN
    from ecostab.runs.library import list_presets, list_saved

    presets = list_presets()
    for name in model_names():
        try:
            model = get_model(name)
        except InputError as error:
            out.notice(str(error))
            continue
        out.line(f"{name} ({model.citation})")
        out.paragraph(model.question, "  ")
        for preset in presets:
            if preset.model == name:
                out.line(f"    {preset.name:<30}{preset.title}")
        out.line()
    if own := [entry for entry in list_saved() if entry.model == OWN]:
        out.line("Your own equations")
        for entry in own:
            out.line(f"    {entry.name:<29} {entry.title or printable(str(entry.path))}")
        out.line()
    out.line("`ecostab models MODEL` describes one, and `ecostab show PRESET` draws a figure.")


def _describe(name: str, out: Output) -> None:
    from ecostab.api.sources import load
    from ecostab.models.typed import TypedModel
    from ecostab.runs.editing import editor_text
    from ecostab.runs.library import list_presets
    from ecostab.runs.values import describe_range, format_value

    spec = load(name).definition
    model = spec.model
    out.line(f"{model.name} ({model.citation})")
    out.paragraph(model.question)
    out.line()
    equations = editor_text(spec) if isinstance(model, TypedModel) else model.equations
    for equation in equations.removesuffix("\n[observe]\n").splitlines():
        out.line(f"  {printable(equation)}".rstrip())
    sections = {
        "Parameters": [
            (f"{p.name}={format_value(p.default)}", f"{p.help} ({describe_range(p)})")
            for p in model.parameters
        ],
        "Options for a file": [
            (f"{p.name}.{name}=", text)
            for p in model.parameters
            for name, text in p.options.items()
        ],
        "Metrics": [(metric.name, f"{metric.help} ({metric.kind})") for metric in model.metrics],
        "Presets": [
            (preset.name, f"{preset.title}. {preset.note}") for preset in list_presets(model.name)
        ],
    }
    for heading, entries in sections.items():
        if entries:
            out.line()
            out.line(heading)
            width = max(len(term) for term, _ in entries) + 4
            for term, meaning in entries:
                out.paragraph(meaning, " " * width, f"  {term}".ljust(width))
