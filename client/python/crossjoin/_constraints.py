"""Sums, quotas and conflicts on a space, as the message that states them."""

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from crossjoin._numbers import Number, to_decimals
from crossjoin._rows import RowSource
from crossjoin._spelling import Positions
from crossjoin._tables import Table, is_missing

Fields = dict[str, Any]
Range = Number | tuple[Number | None, Number | None]
Sums = Mapping[Any, Range]
Quotas = Mapping[Any, Range]


def _ends(limits: Range) -> tuple[Any, Any]:
    least, most = limits if isinstance(limits, tuple | list) else (limits, limits)
    return least, most


def _column(tables: Sequence[Table], name: Hashable, blank: Any) -> list[Any]:
    """The items of a table that lacks the column have the blank value."""
    if not any(name in table.names for table in tables):
        known = dict.fromkeys(repr(each) for table in tables for each in table.names)
        raise ValueError(f"there is no column {name!r}; the table has {', '.join(known) or 'none'}")
    return [
        value
        for table in tables
        for value in (table[name] if name in table.names else [blank] * len(table.columns[0]))
    ]


def sum_of(tables: Sequence[Table], name: Hashable, limits: Range) -> tuple[Fields, Fields]:
    """The column, and the constraint on it."""
    *values, least, most = to_decimals([*_column(tables, name, 0), *_ends(limits)])
    return {"name": str(name), "values": values}, {
        "column": str(name),
        "least": least,
        "most": most,
    }


def _quotas(tables: Sequence[Table], quotas: Quotas) -> tuple[list[Fields], list[Fields]]:
    """Values go as their numbers, so they are equal just where Python finds them so."""
    codes: dict[Any, str] = {}
    columns: dict[Hashable, Fields] = {}
    messages = []
    for key, limits in quotas.items():
        name, *value = key if isinstance(key, tuple) else (key,)
        if name not in columns:
            values = [
                "" if is_missing(each) or each == "" else codes.setdefault(each, str(len(codes)))
                for each in _column(tables, name, None)
            ]
            columns[name] = {"name": f"{name} (as text)", "values": values}
        least, most = _ends(limits)
        message = {"column": columns[name]["name"], "least": least, "most": most}
        messages.append(
            message | {"value": codes.setdefault(value[0], str(len(codes)))} if value else message
        )
    return list(columns.values()), messages


def _conflicts(lists: Sequence[Sequence[Any]], pairs: Iterable[tuple[Any, Any]]) -> list[int]:
    """An item stands for every equal one, in every list."""
    pairs = list(pairs)
    positions = Positions(list(itertools.chain(*lists)) if pairs else ())
    found: list[int] = []
    for a, b in pairs:
        for item in (a, b):
            if not positions.of(item):
                raise ValueError(f"a conflict names {item!r}, which is not an item")
        found.extend(itertools.chain(*itertools.product(positions.of(a), positions.of(b))))
    return found


def constrain(
    space: RowSource, table: Any, sums: Sums, quotas: Quotas, conflicts: Iterable[tuple[Any, Any]]
) -> tuple[Fields, tuple[Table, ...]]:
    """The message, and a table for each list."""
    ((family, fields),) = space._message.items()
    if not ("n" in fields or "lengths" in fields):
        raise ValueError("only combinations, permutations and products take constraints")
    lengths = fields["lengths"] if family == "product" else [fields["n"]]
    given = [] if table is None else table if isinstance(table, list | tuple) else [table]
    tables = tuple(itertools.islice(itertools.cycle(map(Table.of_items, given)), len(lengths)))
    for number, (each, length) in enumerate(zip(tables, lengths, strict=False)):
        if any(len(column) != length for column in each.columns):
            raise ValueError(f"table {number} must have {length} rows, one for each item")
    lists = list(itertools.islice(itertools.cycle(space._spelling.lists), len(lengths)))
    text_columns, quota_messages = _quotas(tables, quotas)
    totals = [sum_of(tables, name, limits) for name, limits in sums.items()]
    message = {
        "constrained": {
            "space": space._message,
            "columns": [column for column, _ in totals] + text_columns,
            "sums": [constraint for _, constraint in totals],
            "quotas": quota_messages,
            "conflicts": _conflicts(lists or [range(length) for length in lengths], conflicts),
        }
    }
    return message, tables
