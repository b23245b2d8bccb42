"""The best rows of a space."""

import ast
import dataclasses
import itertools
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from crossjoin._constraints import sum_of
from crossjoin._notebook import html_table
from crossjoin._requests import Fields, Request, Runner, Watcher, solver
from crossjoin._spaces import ConstrainedSpace
from crossjoin._spelling import Row, Spelling
from crossjoin._tables import Table


class ScoredRow(NamedTuple):
    score: Decimal
    row: Row


def legend_of(spelling: Spelling) -> Fields:
    """The items' names, which a server keeps with a detached job."""
    items = [
        x.item() if hasattr(x, "dtype") and not x.ndim else x
        for x in itertools.chain(*spelling.lists)
    ]
    starts = [0, *itertools.accumulate(map(len, spelling.lists))][:-1]
    literals = [] if all(type(each) is str for each in items) else list(map(ascii, items))
    names = [str(each).encode(errors="replace").decode() for each in items]
    return {"rows": starts, "names": names, "literals": literals}


def _item(name: str, literal: str | None) -> Any:
    try:
        return name if literal is None else ast.literal_eval(literal)
    except (ValueError, SyntaxError):
        return name


def spelling_in(legend: Fields) -> Spelling:
    """An item that has no literal comes back as its name."""
    items = list(
        itertools.starmap(_item, itertools.zip_longest(legend["names"], legend["literals"]))
    )
    return Spelling([items[a:b] for a, b in itertools.pairwise([*legend["rows"], len(items)])])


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
        ranking = Ranking(result["status"], rows, scores, result["bound"], result["seconds"])
        return ranking._spelled(spelling_in(result["legend"])) if result.get("legend") else ranking

    def _spelled(self, spelling: Spelling) -> "Ranking":
        return dataclasses.replace(self, rows=list(map(spelling.row, self.rows)))

    def __iter__(self) -> Iterator[ScoredRow]:
        return map(ScoredRow, self.scores, self.rows)

    def _repr_html_(self) -> str:
        shown = itertools.islice(self, 20)
        return html_table(f"{len(self.rows)} best rows: {self.status}", ("score", "row"), shown)


@solver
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
) -> Request[Ranking]:
    """The `top` rows of `space.where(table, ...)` with the best sums in a column, ties by rank."""
    if (maximize is None) == (minimize is None):
        raise ValueError("give either maximize or minimize")
    if not isinstance(space, ConstrainedSpace) or not space._is_whole():
        raise ValueError("the space must come from where(table, ...), and be no slice or shard")
    if top < 1:
        raise ValueError("top must be at least 1")
    column, _ = sum_of(
        list(map(Table.of_items, space._tables)),
        minimize if maximize is None else maximize,
        (None, None),
    )
    rows = space._message["constrained"]
    others = [each for each in rows["columns"] if each["name"] != column["name"]]
    problem = {
        "rows": rows | {"columns": [*others, column]},
        "column": column["name"],
        "minimize": maximize is None,
        "top": top,
    }
    runner = space._server if server is None else server

    return Request(
        {"best_rows": problem},
        lambda result: Ranking.of(result)._spelled(space._spelling),
        time_limit,
        gap,
        progress,
        runner,
        lambda: legend_of(space._spelling),
    )
