"""Sums, quotas and conflicts on a space, as the message that states them."""

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from crossjoin._formulas import Fields, cell_text, column_of, matrices_of, with_columns
from crossjoin._numbers import Number, to_decimals
from crossjoin._rows import RowSource
from crossjoin._spelling import BlockSpelling, Positions
from crossjoin._tables import Table, is_missing

Range = Number | tuple[Number | None, Number | None]
Sums = Mapping[Any, Range]
Quotas = Mapping[Any, Range]

_VERSION_FENCE = "(this request needs a newer server)"  # see wire/space_mapping.h


def _ends(limits: Range) -> tuple[Any, Any]:
    least, most = limits if isinstance(limits, tuple | list) else (limits, limits)
    return least, most


def sum_of(tables: Sequence[Table], name: Hashable, limits: Range) -> tuple[Fields, Fields]:
    """The column, and the constraint on it."""
    *values, least, most = to_decimals([*column_of(tables, name, 0), *_ends(limits)])
    return {"name": str(name), "values": values}, {
        "column": str(name),
        "least": least,
        "most": most,
    }


def _quotas(
    tables: Sequence[Table], quotas: Quotas, texts: dict[Hashable, Fields]
) -> tuple[list[Fields], list[Fields]]:
    """Values go as their numbers, so they are equal just where Python finds them so.

    Those of the columns in `texts`, which hold lists or fill slots, go as they are.
    """
    codes: dict[Any, str] = {}
    columns = dict(texts)
    messages = []
    for key, limits in quotas.items():
        name, *value = key if isinstance(key, tuple) else (key,)
        if name not in columns:
            values = [
                "" if is_missing(each) or each == "" else codes.setdefault(each, str(len(codes)))
                for each in column_of(tables, name, None)
            ]
            columns[name] = {"name": f"{name} (as text)", "values": values}
        least, most = _ends(limits)
        message = {"column": columns[name]["name"], "least": least, "most": most}
        if value:
            code = codes.setdefault(value[0], str(len(codes)))
            message["value"] = cell_text(value[0]) if name in texts else code
        messages.append(message)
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


def item_lists(space: RowSource) -> list[Sequence[Any]]:
    """The items of each list or factor; one list, unless it is a product or a cross-join."""
    if lists := getattr(space, "_lists", ()):
        return list(lists)
    if factors := getattr(space, "_factors", ()):
        return [items for factor in factors for items in item_lists(factor)]
    ((family, fields),) = space._message.items()
    if family == "constrained":
        ((family, fields),) = fields["space"].items()
    lengths = fields.get(
        "lengths", [fields.get("n", 0) + (family in ("partitions", "compositions"))]
    )
    named = space._spelling.lists
    return list(itertools.islice(itertools.cycle(named), len(lengths))) or list(map(range, lengths))


@dataclass(frozen=True)
class Constraints:
    """The arguments of `where`."""

    tables: Sequence[Table]
    conditions: list[str]
    sums: Sums
    quotas: Quotas
    conflicts: Iterable[tuple[Any, Any]]
    matrices: Mapping[str, Any]
    include: Iterable[Any]
    slots: Mapping[Any, Iterable[Any]]
    list_columns: list[Any]

    def on(self, space: RowSource) -> Fields:
        lists = item_lists(space)
        tables = list(itertools.islice(itertools.cycle(self.tables), len(lists)))
        of_parts = {"partitions", "compositions"} & set(space._message)
        for number, (table, items) in enumerate(zip(tables, lists, strict=False)):
            if not of_parts and any(len(column) != len(items) for column in table.columns):
                raise ValueError(f"table {number} must have {len(items)} rows, one for each item")

        texts = {
            name: {
                "name": f"{name} (as text)",
                "values": list(map(cell_text, column_of(tables, name, None))),
                "lists": name in self.list_columns,
            }
            for name in [*self.list_columns, *self.slots]
        }
        text_columns, quotas = _quotas(tables, self.quotas, texts)
        totals = [sum_of(tables, name, limits) for name, limits in self.sums.items()]
        lists_named = [texts[name] | {"name": str(name)} for name in self.list_columns]
        rows = {
            "space": space._message,
            "columns": [column for column, _ in totals] + text_columns + lists_named,
            "sums": [constraint for _, constraint in totals],
            "quotas": quotas,
            "conflicts": _conflicts(lists, self.conflicts),
            "included": _included(lists, self.include),
            "slots": [
                {"column": texts[name]["name"], "slots": list(map(cell_text, slots))}
                for name, slots in self.slots.items()
            ],
            "where": self.conditions,
            "matrices": matrices_of(self.matrices),
        }
        if rows["where"] or rows["included"] or rows["slots"] or lists_named:
            rows["columns"] = [*rows["columns"], {"name": _VERSION_FENCE, "values": []}]
        named = space._spelling.lists and not isinstance(space._spelling, BlockSpelling)
        if self.matrices and named:
            rows["item_names"] = list(map(str, itertools.chain(*lists)))
        return with_columns(rows, self.tables, self.conditions) if self.conditions else rows


def _included(lists: Sequence[Sequence[Any]], items: Iterable[Any]) -> list[int]:
    wanted = list(items)
    positions = Positions(list(itertools.chain(*lists)) if wanted else ())
    for item in wanted:
        if len(found := positions.of(item)) != 1:
            raise ValueError(f"include names {item!r}, which must be one item, not {len(found)}")
    return [positions.of(item)[0] for item in wanted]
