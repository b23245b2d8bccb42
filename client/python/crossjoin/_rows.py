"""The base of every space: a range of ranks, whose rows come as tuples, arrays or Arrow batches."""

import itertools
import operator
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from crossjoin import _arrow, _native
from crossjoin._lazy import PicklesFields, lazy
from crossjoin._numbers import length, to_digits
from crossjoin._servers import Server, remote_source
from crossjoin._spelling import NUMBERS, BlockSpelling, Row, Spelling

Block = NDArray[Any]
_Self = TypeVar("_Self", bound="RowSource")

BLOCK_BYTES = 1 << 20
CACHED_BLOCK_BYTES = 256 << 10


def widened(block: Block, dtype: np.dtype[Any]) -> Block:
    if (
        dtype.kind in "iu"
        and not np.can_cast(block.dtype, dtype)
        and block.max(initial=0) > np.iinfo(dtype).max
    ):
        raise ValueError(f"the index {block.max()} does not fit in {dtype}")
    return block.astype(dtype, copy=False)


def _arrays(blocks: _native.Blocks, block_bytes: int) -> Iterator[Block]:
    while (block := blocks.next(block_bytes)) is not None:
        yield block


@dataclass(frozen=True, repr=False)
class RowSource(PicklesFields):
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
        return blocks if dtype is None else (widened(block, np.dtype(dtype)) for block in blocks)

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

    def _is_whole(self) -> bool:
        return self._ranks == range(self._source().ranks())

    def _widths(self) -> list[int]:
        """The numbers of cells that its rows may have, ascending."""
        description = self._source().describe()
        return [each["shape"]["columns"] for each in description["layers"] or [description]]

    def _cell_items(self) -> list[Sequence[Any] | None]:
        """What each cell stands for; None for its own number."""
        named = self._spelling.lists and not isinstance(self._spelling, BlockSpelling)
        lists: Sequence[Sequence[Any] | None] = self._spelling.lists if named else [None]
        return list(itertools.islice(itertools.cycle(lists), self._widths()[-1]))

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """For DuckDB, Polars and pyarrow: a column for each cell, null where a row is shorter."""
        spelling = self._spelling
        titles = spelling.lists[0] if isinstance(spelling, BlockSpelling) else ()
        return _arrow.of_blocks(self._blocks, self._cell_items(), spelling.object_cells, titles)

    def __repr__(self) -> str:
        return f"<crossjoin {next(iter(self._message))}, {to_digits(length(self._ranks))} ranks>"
