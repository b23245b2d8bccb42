"""Lazy sequences of rows."""

import contextlib
import itertools
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, SupportsIndex, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from crossjoin import _native, _reduce
from crossjoin._constraints import Constraints, Quotas, Sums, item_lists
from crossjoin._errors import InvalidRequestError
from crossjoin._formulas import Formulas, listed
from crossjoin._joins import Joined, JoinedFilters
from crossjoin._notebook import html_table
from crossjoin._numbers import length, to_digits
from crossjoin._rows import CACHED_BLOCK_BYTES, Block, RowSource, widened
from crossjoin._servers import connect
from crossjoin._spelling import Row, Spelling, equal
from crossjoin._tables import Table

_Value = TypeVar("_Value")


class Rows(RowSource):
    """What every space can do. It holds no rows, and it pickles."""

    def reduce(
        self,
        function: Callable[[Block], _Value],
        merge: Callable[[_Value, _Value], _Value] = operator.add,
        *,
        threads: int = 0,
        block_bytes: int = CACHED_BLOCK_BYTES,
        server: _reduce.Mapper | None = None,
    ) -> _Value:
        """Applies `function` to every block, and merges the values in the order of the rows.

        `merge` must be associative. The work runs on `threads` threads, by default one for each
        CPU, which helps if `function` releases the GIL, as NumPy and numba's `nogil=True` do. With
        `server=crossjoin.ray.Ray()` it runs on Ray.
        """
        return _reduce.merged(self, function, merge, _reduce.Plan(threads, block_bytes, server))

    def best(
        self,
        score: Callable[[Block], ArrayLike],
        top: int = 1,
        *,
        minimize: bool = False,
        threads: int = 0,
        block_bytes: int = CACHED_BLOCK_BYTES,
        server: _reduce.Mapper | None = None,
    ) -> list[tuple[Any, Row]]:
        """The `top` pairs of a score and its row, best first, ties by rank. It runs as `reduce` does.

        `score` takes a block and gives a number for each row. NaN leaves a row out.
        """
        return _reduce.best(self, score, top, minimize, _reduce.Plan(threads, block_bytes, server))

    def where(
        self,
        table: Any = None,
        condition: Formulas = (),
        *,
        sums: Sums | None = None,
        quotas: Quotas | None = None,
        conflicts: Iterable[tuple[Any, Any]] = (),
        matrices: Mapping[str, Any] | None = None,
        include: Iterable[Any] = (),
        slots: Mapping[Any, Iterable[Any]] | None = None,
        list_columns: Iterable[Any] = (),
    ) -> "ConstrainedSpace":
        """The rows that meet constraints, with the data that formulas may name.

        `table` has a row for each item: pandas, Polars, Arrow, or a mapping from names to columns. A product
        or a cross-join takes a list of tables. `sums` maps a column to the range of its total. `quotas` maps
        (column, value) to the range of how many items have it, or a column to one for every value.
        A range is (least, most), both included and either None, or one number. `conflicts` are
        pairs of items that never appear together.

        `condition` is a formula that must hold, or several. `matrices` names arrays or data frames.
        Every row has the items of `include`. `slots` maps a column to slots, such as ["G", "F/C"],
        which the items can fill. A cell of `list_columns` holds several values.
        """
        joined = isinstance(self, Joined)
        if (
            (not self._is_whole())
            if joined
            else isinstance(self, FilteredSpace) or self._ranks.step != 1
        ):
            raise ValueError(
                "a space takes its constraints all at once, and before any slice with a step"
            )
        if isinstance(table, str):
            table, condition = None, [table, *listed(condition)]
        given = [] if table is None else table if isinstance(table, list | tuple) else [table]
        tables = tuple(map(Table.of_items, given))
        rows = Constraints(
            tables,
            listed(condition),
            sums or {},
            quotas or {},
            conflicts,
            matrices or {},
            listed(include),
            slots or {},
            listed(list_columns),
        ).on(self)
        lists = tuple(item_lists(self))
        constrained = ConstrainedSpace(
            {"constrained": rows}, self._ranks, self._flat_spelling(), self._server, tables, lists
        )
        constrained._source().ranks()  # refuses bad constraints now
        return constrained

    def _flat_spelling(self) -> Spelling:
        """That of its blocks' rows. A cross-join has none of its own, but a list for each cell."""
        if not isinstance(self, Joined) or self._is_flat():
            return self._spelling
        numbers = range(max(map(len, item_lists(self))))
        return Spelling([numbers if each is None else each for each in self._cell_items()])

    def __mul__(self, other: "Rows") -> "Rows":
        """The cross-join: each row of this space followed by each row of the other."""
        if not isinstance(other, Rows):
            return NotImplemented
        whole = self._is_whole() and other._is_whole()
        message = {"cross_join": {"factors": [self._message, other._message]} if whole else {}}
        plain = isinstance(self, Space) and isinstance(other, Space)
        ranks = range(length(self._ranks) * length(other._ranks))
        return (_JoinedSpace if plain else _JoinedFiltered)(
            message, ranks, _server=self._server, _factors=(self, other)
        )

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """What NumPy would make of the list of rows."""
        if copy is False:
            raise ValueError("a space holds no rows, so an array of them is always a copy")
        return self._array(dtype)

    def _array(self, dtype: DTypeLike | None) -> NDArray[Any]:
        kind = dtype if dtype is not None or self._spelling.lists else np.int64
        if self._is_flat() and not self._spelling.mixes_text():
            blocks = list(self.blocks(dtype=kind, items=True))
            if len({block.shape[1] for block in blocks}) > 1:
                raise ValueError("the rows differ in length, so they make no array")
            if blocks:
                return np.concatenate(blocks)
        return np.array(list(self), dtype=dtype)


