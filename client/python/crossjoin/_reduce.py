"""A homomorphism over the rows of a space: fold each part's blocks, then merge the parts in order."""

import functools
import itertools
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crossjoin._numbers import length
from crossjoin._rows import Block, RowSource
from crossjoin._spelling import Row

_Value = TypeVar("_Value")
_Fold = Callable[[RowSource, Iterator[Block]], _Value]


class Mapper(Protocol):
    """Runs parts elsewhere, as crossjoin.ray.Ray does."""

    def cpus(self) -> int: ...
    def map(self, function: Callable[[Any], _Value], parts: Sequence[Any]) -> list[_Value]: ...


@dataclass(frozen=True)
class Plan:
    threads: int
    block_bytes: int
    mapper: Mapper | None

    def run(self, space: RowSource, fold: _Fold[_Value]) -> list[_Value]:
        """The value of each part, in order."""
        if self.threads < 0:
            raise ValueError("threads must not be negative")
        if self.mapper is not None and not hasattr(self.mapper, "map"):
            raise TypeError(
                "server must be crossjoin.ray.Ray(); a crossjoin server cannot run Python"
            )
        workers = (
            self.mapper.cpus() if self.mapper else self.threads or len(os.sched_getaffinity(0))
        )
        count = min(length(space._ranks), max(32, 8 * workers))
        parts = [space.shard(index, count) for index in range(count)]
        block_bytes = self.block_bytes
        if self.mapper:
            return self.mapper.map(lambda part: fold(part, part.blocks(block_bytes)), parts)
        failed = threading.Event()

        def run_part(part: RowSource) -> _Value:
            try:
                return fold(
                    part,
                    itertools.takewhile(lambda _: not failed.is_set(), part.blocks(block_bytes)),
                )
            except BaseException:
                failed.set()
                raise

        if workers == 1:
            return list(map(run_part, parts))
        with ThreadPoolExecutor(workers) as pool:
            try:
                return list(pool.map(run_part, parts))
            finally:
                failed.set()


def merged(
    space: RowSource,
    function: Callable[[Block], _Value],
    merge: Callable[[_Value, _Value], _Value],
    plan: Plan,
) -> _Value:
    def at_most_one(values: Iterable[_Value]) -> list[_Value]:
        rest = iter(values)
        return [functools.reduce(merge, rest, first) for first in itertools.islice(rest, 1)]

    parts = plan.run(space, lambda _, blocks: at_most_one(map(function, blocks)))
    for value in at_most_one(itertools.chain(*parts)):
        return value
    raise ValueError("the space has no rows to reduce")


def _leaders(scores: NDArray[Any], top: int, minimize: bool, to_beat: Any) -> NDArray[np.intp]:
    """The positions of the `top` best scores that beat a given one, if any; of equals, the first."""
    beats = np.less if minimize else np.greater
    if to_beat is None:
        found = np.flatnonzero(scores == scores)
    elif beats((np.fmin if minimize else np.fmax).reduce(scores), to_beat):
        found = np.flatnonzero(beats(scores, to_beat))
    else:
        return np.empty(0, np.intp)
    if len(found) <= top:
        return found
    kept, at = scores[found], top - 1 if minimize else -top
    last = np.partition(kept, at)[at]
    return np.concatenate([found[beats(kept, last)], found[kept == last]])[:top]


def best(
    space: RowSource, score: Callable[[Block], ArrayLike], top: int, minimize: bool, plan: Plan
) -> list[tuple[Any, Row]]:
    if top < 1:
        raise ValueError("top must be at least 1")

    def first(entries: Iterable[Any]) -> list[Any]:
        """The sort is stable, so ties stay in the order of their ranks."""
        return sorted(entries, key=lambda entry: entry[0], reverse=not minimize)[:top]

    def fold(part: RowSource, blocks: Iterator[Block]) -> list[tuple[Any, Row]]:
        kept: list[tuple[Any, int, list[int]]] = []
        position = 0
        for block in blocks:
            scores = np.asarray(score(block))
            if scores.shape != (len(block),):
                raise ValueError(
                    f"expected a score for each of {len(block)} rows, not the shape {scores.shape}"
                )
            found = _leaders(scores, top, minimize, kept[-1][0] if len(kept) == top else None)
            if len(found):
                positions = (position + at for at in found.tolist())
                kept = first(
                    [
                        *kept,
                        *zip(scores[found].tolist(), positions, block[found].tolist(), strict=True),
                    ]
                )
            position += len(block)
        return [(value, part._row_at(at, cells)) for value, at, cells in kept]

    return first(itertools.chain(*plan.run(space, fold)))
