"""Species and plots whose names are written in several ways, such as `Poa` and `poa`."""

from dataclasses import replace

import numpy as np

from ecostab.base.text import quoted
from ecostab.tables.labels import combinations
from ecostab.tables.names import other_spellings
from ecostab.tables.options import one_of
from ecostab.tables.roles import Roles
from ecostab.tables.table import Table


def settle_spellings(roles: Roles) -> Table:
    """The table under the option `spellings`. Without it, doubt raises `InputError`.

    Names such as `N` and `n` are surely two if some rows differ in nothing else.
    """
    choice = one_of("spellings", roles.options.get("spellings"), "merge", "keep")
    table = roles.table
    for column in (*roles["species"], *roles["group"], *roles["plot"]):
        if choice == "keep" or column >= table.own or not table.holds_text(column):
            continue
        labels = table.labels(column)
        commonest_first = np.argsort(-np.bincount(labels.codes.ravel()), kind="stable")
        if not (usual := other_spellings(labels.names[index] for index in commonest_first)):
            continue
        merged = _respelled(table, column, usual)
        if choice == "merge":
            table = merged
        elif not roles["abundance"] or _repeats(roles, table) or not _repeats(roles, merged):
            name = next(iter(usual))
            raise table.error(
                f"{quoted(name)} may be a spelling of {quoted(usual[name])}; add --spellings merge "
                "if so, or --spellings keep",
                int(labels.among({name}).argmax()),
                column,
            )
    return table


def _respelled(table: Table, column: int, usual: dict[str, str]) -> Table:
    labels, codes = table.labels(column), table.codes.copy()
    codes[:, column] = len(table.texts) + labels.codes[:, 0]
    names = np.array([usual.get(name, name) for name in labels.names], table.texts.dtype)
    took = [f"{quoted(name)} for {quoted(first)}" for name, first in usual.items()]
    note = f"Took {', '.join(took[:20])}{' and so on' if took[20:] else ''}."
    texts = np.concatenate([table.texts, names])
    return replace(table, texts=texts, codes=codes, notes=(*table.notes, note))


def _repeats(roles: Roles, table: Table) -> bool:
    """Whether any two rows have the same time, species, group and plot."""
    columns = (*roles["time"], *roles["species"], *roles["group"], *roles["plot"])
    cells = combinations(*(table.labels(column).codes for column in columns))
    return cells.count < cells.codes.size
