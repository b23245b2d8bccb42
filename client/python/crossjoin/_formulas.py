"""The columns and the matrices that formulas name, as the message has them."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from crossjoin import _native
from crossjoin._numbers import to_decimal
from crossjoin._tables import Table, is_missing

Fields = dict[str, Any]
Formulas = str | Iterable[str]


def listed(formulas: Any) -> list[Any]:
    """One, several or none."""
    several = isinstance(formulas, Iterable) and not isinstance(formulas, str)
    return [] if formulas is None else list(formulas) if several else [formulas]


def cell_text(value: Any) -> str:
    """A list becomes its values with bars between them, and a missing value becomes a blank."""
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        return "|".join(sorted(map(cell_text, value)))
    if is_missing(value):
        return ""
    return to_decimal(int(value)) if isinstance(value, numbers.Integral | np.bool_) else str(value)


def column_of(tables: Sequence[Table], name: Any, blank: Any) -> list[Any]:
    """The items of a table that lacks the column have the blank value."""
    if not any(name in table.names for table in tables):
        known = dict.fromkeys(repr(each) for table in tables for each in table.names)
        raise ValueError(f"there is no column {name!r}; the table has {', '.join(known) or 'none'}")
    return [
        value
        for table in tables
        for value in (table[name] if name in table.names else [blank] * len(table.columns[0]))
    ]


def with_columns(rows: Fields, tables: Sequence[Table], formulas: Iterable[str]) -> Fields:
    """A constrained space that also has the columns of these formulas, and the names of the rest.

    Each table is sent once, however many lists it serves.
    """
    names = {str(name): name for table in tables for name in table.names}
    texts = list(formulas)
    wanted = {*texts, *_native.columns_in([each for each in texts if each not in names])}
    length = sum(len(table.columns[0]) for table in tables if table.columns)
    columns = {each["name"]: each | {"values": each["values"][:length]} for each in rows["columns"]}
    for text, name in names.items():
        column = columns.setdefault(text, {"name": text, "values": []})
        if text in wanted and not column["values"]:
            values = column_of(tables, name, ...)
            blank = "" if any(isinstance(each, str) for each in values) else "0"
            column["values"] = [blank if each is ... else cell_text(each) for each in values]
            column["lists"] = column.get("lists") or any(
                isinstance(each, list | tuple | set | frozenset | np.ndarray) for each in values
            )
    return rows | {"columns": list(columns.values())}


def _labels(given: Iterable[Any]) -> list[str]:
    return list(map(str, given))


def _matrix(name: str, given: Any) -> Fields:
    labels: Fields = {}
    if (table := Table.of(given)) is not None or isinstance(given, Mapping):
        table = table or Table.of_items(given)
        names, columns = table.names, [np.asarray(each) for each in table.columns]
        if hasattr(given, "iloc"):
            labels["row_labels"] = _labels(given.index)
        elif columns and len(columns[0]) and isinstance(columns[0][0], str):
            labels["row_labels"], names, columns = _labels(columns[0]), names[1:], columns[1:]
        labels["column_labels"] = _labels(names)
    else:
        array = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
        if array.ndim not in (1, 2):
            raise ValueError(f"matrix {name!r} must have two dimensions, not {array.ndim}")
        columns = [array] if array.ndim == 1 else list(array.T)
    if columns and all(each.dtype == np.float64 for each in columns):
        values: Fields = {"doubles": np.ascontiguousarray(np.column_stack(columns))}
    else:
        values = {"values": [cell_text(x) for row in zip(*columns, strict=True) for x in row]}
    return {"name": name, "values": {"columns": len(columns), **values}, **labels}


def matrices_of(matrices: Mapping[str, Any]) -> list[Fields]:
    return [_matrix(name, given) for name, given in matrices.items()]


def number_of(text: str) -> Decimal | None:
    return Decimal(text) if text else None
