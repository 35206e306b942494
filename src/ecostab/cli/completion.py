"""`ecostab completion`"""

import argparse
import shlex
from pathlib import Path

from ecostab.cli.parser import add_command_arguments, top_parser

_HOW_TO_INSTALL = """\
To install it, and again after an upgrade:
  ecostab completion bash > ~/.local/share/bash-completion/completions/ecostab
  ecostab completion zsh > DIR/_ecostab    (DIR is any folder in $fpath)
  ecostab completion fish > ~/.config/fish/completions/ecostab.fish"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish"))
    parser.epilog, parser.formatter_class = _HOW_TO_INSTALL, argparse.RawDescriptionHelpFormatter


def main(arguments: argparse.Namespace) -> int:
    import shtab

    from ecostab.cli.main import COMMANDS
    from ecostab.models import model_names
    from ecostab.runs.library import preset_paths

    models, presets = list(model_names()), list(preset_paths())
    parser = top_parser(COMMANDS)
    first_words = parser.add_subparsers()
    for name, summary in COMMANDS.items():
        command = first_words.add_parser(name, help=summary)
        add_command_arguments(command, name)
        for action in command._actions:
            if action.dest in ("model", "models"):
                action.choices = models
            elif action.dest == "source" and name not in ("cancel", "analyze"):
                vars(action)["complete"] = _SOURCES
            elif _takes_a_file(action):
                vars(action)["complete"] = shtab.FILE
    for name in (*models, *presets):
        first_words.add_parser(name, help="open it in the explorer", add_help=False)
    function = _sources_function(arguments.shell, [*models, *presets])
    print(shtab.complete(parser, arguments.shell, preamble=function))
    return 0


_SOURCES = {"bash": "_ecostab_sources", "zsh": "_ecostab_sources", "fish": "(_ecostab_sources)"}


def _sources_function(shell: str, names: list[str]) -> str:
    """A shell function that offers these names, and files."""
    words = shlex.join(names)
    return {
        "bash": f'_ecostab_sources() {{ compgen -W {shlex.quote(words)} -f -- "$1"; }}',
        "zsh": f"_ecostab_sources() {{ compadd -- {words}; _files }}",
        "fish": f"function _ecostab_sources; printf '%s\\n' {words}; "
        "__fish_complete_path (commandline -ct); end",
    }[shell]


def _takes_a_file(action: argparse.Action) -> bool:
    return action.type is Path or "FILE" in str(action.metavar)