class FilteredSpace(Rows):
    """Rows that keep the ranks of a larger space, so they can be iterated but not indexed."""

    @property
    def count(self) -> int:
        """The number of rows. This may have to list them."""
        if self._is_whole():
            return connect(self._server).count(self._message)
        return sum(map(len, self.blocks()))

    def __bool__(self) -> bool:
        return next(iter(self), None) is not None


@dataclass(frozen=True, repr=False)
class ConstrainedSpace(FilteredSpace):
    """What `where` gives. `best_rows` finds its best rows."""

    _tables: tuple[Table, ...] = ()  # the lists take them in turn
    _lists: tuple[Sequence[Any], ...] = ()  # of items


class Space(Rows):
    """A sequence of any length. A slice of it is another, and an array of ranks gives an array."""

    @property
    def count(self) -> int:
        """The number of rows. Unlike len(), it may exceed sys.maxsize."""
        return length(self._ranks)

    def __len__(self) -> int:
        return length(self._ranks)

    def __bool__(self) -> bool:
        return bool(self._ranks)

    def __iter__(self) -> Iterator[Row]:
        if self._ranks.step == 1:
            return Rows.__iter__(self)
        return (
            self._spelling.row(cells) for block in self._blocks(1 << 14) for cells in block.tolist()
        )

    def __reversed__(self) -> Iterator[Row]:
        return iter(self[::-1])

    @overload
    def __getitem__(self, key: "NDArray[Any] | list[int]") -> NDArray[Any]: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, key: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, key: slice) -> "Space": ...
    def __getitem__(self, key: Any) -> "Row | Space | NDArray[Any]":
        if type(key) is not int:
            if isinstance(key, slice):
                return self._over(self._ranks[key])
            if isinstance(key, list) or getattr(key, "ndim", None):
                return self._take(np.asarray(key))
        try:
            rank = self._ranks[key]
        except IndexError:
            raise self._out_of_range() from None
        return self._unrank(rank)

    def _unrank(self, rank: int) -> Row:
        spelling = self._spelling
        row = self._source().row(rank, spelling.columns)
        return row if spelling.flat else spelling.row(row)

    def _out_of_range(self) -> IndexError:
        return IndexError(f"the index is out of range: there are {to_digits(self.count)} rows")

    def _take(self, positions: NDArray[Any]) -> NDArray[Any]:
        if positions.dtype == bool:
            if positions.shape != (self.count,):
                raise IndexError("a mask must have one value for each row")
            positions = np.flatnonzero(positions)
        ranks, flat = self._ranks, positions.ravel()
        if flat.size and flat.dtype.kind not in "iuO":
            raise TypeError(f"ranks must be integers, not {flat.dtype}")
        if flat.size and not -self.count <= int(flat.min()) <= int(flat.max()) < self.count:
            raise self._out_of_range()
        if self._suits_arrays(flat.size) and max(abs(ranks.step), ranks.start, ranks.stop) < 2**63:
            chosen = ranks.start + flat.astype(np.int64) % self.count * ranks.step
            cells = np.empty((flat.size, len(self[int(flat[0]) if flat.size else 0])), np.int64)
            self._source().take(chosen.view(np.uint64), cells)
            rows = self._as_items(cells)
        else:
            rows = np.array([self[each] for each in flat.tolist()])
        return rows.reshape(positions.shape + rows.shape[1:])

    def _array(self, dtype: DTypeLike | None) -> NDArray[Any]:
        if not self._suits_arrays(self.count):
            return np.array(list(self), dtype=dtype)
        as_cells = dtype is None or bool(self._spelling.lists)
        cells, at = np.empty((self.count, len(self[0])), np.int64 if as_cells else dtype), 0
        for block in self._blocks(CACHED_BLOCK_BYTES):
            if block.shape[1] != cells.shape[1]:
                raise ValueError("the rows differ in length, so they make no array")
            cells[at : at + len(block)] = widened(block, cells.dtype) if not as_cells else block
            at += len(block)
        return self._as_items(cells, dtype)

    def _suits_arrays(self, rows: int) -> bool:
        """Whether so many rows are best made as cells, and then looked up in an array of items."""
        items = sum(map(len, self._spelling.lists))
        return bool(self) and self._is_flat() and items <= max(16 * rows, 1 << 16)

    def _as_items(self, cells: NDArray[Any], dtype: DTypeLike | None = None) -> NDArray[Any]:
        if not self._spelling.lists:
            return cells
        table, starts = self._spelling.table(dtype)
        return np.asarray(
            table[cells + np.resize(starts, cells.shape[1]) if len(starts) > 1 else cells]
        )

    @overload
    def __mul__(self, other: "Space") -> "Space": ...
    @overload
    def __mul__(self, other: Rows) -> Rows: ...
    def __mul__(self, other: Rows) -> Rows:
        return super().__mul__(other)

    def __contains__(self, row: object) -> bool:
        try:
            self.index(row)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            return False
        return True

    def index(self, row: Iterable[Any]) -> int:
        """The first position of a row. Raises ValueError if it is not one."""
        row, codes = tuple(row), self._spelling.codes
        try:
            if codes is None:
                return self._search(row)
            if len(codes) == 1:
                rank = self._source().rank([*map(codes[0].__getitem__, row)])
            else:
                rank = self._source().rank(
                    [*map(operator.getitem, itertools.cycle(codes), row)] if codes else row
                )
        except (KeyError, TypeError):
            raise ValueError("not a row: it holds something that is not an item") from None
        try:
            return self._ranks.index(rank)
        except ValueError:
            raise ValueError("the row is outside this slice") from None

    def _search(self, row: Row) -> int:
        """Equal items give a row several ranks. Tries them all, or the rows if those are fewer."""
        source, found = self._source(), []
        ((_, fields),) = self._message.items()
        in_order = self._ranks.step > 0 and fields.get("order", "ORDER_LEX") == "ORDER_LEX"
        for tried, cells in enumerate(self._spelling.readings(row)):
            if tried > self.count:
                found = [at for at, each in enumerate(self) if equal(each, row)]
                break
            with contextlib.suppress(InvalidRequestError):
                if (rank := source.rank(cells)) in self._ranks:
                    found.append(self._ranks.index(rank))
            if found and in_order and self._spelling.flat:
                break
        if not found:
            raise ValueError("not a row of this space")
        return min(found)

    def _blocks(self, block_bytes: int) -> Iterator[Block]:
        return (
            super()._blocks(block_bytes)
            if self._ranks.step == 1
            else self._strided_blocks(block_bytes)
        )

    def _strided_blocks(self, block_bytes: int) -> Iterator[Block]:
        """Fetches a window of consecutive rows at a time, and keeps those on the stride."""
        stride, rest = abs(self._ranks.step), self._ranks
        while rest:
            kept = 1 + 65535 // stride
            window, rest = rest[:kept], rest[kept:]
            low, high = sorted((window[0], window[-1]))
            blocks, skip = [], 0
            for block in self._over(range(low, high + 1))._blocks(block_bytes):
                blocks.append(block[skip::stride])
                skip = (skip - len(block)) % stride
            forwards = [block for block in blocks if len(block)]
            yield from (
                forwards if window.step > 0 else [block[::-1] for block in reversed(forwards)]
            )

    def _repr_html_(self) -> str:
        shown = [(at, self[at]) for at in range(min(self.count, 5))]
        if self.count > 5:
            shown.append((self.count - 1, self[-1]))
        return html_table(repr(self), ("rank", "row"), [(to_digits(at), row) for at, row in shown])


Sequence.register(Space)


class _JoinedSpace(Joined, Space):
    def _sample(self, rows: int, seed: int) -> list[Row]:
        return list(
            self._rows_at(_native.sample_ranks(self._ranks.start, self._ranks.stop, rows, seed))
        )

    def _row_at(self, position: int, cells: Sequence[int]) -> Row:
        return self[position]

    def index(self, row: Iterable[Any]) -> int:
        """If the row can be split between the factors in several ways, this is the first."""
        left, right = self._factors
        assert isinstance(left, Space) and isinstance(right, Space)
        whole = tuple(row)
        ranks = [
            left.index(whole[:cut]) * right.count + right.index(whole[cut:])
            for cut in range(len(whole) + 1)
            if whole[:cut] in left and whole[cut:] in right
        ]
        if found := [self._ranks.index(rank) for rank in ranks if rank in self._ranks]:
            return min(found)
        raise ValueError("not a row of this cross-join")


class _JoinedFiltered(JoinedFilters, FilteredSpace):
    pass
