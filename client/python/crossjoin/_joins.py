"""Cross-joins. Blocks come from the kernels; rows are put together from the factors' own rows."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from crossjoin import _arrow, _native
from crossjoin._numbers import length
from crossjoin._rows import Block, RowSource
from crossjoin._spelling import Row

_FEW_ROWS = 1 << 16  # a right factor with no more is read once


@dataclass(frozen=True, repr=False)
class Joined(RowSource):
    _factors: tuple[RowSource, ...] = ()  # two

    def _parts(self, ranks: range) -> Iterator[tuple[RowSource, RowSource]]:
        """Consecutive ranks are the end of one left rank, some whole ones, and the start of another."""
        left, right = self._factors
        width, at = length(right._ranks), ranks.start
        while at < ranks.stop:
            first, column = divmod(at, width)
            columns = min(width - column, ranks.stop - at)
            rows = (ranks.stop - at) // width if columns == width else 1
            yield (
                left._over(left._ranks[first : first + rows]),
                right._over(right._ranks[column : column + columns]),
            )
            at += rows * columns

    def _rows(self, ranks: range) -> Iterator[Row]:
        for left, right in self._parts(ranks):
            first = list(itertools.islice(right, _FEW_ROWS))
            for head in left if first else ():
                yield from map(head.__add__, first if len(first) < _FEW_ROWS else right)

    def _rows_at(self, ranks: Iterable[int]) -> Iterator[Row]:
        return (row for rank in ranks for row in self._rows(range(rank, rank + 1)))

    def __iter__(self) -> Iterator[Row]:
        if self._ranks.step == 1 and self._is_flat():
            return super().__iter__()
        return self._rows(self._ranks) if self._ranks.step == 1 else self._rows_at(self._ranks)

    def _unrank(self, rank: int) -> Row:
        return next(self._rows_at([rank]))

    def _row_at(self, position: int, cells: Sequence[int]) -> Row:
        return next(itertools.islice(self, position, None))

    def _widths(self) -> list[int]:
        left, right = self._factors
        return sorted({a + b for a in left._widths() for b in right._widths()})

    def _cell_items(self) -> list[Sequence[Any] | None]:
        """After rows of several lengths, a cell may belong to either factor."""
        left, right = self._factors
        both = left._cell_items() + right._cell_items()
        if len(left._widths()) == 1 or all(each is None for each in both):
            return both
        return [[item for each in both for item in ([0] if each is None else each)]] * len(both)

    def _has_cells(self) -> bool:
        """Whether its blocks and _cell_items say what its rows hold."""
        sides = all(not isinstance(each, Joined) or each._has_cells() for each in self._factors)
        aligned = len(self._factors[0]._widths()) == 1 or self._is_flat()
        return bool(self._message["cross_join"]) and sides and aligned

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        if self._has_cells():
            return super().__arrow_c_stream__()
        return _arrow.of_rows(iter(self), self._cell_items())

    def _blocks(self, block_bytes: int) -> Iterator[Block]:
        if not self._message["cross_join"]:
            raise ValueError("a cross-join with a slice or a shard has rows, but no blocks")
        return super()._blocks(block_bytes)

    def _is_flat(self) -> bool:
        numbers = (each._is_flat() and not each._spelling.lists for each in self._factors)
        return bool(self._message["cross_join"]) and all(numbers)

    def _is_whole(self) -> bool:
        return bool(self._message["cross_join"]) and super()._is_whole()


class JoinedFilters(Joined):
    def _counted_parts(self) -> list[tuple[Any, Any, int, int]]:
        parts: list[tuple[Any, Any]] = list(self._parts(self._ranks))
        return [(left, right, left.count, right.count) for left, right in parts]

    @property
    def count(self) -> int:
        return sum(lefts * rights for _, _, lefts, rights in self._counted_parts())

    def _sample(self, rows: int, seed: int) -> list[Row]:
        """Draws pairs of positions, and then gives each position in use a row of its factor."""
        drawn: dict[int, Row] = {}
        parts, start = self._counted_parts(), 0
        total = sum(lefts * rights for _, _, lefts, rights in parts)
        positions = _native.sample_ranks(0, total, rows, seed) if total else []
        for left, right, lefts, rights in parts:
            own = [each for each in positions if start <= each < start + lefts * rights]
            pairs = [divmod(each - start, rights) for each in own]
            heads = _assign((x for x, _ in pairs), left, seed + 1)
            tails = _assign((y for _, y in pairs), right, seed + 2)
            drawn |= {each: heads[x] + tails[y] for each, (x, y) in zip(own, pairs, strict=True)}
            start += lefts * rights
        return [drawn[each] for each in positions]


def _assign(positions: Iterable[int], space: RowSource, seed: int) -> dict[int, Row]:
    distinct = list(dict.fromkeys(positions))
    return dict(zip(distinct, space.sample(len(distinct), seed % 2**64), strict=True))
