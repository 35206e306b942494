"""The one registry of what keys do. It feeds the keys, the footer, the help and the palette."""

import functools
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
    """An object with methods marked by `action`."""

    HEADING: str
    """What its keys are listed under in the help."""


@dataclass(frozen=True)
class Action:
    keys: Mapping[str, tuple[Any, ...]]
    """Groups of keys that do the same, as in "left h", each with its arguments for the method."""
    help: str
    """Where the groups differ, it has a word for each, as in "the {next|previous} plot"."""
    footer: str
    rank: int
    focused: bool
    when: Callable[[Any], object]
    takes_text: bool

    def described(self, group: int | None = None) -> str:
        """What one group of keys does, or all of them."""

        def choose(match: re.Match[str]) -> str:
            words = match[1].split("|")
            return f"{', '.join(words[:-1])} or {words[-1]}" if group is None else words[group]

        text = re.sub(r"{(.*?)}", choose, self.help)
        return text[0].upper() + text[1:]

    @property
    def shown_keys(self) -> str:
        return "/".join(key_name(group.split()[0]) for group in self.keys)


def action(
    keys: str | Mapping[str, Any],
    help: str,
    footer: str = "",
    rank: int = 0,
    focused: bool = False,
    when: Callable[[Any], object] = lambda provider: True,
    takes_text: bool = False,
) -> Callable[[_Method], _Method]:
    """Bind a method to keys, or to groups of keys that each pass it an argument.

    With a `footer` label it is shown there while there is room, lower ranks first. It needs its
    widget to have the focus if `focused`, and is available only `when` that holds of its provider.
    If one that `takes_text` is refused, the text typed next is discarded and not run as keys.
    """
    groups: dict[str, tuple[Any, ...]] = (
        {keys: ()} if isinstance(keys, str) else {key: (value,) for key, value in keys.items()}
    )

    def register(method: _Method) -> _Method:
        method.__dict__["action"] = Action(groups, help, footer, rank, focused, when, takes_text)
        return method

    return register


@dataclass(frozen=True)
class BoundAction:
    """An action bound to the method of one provider."""

    action: Action
    heading: str
    method: Callable[..., Any]

    def calls(self) -> Iterator[tuple[list[str], Callable[[], Any]]]:
        """Each group of keys, and what it does."""
        for group, arguments in self.action.keys.items():
            yield group.split(), functools.partial(self.method, *arguments)


def key_name(key: str) -> str:
    return _KEY_NAMES.get(key, key if len(key) == 1 else key.title())


@functools.cache
def actions_of(kind: type) -> dict[str, Action]:
    """A class's actions by method name, in the order written, its own before its bases'."""
    found: dict[str, Action] = {}
    for base in kind.__mro__:
        for name, member in vars(base).items():
            if isinstance(marked := getattr(member, "action", None), Action):
                found.setdefault(name, marked)
    return found


def available_actions(providers: Iterable[ActionProvider], focus: object) -> list[BoundAction]:
    """The actions that apply now. Where two actions share a key, the earlier has it."""
    found: list[BoundAction] = []
    taken: set[str] = set()
    for provider in sorted(providers, key=lambda provider: provider is not focus):
        kind: type = type(provider)
        for name, marked in actions_of(kind).items():
            available = (provider is focus or not marked.focused) and marked.when(provider)
            if available and not set(marked.keys) <= taken:
                taken |= set(marked.keys)
                found.append(BoundAction(marked, provider.HEADING, getattr(provider, name)))
    return found
