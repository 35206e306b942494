"""A typed model once it is parsed: its definitions, rules, starts and parameters."""

import graphlib
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Literal

from ecostab.analysis.ensemble import Conditions
from ecostab.base.errors import InputError
from ecostab.base.text import quoted
from ecostab.models.typed.draws import DRAWS
from ecostab.models.typed.functions import FUNCTIONS
from ecostab.models.typed.operations import SUMMARIES, argument_names, check_call, nearest
from ecostab.models.typed.source import Source
from ecostab.models.typed.syntax import (
    Statement,
    Term,
    Text,
    TextError,
    parse_expression,
    parse_statements,
)

MOST_OPERATIONS = 2000

BUILT_IN_NAMES = {"t": "time", "pi": "π"}
SHARED_PARAMETERS = Conditions._fields
"""The parameters that every model has, which equations may use too."""


class ParsedModel:
    """The statements of a model by name, checked as far as can be without knowing its sizes.

    In `A = eye(S)` and `dN/dt = r - A @ N`, A is a definition, N is a variable with a rule and a
    start, and S and r are parameters, because nothing defines them.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.definitions: dict[str, Term] = {}
        self.rules: dict[str, Statement] = {}
        text = Text("equations", "", source.equations)
        for statement in parse_statements(text):
            self._add(statement)
        if not self.rules:
            raise TextError("there is no variable: write dX/dt = … or X' = …", text, 0)
        self.starts, self.observed = (
            {name: parse_expression(text) for name, text in source.texts(part).items()}
            for part in ("start", "observe")
        )
        self.summaries = {
            name: term.word
            for name, term in self.observed.items()
            if term.kind == "call" and term.word in SUMMARIES and len(term.operands) == 1
        }
        """For each `[observe]` entry that is written `sd(x)` or `cv(x)`, which of the two."""
        self.observed |= {name: self.observed[name].operands[0] for name in self.summaries}
        self._check_variables()
        self._check_calls()
        self.order = self._ordered()
        """The definitions and variables, each after those that its value or its start uses."""

    @property
    def time(self) -> Literal["continuous", "discrete"]:
        first = next(iter(self.rules.values()))
        return "discrete" if first.kind == "discrete" else "continuous"

    @cached_property
    def terms(self) -> list[Term]:
        """Every term, in the order of the text."""
        rules = (rule.value for rule in self.rules.values())
        written = sorted([*self.definitions.values(), *rules], key=lambda term: term.offset)
        roots = [*written, *self.starts.values(), *self.observed.values()]
        return [term for root in roots for term in root.walk()]

    @cached_property
    def parameters(self) -> dict[str, Term]:
        """The parameters, each with its first use. They are the names that nothing defines."""
        defined = {*BUILT_IN_NAMES, *self.definitions, *self.rules, *self.source.data}
        found: dict[str, Term] = {}
        for term in self.terms:
            if term.kind == "name" and term.word not in defined:
                found.setdefault(term.word, term)
        return found

    @cached_property
    def is_random(self) -> bool:
        draws = (DRAWS.get(term.word) for term in self.terms if term.kind == "call")
        return any(draw and draw.result != "levels" for draw in draws)

    @cached_property
    def size_parameters(self) -> frozenset[str]:
        """The parameters that are themselves a size, as S is in `ones(S)`, and so are whole."""
        named = {term.word for term in self.passed_as("S") if term.kind == "name"}
        return frozenset(named & set(self.parameters))

    @cached_property
    def affecting_sizes(self) -> tuple[str, ...]:
        """The parameters on which any size depends, as n in `ones(2*n)`."""
        pending, seen = list(self.passed_as("S")), set()
        while pending:
            for term in _names_in(pending.pop(), inside_size=False):
                if term.word not in seen and term.word in self.definitions:
                    pending.append(self.definitions[term.word])
                seen.add(term.word)
        return tuple(name for name in self.parameters if name in seen)

    def passed_as(self, name: str) -> Iterator[Term]:
        """The expressions that any call gives for an argument of this name, such as `S`."""
        for term in self.terms:
            if term.kind == "call":
                for argument, operand in zip(argument_names(term), term.operands, strict=False):
                    if argument == name:
                        yield operand

    def check_parameters(self, given: Collection[str]) -> None:
        """Refuse a name that has no value, and a value for a name that is something else."""
        for name in given:
            if meaning := self._meaning(name):
                raise InputError(f"{quoted(name)} is {meaning}, so it is no parameter", name)
        for name, term in self.parameters.items():
            if name not in given and name not in SHARED_PARAMETERS:
                unused = [
                    other for other in given if other not in {*self.parameters, *SHARED_PARAMETERS}
                ]
                used = [*given, *self.definitions, *self.rules, *self.source.data, *BUILT_IN_NAMES]
                raise term.error(
                    f"unknown name {quoted(name)} (a parameter needs a value in [parameters]); "
                    f"did you mean {quoted(nearest(name, [*unused, *used]))}?"
                )

    def _meaning(self, name: str) -> str | None:
        """What a name stands for already, in words for an error, or None if it is free."""
        meanings = (
            (BUILT_IN_NAMES, BUILT_IN_NAMES.get(name)),
            (self.rules, "already a variable"),
            (self.definitions, "already defined in the equations"),
            (self.source.data, "already in [data]"),
        )
        return next((meaning for names, meaning in meanings if name in names), None)

    def _add(self, statement: Statement) -> None:
        kind, name, value = statement
        if meaning := self._meaning(name.word):
            raise name.error(f"{quoted(name.word)} is {meaning}, so it cannot be defined here")
        if name.word in SHARED_PARAMETERS:
            raise name.error(f"{name.word} belongs to the simulation: set it in [parameters]")
        if kind == "definition":
            self.definitions[name.word] = value
        elif self.rules and kind != self.time:
            raise name.error("a model cannot mix flows (dX/dt = …) with maps (X' = …)")
        else:
            self.rules[name.word] = statement

    def _check_variables(self) -> None:
        for name in (*self.starts, *self.source.abiotic):
            if name not in self.rules:
                hint = f"did you mean {quoted(nearest(name, self.rules))}?"
                if name in self.starts:
                    raise self.starts[name].error(f"there is no variable {quoted(name)}; {hint}")
                raise InputError(f"abiotic: there is no variable {quoted(name)}; {hint}", "abiotic")
        for name, rule in self.rules.items():
            if name not in self.starts:
                raise rule.name.error(
                    f"the variable {quoted(name)} has no start: add {name} = 1 under [start]"
                )
        for name in self.source.data:
            if name in BUILT_IN_NAMES or name in SHARED_PARAMETERS:
                raise InputError(f"[data] {quoted(name)} has a meaning already: rename it")

    def _check_calls(self) -> None:
        operations = [term for term in self.terms if term.kind in ("call", "operator")]
        if len(operations) > MOST_OPERATIONS:
            raise operations[MOST_OPERATIONS].error(
                f"the model has more than the limit of {MOST_OPERATIONS:,} operations; "
                "vectors and matrices need fewer"
            )
        for term in operations:
            if term.kind == "call":
                check_call(term, [*FUNCTIONS, *DRAWS])

    def _ordered(self) -> list[str]:
        values = self.definitions | self.starts
        needs = {
            name: [term.word for term in _names_in(value) if term.word in values]
            for name, value in values.items()
        }
        try:
            return list(graphlib.TopologicalSorter(needs).static_order())
        except graphlib.CycleError as error:
            circle = error.args[1][::-1]
        names = [f"the start of {name}" if name in self.starts else name for name in circle]
        path = " → ".join(names if len(names) < 9 else [*names[:4], "…", *names[-2:]])
        use = next(term for term in _names_in(values[circle[0]]) if term.word == circle[1])
        raise use.error(f"the definition is circular: {path}")


def _names_in(root: Term, inside_size: bool = True) -> list[Term]:
    """The names in an expression, with or without those that are only passed to `size`."""
    terms = root.walk(lambda term: inside_size or term.word != "size")
    return [term for term in terms if term.kind == "name"]
