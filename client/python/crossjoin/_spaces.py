"""Lazy sequences of rows."""

import contextlib
import itertools
import operator
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from crossjoin import _native, _reduce
from crossjoin._errors import InvalidRequestError
from crossjoin._lazy import PicklesFields, lazy
from crossjoin._notebook import html_table
from crossjoin._numbers import length, to_digits
from crossjoin._servers import Server, connect, remote_source
from crossjoin._spelling import NUMBERS, Row, Spelling, equal

if TYPE_CHECKING:
    from crossjoin._constraints import ConstrainedSpace, Quotas, Sums

Block = NDArray[Any]
_Self = TypeVar("_Self", bound="Rows")
_Value = TypeVar("_Value")

BLOCK_BYTES = 1 << 20
CACHED_BLOCK_BYTES = 256 << 10


def _arrays(blocks: _native.Blocks, block_bytes: int) -> Iterator[Block]:
    while (block := blocks.next(block_bytes)) is not None:
        yield block


@dataclass(frozen=True, repr=False)
class Rows(PicklesFields):
    """What every space can do. It holds no rows, and it pickles."""

    _message: dict[str, Any]
    _ranks: range
    _spelling: Spelling = NUMBERS
    _server: Server = None

    @lazy
    def _kernels(self) -> _native.Source:
        return _native.Source.local(self._message)

    def _source(self) -> _native.Source:
        server = self._server or _native.default_server()
        return (server and remote_source(server, self._message)) or self._kernels

    def _over(self: _Self, ranks: range) -> _Self:
        """The same space at other ranks. It shares the lazy attributes."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), _ranks=ranks)
        return other

    def __iter__(self) -> Iterator[Row]:
        ranks, spelling = self._ranks, self._spelling
        rows = self._source().rows(ranks.start, ranks.stop, spelling.columns)
        return rows if spelling.flat else map(spelling.row, rows)

    def blocks(
        self, block_bytes: int = BLOCK_BYTES, *, dtype: DTypeLike | None = None, items: bool = False
    ) -> Iterator[Block]:
        """The rows as arrays, each from about `block_bytes` of cells. Each array stays valid.

        A cell is an item's index, in the smallest unsigned type that fits, so arithmetic on it may
        wrap: ask for a wider `dtype`. With `items`, the arrays hold the items themselves.
        """
        blocks = self._blocks(block_bytes)
        if items and not self._is_flat():
            raise ValueError("the rows of this space are not one item for each cell")
        if items and self._spelling.lists:
            mixed = dtype is None and self._spelling.mixes_text()
            table, starts = self._spelling.table(object if mixed else dtype)
            return (table[block + np.resize(starts, block.shape[1])] for block in blocks)
        return blocks if dtype is None else (_widened(block, np.dtype(dtype)) for block in blocks)

    def _blocks(self, block_bytes: int) -> Iterator[Block]:
        return _arrays(self._source().blocks(self._ranks.start, self._ranks.stop), block_bytes)

    def _is_flat(self) -> bool:
        return self._spelling.flat

    def _row_at(self, position: int, cells: Sequence[int]) -> Row:
        """The row at a position, whose cells are known."""
        return self._spelling.row(cells)

    def shard(self: _Self, index: SupportsIndex, parts: SupportsIndex) -> _Self:
        """Part `index` of `parts` near-equal ranges of ranks, which concatenate to the whole."""
        index, parts, ranks = operator.index(index), operator.index(parts), length(self._ranks)
        if not 0 <= index < parts:
            raise IndexError(f"there is no part {index} of {parts}")
        return self._over(self._ranks[ranks * index // parts : ranks * (index + 1) // parts])

    def sample(self, rows: int, seed: int | None = None) -> list[Row]:
        """Uniform rows without replacement. A seed gives the rows that the CLI's --seed does."""
        if self._ranks.step != 1:
            raise ValueError("a slice with a step cannot be sampled")
        seed = random.getrandbits(64) if seed is None else seed
        if not (0 <= rows < 2**64 and 0 <= seed < 2**64):
            raise ValueError("the number of rows and the seed must be from 0 to 2**64 - 1")
        return self._sample(rows, seed)

    def _sample(self, rows: int, seed: int) -> list[Row]:
        drawn = self._source().sample(self._ranks.start, self._ranks.stop, rows, seed)
        return [
            self._spelling.row(cells)
            for block in _arrays(drawn, BLOCK_BYTES)
            for cells in block.tolist()
        ]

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

    def _is_whole(self) -> bool:
        return self._ranks == range(self._source().ranks())

    def where(
        self,
        table: Any = None,
        *,
        sums: "Sums | None" = None,
        quotas: "Quotas | None" = None,
        conflicts: Iterable[tuple[Any, Any]] = (),
    ) -> "ConstrainedSpace":
        """The rows of combinations, permutations or a product that meet constraints.

        `table` has a row for each item: a DataFrame, or a mapping from names to columns. A product
        takes a list of tables. `sums` maps a column to the range of its total. `quotas` maps
        (column, value) to the range of how many items have it, or a column to one for every value.
        A range is (least, most), both included and either None, or one number. `conflicts` are
        pairs of items that never appear together.
        """
        from crossjoin._constraints import constrain

        return constrain(self, table, sums or {}, quotas or {}, conflicts)

    def __mul__(self, other: "Rows") -> "Rows":
        """The cross-join: each row of this space followed by each row of the other."""
        from crossjoin._joins import cross_join

        return cross_join(self, other) if isinstance(other, Rows) else NotImplemented

    def __repr__(self) -> str:
        return f"<crossjoin {next(iter(self._message))}, {to_digits(length(self._ranks))} ranks>"


def _widened(block: Block, dtype: np.dtype[Any]) -> Block:
    if (
        dtype.kind in "iu"
        and not np.can_cast(block.dtype, dtype)
        and block.max(initial=0) > np.iinfo(dtype).max
    ):
        raise ValueError(f"the index {block.max()} does not fit in {dtype}")
    return block.astype(dtype, copy=False)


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

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """What NumPy would make of the list of rows."""
        if copy is False:
            raise ValueError("a space holds no rows, so an array of them is always a copy")
        if not self._suits_arrays(self.count):
            return np.array(list(self), dtype=dtype)
        as_cells = dtype is None or bool(self._spelling.lists)
        cells, at = np.empty((self.count, len(self[0])), np.int64 if as_cells else dtype), 0
        for block in self._blocks(CACHED_BLOCK_BYTES):
            if block.shape[1] != cells.shape[1]:
                raise ValueError("the rows differ in length, so they make no array")
            cells[at : at + len(block)] = _widened(block, cells.dtype) if not as_cells else block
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
