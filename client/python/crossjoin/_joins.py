"""Cross-joins. Blocks come from the kernels; rows are put together from the factors' own rows."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from crossjoin import _native
from crossjoin._numbers import length
from crossjoin._spaces import Block, FilteredSpace, Rows, Space
from crossjoin._spelling import Row

_FEW_ROWS = 1 << 16  # a right factor with no more is read once


@dataclass(frozen=True, repr=False)
class _Joined(Rows):
    _factors: tuple[Rows, ...] = ()  # two

    def _parts(self, ranks: range) -> Iterator[tuple[Rows, Rows]]:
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
        if isinstance(self, Space):
            return self[position]
        return next(itertools.islice(self, position, None))

    def _blocks(self, block_bytes: int) -> Iterator[Block]:
        if not self._message["cross_join"]:
            raise ValueError("a cross-join with a slice or a shard has rows, but no blocks")
        return super()._blocks(block_bytes)

    def _is_flat(self) -> bool:
        numbers = (each._is_flat() and not each._spelling.lists for each in self._factors)
        return bool(self._message["cross_join"]) and all(numbers)

    def _is_whole(self) -> bool:
        return bool(self._message["cross_join"]) and super()._is_whole()


class _JoinedSpace(_Joined, Space):
    def _sample(self, rows: int, seed: int) -> list[Row]:
        return list(
            self._rows_at(_native.sample_ranks(self._ranks.start, self._ranks.stop, rows, seed))
        )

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


class _JoinedFiltered(_Joined, FilteredSpace):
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


def _assign(positions: Iterable[int], space: Rows, seed: int) -> dict[int, Row]:
    distinct = list(dict.fromkeys(positions))
    return dict(zip(distinct, space.sample(len(distinct), seed % 2**64), strict=True))


def cross_join(left: Rows, right: Rows) -> Rows:
    whole = left._is_whole() and right._is_whole()
    message = {"cross_join": {"factors": [left._message, right._message]} if whole else {}}
    kind = _JoinedSpace if isinstance(left, Space) and isinstance(right, Space) else _JoinedFiltered
    ranks = range(length(left._ranks) * length(right._ranks))
    return kind(message, ranks, _server=left._server, _factors=(left, right))
