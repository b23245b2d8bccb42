"""Reductions of a space that the server runs: the best rows, counts and histograms.

Each takes a whole space, or what its `where` gives, and the arguments of every solver. With
`sample`, it runs on so many rows, drawn by `seed`, and its status is "sampled".
"""

import dataclasses
import itertools
import random
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from crossjoin._constraints import item_lists, sum_of
from crossjoin._formulas import Formulas, listed, number_of, with_columns
from crossjoin._legends import legend_of, spelling_in
from crossjoin._notebook import html_table
from crossjoin._requests import Fields, Request, Runner, Watcher, solver
from crossjoin._spaces import ConstrainedSpace, Rows
from crossjoin._spelling import Row, Spelling
from crossjoin._tables import Table


class ScoredRow(NamedTuple):
    score: Any
    row: Row


@dataclass(frozen=True)
class Ranking:
    """The best rows first, with their exact scores. With the status "infeasible" there are none."""

    status: str
    rows: list[Row]
    scores: list[Any]  # each a Decimal; on a Pareto front, a tuple of them
    bound: float  # no row scores better
    seconds: float
    shown: list[tuple[Decimal | None, ...]] = field(default_factory=list)  # for each row

    @staticmethod
    def of(result: Fields) -> "Ranking":
        found = result.get("solution", {}).get("ranking", {}).get("rows", [])
        ranking = Ranking(
            result["status"],
            [tuple(row["cells"]) for row in found],
            [tuple(map(Decimal, row["scores"])) or Decimal(row["score"]) for row in found],
            result["bound"],
            result["seconds"],
            [tuple(map(number_of, row["shown"])) for row in found if row["shown"]],
        )
        return ranking._spelled(spelling_in(result["legend"])) if result.get("legend") else ranking

    def _spelled(self, spelling: Spelling) -> "Ranking":
        return dataclasses.replace(self, rows=list(map(spelling.row, self.rows)))

    def __iter__(self) -> Iterator[ScoredRow]:
        return map(ScoredRow, self.scores, self.rows)

    def _repr_html_(self) -> str:
        title = f"{len(self.rows)} best rows: {self.status}"
        return html_table(title, ("score", "row"), itertools.islice(self, 20))


class Counted(NamedTuple):
    value: Any
    rows: int


@dataclass(frozen=True)
class Tally:
    """A number of rows; and in `counts`, so many for each of `values`, which are scores or items."""

    status: str
    count: int
    values: list[Any]
    counts: list[int]
    bin_width: Decimal | None
    seconds: float

    @property
    def partial(self) -> bool:
        """Whether it was stopped before it had seen every row."""
        return self.status not in ("optimal", "sampled")

    @staticmethod
    def of(result: Fields) -> "Tally":
        found = result["solution"]["tally"]
        counts = [int(Decimal(each)) for each in found["counts"]]
        values: list[Any] = list(map(Decimal, found["values"])) or [*range(len(counts))]
        rows, width = int(Decimal(found["rows"])), number_of(found["bin_width"])
        tally = Tally(result["status"], rows, values, counts, width, result["seconds"])
        named = result.get("legend") and not found["values"]
        return tally._of_items(spelling_in(result["legend"]).lists) if named else tally

    def _of_items(self, lists: Sequence[Sequence[Any]]) -> "Tally":
        items = itertools.cycle(itertools.chain(*lists)) if lists else self.values
        return dataclasses.replace(self, values=list(itertools.islice(items, len(self.counts))))

    def __iter__(self) -> Iterator[Counted]:
        return map(Counted, self.values, self.counts)

    def _repr_html_(self) -> str:
        title = f"{self.count} rows: {self.status}"
        return html_table(title, ("value", "rows"), itertools.islice(self, 20))


def read_reduction(result: Fields) -> Ranking | Tally:
    return Tally.of(result) if "tally" in result.get("solution", {}) else Ranking.of(result)


def _rows_of(space: Rows) -> tuple[Fields, list[Table]]:
    if not isinstance(space, Rows) or not space._is_whole():
        raise ValueError("the space must be whole, and no slice or shard")
    if isinstance(space, ConstrainedSpace):
        return space._message["constrained"], list(map(Table.of_items, space._tables))
    return {"space": space._message, "columns": []}, []


