"""The one registry of what keys do. It feeds the keys, the footer, the help and the palette."""

import functools
import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

_Method = TypeVar("_Method", bound=Callable[..., Any])

_KEY_NAMES = {
    "left": "←",
    "right": "→",
    "up": "↑",
    "down": "↓",
    "escape": "Esc",
    "pageup": "PgUp",
    "pagedown": "PgDn",
}


class ActionProvider(Protocol):
    """An object with methods marked by `Action`."""

    HEADING: str
    """What its keys are listed under in the help."""


@dataclass(frozen=True)
class Action:
    """A decorator that binds a method to keys. A method may have several."""

    keys: str | Mapping[str, Any]
    """Keys that do the same, as in "left h", or groups of those that each pass an argument."""
    help: str
    """Where the groups differ, it has a word for each, as in "the {next|previous} plot"."""
    footer: str = ""
    rank: int = 0
    """Its label is shown in the footer while there is room, lower ranks first."""
    focused: bool = False
    when: Callable[[Any], object] = lambda provider: True
    """It is available only where this holds of its provider, which if `focused` has the focus."""
    takes_text: bool = False
    """If it is refused, the text typed next is discarded, and not run as keys."""

    def __call__(self, method: _Method) -> _Method:
        method.__dict__["actions"] = [self, *method.__dict__.get("actions", ())]
        return method

    @property
    def groups(self) -> dict[str, tuple[Any, ...]]:
        """Each group of keys, with its arguments for the method."""
        if isinstance(self.keys, str):
            return {self.keys: ()}
        return {group: (argument,) for group, argument in self.keys.items()}

    def described(self, group: int | None = None) -> str:
        """What one group of keys does, or all of them."""

        def choose(match: re.Match[str]) -> str:
            words = match[1].split("|")
            return f"{', '.join(words[:-1])} or {words[-1]}" if group is None else words[group]

        text = re.sub(r"{(.*?)}", choose, self.help)
        return text[0].upper() + text[1:]

    @property
    def shown_keys(self) -> str:
        return "/".join(key_name(group.split()[0]) for group in self.groups)


@dataclass(frozen=True)
class BoundAction:
    """An action bound to the method of one provider."""

    action: Action
    heading: str
    method: Callable[..., Any]

    def calls(self) -> Iterator[tuple[list[str], Callable[[], Any]]]:
        """Each group of keys, and what it does."""
        for group, arguments in self.action.groups.items():
            yield group.split(), functools.partial(self.method, *arguments)


def key_name(key: str) -> str:
    return _KEY_NAMES.get(key, key if len(key) == 1 else key.title())


@functools.cache
def actions_of(kind: type) -> list[tuple[str, Action]]:
    """A class's actions with their methods' names, as written, its own before its bases'."""
    found: dict[str, list[Action]] = {}
    for base in kind.__mro__:
        for name, member in vars(base).items():
            if inspect.isfunction(member) and hasattr(member, "actions"):
                found.setdefault(name, member.actions)
    return [(name, marked) for name, actions in found.items() for marked in actions]


def available_actions(providers: Iterable[ActionProvider], focus: object) -> list[BoundAction]:
    """The actions that apply now. Where two actions share a key, the earlier has it."""
    found: list[BoundAction] = []
    taken: set[str] = set()
    for provider in sorted(providers, key=lambda provider: provider is not focus):
        kind: type = type(provider)
        for name, marked in actions_of(kind):
            available = (provider is focus or not marked.focused) and marked.when(provider)
            if available and not set(marked.groups) <= taken:
                taken |= set(marked.groups)
                found.append(BoundAction(marked, provider.HEADING, getattr(provider, name)))
    return found
