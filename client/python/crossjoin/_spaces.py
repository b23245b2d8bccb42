"""Lazy sequences of rows."""

import dataclasses
import itertools
import operator
import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from crossjoin import _native
from crossjoin._numbers import from_digits, to_digits
from crossjoin._servers import Server, connect

if TYPE_CHECKING:
    from crossjoin._constraints import ConstrainedSpace, Quotas, Sums

Row = tuple[Any, ...]
Block = NDArray[np.unsignedinteger[Any]]
_Self = TypeVar("_Self", bound="Rows")

BLOCK_BYTES = 1 << 20


@dataclass(frozen=True)
class Spelling:
    """How cells become the elements of a row, and back."""

    lists: Sequence[Sequence[Any]] = ()  # none for indices, one for all cells, or one for each
    object_cells: int = 0  # of a nested space; else 0
    reuse: bool = True  # whether equal items in a row all stand for the first of them

    def rows(self, block: Block) -> Iterable[Row]:
        if block.shape[1] == 0:
            return [()] * len(block)
        if self.object_cells:
            return (self._objects(row) for row in block.tolist())
        columns = block.T.tolist()
        if self.lists:
            columns = [
                map(items.__getitem__, column)
                for items, column in zip(itertools.cycle(self.lists), columns)
            ]
        return zip(*columns, strict=True)

    def _objects(self, cells: list[int]) -> Row:
        starts = range(0, len(cells), self.object_cells)
        # Padding repeats an object's last item, so a dict drops it.
        objects = (dict.fromkeys(cells[at : at + self.object_cells]) for at in starts)
        return tuple(tuple(self.lists[0][i] if self.lists else i for i in each) for each in objects)

    def cells(self, row: Iterable[Any]) -> list[int]:
        if not self.object_cells:
            return self._indices(row)
        objects = [self._indices(each) for each in row]
        return [
            cell for each in objects for cell in each + each[-1:] * (self.object_cells - len(each))
        ]

    def _indices(self, values: Iterable[Any]) -> list[int]:
        if not self.lists:
            return [operator.index(value) for value in values]
        found: list[int] = []
        for items, value in zip(itertools.cycle(self.lists), values):
            index = items.index(value)
            while not self.reuse and index in found:
                index = items.index(value, index + 1)
            found.append(index)
        return found


class BlockSpelling(Spelling):
    """Of a set partition: a row is its blocks, each a tuple of the items of the one list."""

    def rows(self, block: Block) -> Iterable[Row]:
        for cells in block.tolist():
            blocks: list[list[Any]] = [[] for _ in range(max(cells, default=-1) + 1)]
            for item, number in zip(self.lists[0], cells, strict=True):
                blocks[number].append(item)
            yield tuple(map(tuple, blocks))

    def cells(self, row: Iterable[Any]) -> list[int]:
        members = [(item, number) for number, block in enumerate(row) for item in block]
        if len(members) != len(self.lists[0]):
            raise ValueError("not a row: the blocks must hold every item once")
        by_item = sorted(zip(self._indices(item for item, _ in members), members, strict=True))
        numbers: dict[int, int] = {}
        return [numbers.setdefault(number, len(numbers)) for _, (_, number) in by_item]


def _length(ranks: range) -> int:
    """Unlike len, at any size."""
    return (ranks[-1] - ranks[0]) // ranks.step + 1 if ranks else 0


