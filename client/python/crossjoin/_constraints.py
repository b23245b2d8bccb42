"""Sums, quotas and conflicts on a space, and its best rows."""

import dataclasses
import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from crossjoin._notebook import html_table
from crossjoin._numbers import Number, to_decimals
from crossjoin._solvers import Fields, Runner, Watcher, solve
from crossjoin._spaces import FilteredSpace, Rows
from crossjoin._spelling import Positions, Row
from crossjoin._tables import is_missing

Range = Number | tuple[Number | None, Number | None]
Sums = Mapping[Any, Range]
Quotas = Mapping[Any, Range]


@dataclass(frozen=True, repr=False)
class ConstrainedSpace(FilteredSpace):
    """What `where` gives. `best_rows` finds its best rows."""

    _tables: tuple[Any, ...] = ()  # for each list


def _ends(limits: Range) -> tuple[Any, Any]:
    least, most = limits if isinstance(limits, tuple | list) else (limits, limits)
    return least, most


def _column(tables: Sequence[Any], name: Hashable, blank: Any) -> list[Any]:
    """The items of a table that lacks the column have the blank value."""
    if not any(name in table for table in tables):
        known = dict.fromkeys(repr(each) for table in tables for each in table)
        raise ValueError(f"there is no column {name!r}; the table has {', '.join(known) or 'none'}")
    return [
        value
        for table in tables
        for value in (
            _values(table[name]) if name in table else [blank] * len(table[next(iter(table))])
        )
    ]


def _values(column: Any) -> Iterable[Any]:
    """Through NumPy, so that a float32 keeps its own shortest decimal."""
    values: Iterable[Any] = column.to_numpy() if hasattr(column, "to_numpy") else column
    return values


def _sum(tables: Sequence[Any], name: Hashable, limits: Range) -> tuple[Fields, Fields]:
    """The column, and the constraint on it."""
    *values, least, most = to_decimals([*_column(tables, name, 0), *_ends(limits)])
    return {"name": str(name), "values": values}, {
        "column": str(name),
        "least": least,
        "most": most,
    }


def _quotas(tables: Sequence[Any], quotas: Quotas) -> tuple[list[Fields], list[Fields]]:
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
        if least is not None and most is not None and least > most:
            raise ValueError(f"the range {least}..{most} for the quota on {key!r} is empty")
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
    space: Rows, table: Any, sums: Sums, quotas: Quotas, conflicts: Iterable[tuple[Any, Any]]
) -> ConstrainedSpace:
    ((family, fields),) = space._message.items()
    if (
        isinstance(space, FilteredSpace)
        or space._ranks.step != 1
        or not ("n" in fields or "lengths" in fields)
    ):
        raise ValueError(
            "only combinations, permutations and products take constraints, all at once"
        )
    lengths = fields["lengths"] if family == "product" else [fields["n"]]
    given = [] if table is None else table if isinstance(table, list | tuple) else [table]
    tables = tuple(itertools.islice(itertools.cycle(given), len(lengths)))
    for number, (each, length) in enumerate(zip(tables, lengths, strict=False)):
        if any(len(each[name]) != length for name in each):
            raise ValueError(f"table {number} must have {length} rows, one for each item")
    lists = list(itertools.islice(itertools.cycle(space._spelling.lists), len(lengths)))
    text_columns, quota_messages = _quotas(tables, quotas)
    totals = [_sum(tables, name, limits) for name, limits in sums.items()]
    message = {
        "constrained": {
            "space": space._message,
            "columns": [column for column, _ in totals] + text_columns,
            "sums": [constraint for _, constraint in totals],
            "quotas": quota_messages,
            "conflicts": _conflicts(lists or [range(length) for length in lengths], conflicts),
        }
    }
    constrained = ConstrainedSpace(message, space._ranks, space._spelling, space._server, tables)
    constrained._source().ranks()  # refuses bad constraints now
    return constrained


@dataclass(frozen=True)
class Ranking:
    """The best rows first, with their exact scores. With the status "infeasible" there are none."""

    status: str
    rows: list[Row]
    scores: list[Decimal]
    bound: float  # no row scores better
    seconds: float

    @staticmethod
    def of(result: Fields) -> "Ranking":
        found = result.get("solution", {}).get("ranking", {}).get("rows", [])
        rows, scores = (
            [tuple(row["cells"]) for row in found],
            [Decimal(row["score"]) for row in found],
        )
        return Ranking(result["status"], rows, scores, result["bound"], result["seconds"])

    def _repr_html_(self) -> str:
        shown = list(zip(self.scores, self.rows, strict=True))[:20]
        return html_table(f"{len(self.rows)} best rows: {self.status}", ("score", "row"), shown)


def best_rows(
    space: ConstrainedSpace,
    *,
    maximize: Hashable = None,
    minimize: Hashable = None,
    top: int = 1,
    time_limit: float | None = None,
    gap: float = 0,
    progress: Watcher = False,
    server: Runner = None,
) -> Ranking:
    """The `top` rows of `space.where(table, ...)` with the best sums in a column, ties by rank."""
    if (maximize is None) == (minimize is None):
        raise ValueError("give either maximize or minimize")
    if not isinstance(space, ConstrainedSpace) or not space._is_whole():
        raise ValueError("the space must come from where(table, ...), and be no slice or shard")
    if top < 1:
        raise ValueError("top must be at least 1")
    column, _ = _sum(space._tables, minimize if maximize is None else maximize, (None, None))
    rows = space._message["constrained"]
    others = [each for each in rows["columns"] if each["name"] != column["name"]]
    problem = {
        "rows": rows | {"columns": [*others, column]},
        "column": column["name"],
        "minimize": maximize is None,
        "top": top,
    }
    runner = space._server if server is None else server

    def read(result: Fields) -> Ranking:
        found = Ranking.of(result)
        return dataclasses.replace(found, rows=list(map(space._spelling.row, found.rows)))

    return solve({"best_rows": problem}, read, time_limit, gap, progress, runner)