def _reduce(space: Rows, fields: Fields, sample: int | None, seed: int | None) -> Fields:
    rows, tables = _rows_of(space)
    formulas = [
        *(each["formula"] for each in fields.get("objectives", ())),
        *fields.get("show", ()),
    ]
    if sample is not None:
        drawn = random.getrandbits(64) if seed is None else seed
        fields = fields | {"sample_rows": sample, "sample_seed": drawn}
    return {"reduce": fields | {"rows": with_columns(rows, tables, formulas)}}


def _by_column(space: Rows, name: Hashable, minimize: bool, top: int) -> Fields | None:
    """As the problem that every release takes, if the score is a column's sum and that suits."""
    rows, tables = _rows_of(space)
    ((family, fields),) = rows["space"].items()
    suits = family == "product" or (family != "derangements" and fields.get("order") == "ORDER_LEX")
    if rows.get("where") or not suits or not any(name in table.names for table in tables):
        return None
    lists = len(item_lists(space))
    column, _ = sum_of(list(itertools.islice(itertools.cycle(tables), lists)), name, (None, None))
    columns = [each for each in rows["columns"] if each["name"] != column["name"]]
    rows = rows | {"columns": [*columns, column], "matrices": None, "item_names": None}
    return {"best_rows": {"rows": rows, "column": column["name"], "minimize": minimize, "top": top}}


@solver
def best_rows(
    space: Rows,
    *,
    maximize: Any = None,
    minimize: Any = None,
    top: int = 1,
    per_size: bool = False,
    pareto: bool = False,
    max_overlap: int | None = None,
    max_uses: int | None = None,
    show: Formulas = (),
    sample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    gap: float = 0,
    progress: Watcher = False,
    server: Runner = None,
) -> Request[Ranking]:
    """The `top` rows by a formula, or by the sum of a column; ties by rank.

    With `pareto`, either objective may be a list. Each next row shares at most `max_overlap` items
    with every earlier one, and no item is in more than `max_uses`. `show` adds formulas to each row.
    """
    objectives = [
        (each, sense)
        for given, sense in ((maximize, False), (minimize, True))
        for each in (given if isinstance(given, list) else [] if given is None else [given])
    ]
    if len(objectives) != 1 and not pareto:
        raise ValueError("give either maximize or minimize; or several, with pareto")
    if top < 1:
        raise ValueError("top must be at least 1")
    options = {"max_overlap": max_overlap, "max_uses": max_uses}
    plain = not (per_size or pareto or show) and {sample, *options.values()} == {None}
    fields = options | {
        "reduction": "REDUCTION_PARETO" if pareto else "REDUCTION_BEST",
        "objectives": [{"formula": str(each), "minimize": sense} for each, sense in objectives],
        "top": top,
        "per_size": per_size,
        "show": listed(show),
    }
    problem = _by_column(space, *objectives[0], top) if plain else None
    problem = problem or _reduce(space, fields, sample, seed)
    spelling = space._flat_spelling()
    return Request(
        problem,
        lambda result: Ranking.of(result)._spelled(spelling),
        time_limit,
        gap,
        progress,
        server or space._server,
        lambda: legend_of(spelling),
    )


@solver
def count_rows(
    space: Rows,
    *,
    sample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    progress: Watcher = False,
    server: Runner = None,
) -> Request[Tally]:
    """The number of rows, as a job. A sample is drawn before the space's conditions apply."""
    problem = _reduce(space, {"reduction": "REDUCTION_COUNT"}, sample, seed)
    return Request(problem, Tally.of, time_limit, 0, progress, server or space._server)


@solver
def histogram(
    space: Rows,
    formula: str,
    *,
    bins: int | None = None,
    sample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    progress: Watcher = False,
    server: Runner = None,
) -> Request[Tally]:
    """The rows with each value of a formula; or in each of some bins, by its lower edge."""
    if bins is not None and bins < 1:
        raise ValueError("bins must be at least 1")
    fields = {
        "reduction": "REDUCTION_HISTOGRAM",
        "objectives": [{"formula": formula}],
        "bins": bins,
    }
    problem = _reduce(space, fields, sample, seed)
    return Request(problem, Tally.of, time_limit, 0, progress, server or space._server)


@solver
def item_counts(
    space: Rows,
    *,
    sample: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    progress: Watcher = False,
    server: Runner = None,
) -> Request[Tally]:
    """The rows that have each item."""
    problem = _reduce(space, {"reduction": "REDUCTION_ITEM_COUNTS"}, sample, seed)
    lists = item_lists(space)
    return Request(
        problem,
        lambda result: Tally.of(result)._of_items(lists),
        time_limit,
        0,
        progress,
        server or space._server,
        lambda: legend_of(Spelling(lists)),
    )