@dataclass(frozen=True, repr=False)
class Rows:
    """What every space can do. It holds no rows, and it pickles."""

    _message: dict[str, Any]
    _ranks: range
    _spelling: Spelling = field(default_factory=Spelling)
    _server: Server = None

    def _request(self) -> dict[str, Any]:
        return {
            "begin": to_digits(self._ranks.start),
            "end": to_digits(max(self._ranks.stop, self._ranks.start)),
        }

    def _stream(self, request: dict[str, Any], block_bytes: int = BLOCK_BYTES) -> Iterator[Block]:
        stream = _native.BlockStream(
            connect(self._server), {"space": self._message, **request}, block_bytes
        )
        while (block := stream.next()) is not None:
            yield block

    def blocks(self, block_bytes: int = BLOCK_BYTES) -> Iterator[Block]:
        """The rows as arrays of indices, of at most about `block_bytes`. Each array stays valid."""
        return self._stream(self._request(), block_bytes)

    def shard(self: _Self, index: SupportsIndex, parts: SupportsIndex) -> _Self:
        """Part `index` of `parts` near-equal ranges of ranks, which concatenate to the whole."""
        index, parts, length = operator.index(index), operator.index(parts), _length(self._ranks)
        if not 0 <= index < parts:
            raise IndexError(f"there is no part {index} of {parts}")
        return dataclasses.replace(
            self, _ranks=self._ranks[length * index // parts : length * (index + 1) // parts]
        )

    def sample(self, rows: int, seed: int | None = None) -> list[Row]:
        """Uniform rows without replacement. A seed gives the rows that the CLI's --seed does."""
        if self._ranks.step != 1:
            raise ValueError("a slice with a step cannot be sampled")
        return self._sample(rows, random.getrandbits(64) if seed is None else seed)

    def _sample(self, rows: int, seed: int) -> list[Row]:
        blocks = self._stream({**self._request(), "sample": {"rows": rows, "seed": seed}})
        return [row for block in blocks for row in self._spelling.rows(block)]

    def _is_whole(self) -> bool:
        return self._ranks == range(
            from_digits(connect(self._server).describe(self._message)["ranks"])
        )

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

    def __iter__(self) -> Iterator[Row]:
        return itertools.chain.from_iterable(map(self._spelling.rows, self.blocks(1 << 14)))

    def __repr__(self) -> str:
        return f"<crossjoin {next(iter(self._message))}, {to_digits(_length(self._ranks))} ranks>"


class FilteredSpace(Rows):
    """Rows that keep the ranks of a larger space, so they can be iterated but not indexed."""

    @property
    def count(self) -> int:
        """The number of rows. This may have to list them."""
        if self._is_whole():
            return from_digits(connect(self._server).count(self._message))
        return sum(map(len, self.blocks()))


class Space(Rows):
    """A sequence of any length. A slice of it is another."""

    @property
    def count(self) -> int:
        """The number of rows. Unlike len(), it may exceed sys.maxsize."""
        return _length(self._ranks)

    def __len__(self) -> int:
        return self.count

    def __bool__(self) -> bool:
        return bool(self._ranks)

    @overload
    def __getitem__(self, key: SupportsIndex) -> Row: ...
    @overload
    def __getitem__(self, key: slice) -> "Space": ...
    def __getitem__(self, key: SupportsIndex | slice) -> "Row | Space":
        if isinstance(key, slice):
            return dataclasses.replace(self, _ranks=self._ranks[key])
        try:
            rank = self._ranks[operator.index(key)]
        except IndexError:
            raise IndexError(
                f"the index is out of range: there are {to_digits(self.count)} rows"
            ) from None
        (row,) = dataclasses.replace(self, _ranks=range(rank, rank + 1))
        return row

    @overload
    def __mul__(self, other: "Space") -> "Space": ...
    @overload
    def __mul__(self, other: Rows) -> Rows: ...
    def __mul__(self, other: Rows) -> Rows:
        return super().__mul__(other)

    def __reversed__(self) -> Iterator[Row]:
        return iter(self[::-1])

    def __contains__(self, row: object) -> bool:
        try:
            self.index(row)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            return False
        return True

    def index(self, row: Iterable[Any]) -> int:
        """The position of a row. Raises ValueError if it is not one."""
        rank = from_digits(connect(self._server).rank(self._message, self._spelling.cells(row)))
        if rank not in self._ranks:
            raise ValueError("the row is outside this slice")
        return self._ranks.index(rank)

    def blocks(self, block_bytes: int = BLOCK_BYTES) -> Iterator[Block]:
        return (
            super().blocks(block_bytes)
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
            for block in self._stream(
                {"begin": to_digits(low), "end": to_digits(high + 1)}, block_bytes
            ):
                blocks.append(block[skip::stride])
                skip = (skip - len(block)) % stride
            forwards = [block for block in blocks if len(block)]
            yield from (
                forwards if window.step > 0 else [block[::-1] for block in reversed(forwards)]
            )
