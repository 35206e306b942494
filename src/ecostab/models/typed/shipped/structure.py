"""The parameter that chooses a shipped model's network: a word, or a file."""

import functools
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ecostab.base.errors import InputError, unknown
from ecostab.contract.declaration import Data, Parameter
from ecostab.models.typed.data import Array, load_array
from ecostab.models.typed.source import Source
from ecostab.tables.options import WEB_OPTIONS


class NetworkName(str):
    """A kind of network. Unlike a file, it can be swept."""

    def as_table(self) -> Any:
        return str(self)

    def describe(self) -> str:
        return "Each replicate draws a network of its own."


def structure_parameter(name: str, networks: Mapping[str, str]) -> Parameter:
    """The parameter, whose default is the first of the networks."""
    return Parameter(
        name, "", next(iter(networks)), "The kind of network, or a food web's file",
        choices=tuple(networks), basic=True, options=WEB_OPTIONS,
        load=functools.partial(_load, tuple(networks)),
    )  # fmt: skip


def _load(words: tuple[str, ...], written: Any) -> Data:
    if isinstance(written, str) and written in words:
        return NetworkName(written)
    try:
        return load_array(written, "web")
    except InputError:
        if isinstance(written, str) and re.fullmatch("[A-Za-z,]+", written):
            wrong = next(word for word in written.split(",") if word not in words)
            raise unknown("network or file", wrong, words) from None
        raise


def with_network(
    source: Source, networks: Mapping[str, str], chosen: NetworkName | Array
) -> Source:
    """The source with its first line, which defines the network W, for this choice."""
    rest = source.equations.partition("\n")[2]
    if isinstance(chosen, Array):
        return replace(source, equations=rest, data={"W": chosen})
    return replace(source, equations=f"W = {networks[chosen]}\n{rest}")
