"""`ecostab models`"""

import argparse

from ecostab.base.errors import InputError
from ecostab.cli.output import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL")


def main(arguments: argparse.Namespace) -> int:
    out = Output(arguments.ascii)
    if arguments.model:
        _describe(arguments.model, out)
    else:
        _list_all(out)
    return 0


def _list_all(out: Output) -> None:
    from ecostab.models import get_model, model_names
    from ecostab.runs.library import list_presets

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
    out.line("`ecostab models MODEL` describes one, and `ecostab show PRESET` draws a figure.")


def _describe(name: str, out: Output) -> None:
    from ecostab.models import get_model
    from ecostab.runs.library import list_presets
    from ecostab.runs.values import describe_range, format_value

    model = get_model(name)
    out.line(f"{model.name} ({model.citation})")
    out.paragraph(model.question)
    out.line()
    for equation in model.equations.splitlines():
        out.line(f"  {equation}")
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
            (preset.name, f"{preset.title}. {preset.note}") for preset in list_presets(name)
        ],
    }
    for heading, entries in sections.items():
        if entries:
            out.line()
            out.line(heading)
            width = max(len(term) for term, _ in entries) + 4
            for term, meaning in entries:
                out.paragraph(meaning, " " * width, f"  {term}".ljust(width))
