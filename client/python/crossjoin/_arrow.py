"""Rows in Arrow's columnar layout, a batch at a time. No Arrow library is needed."""

import itertools
import numbers
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crossjoin import _native

_BATCH_BYTES = 2 << 20
_Buffers = list[NDArray[Any] | None]  # which values are not null, and then the values
_Items = Sequence[Any] | None
_BOOLEAN, _INTEGER, _DOUBLE, _TEXT = "b", "l", "g", "u"  # Arrow's own letters


def _format_of(items: _Items) -> str:
    known = [] if items is None or isinstance(items, range) else [x for x in items if x is not None]
    if known and all(isinstance(each, bool | np.bool_) for each in known):
        return _BOOLEAN
    whole = [each for each in known if isinstance(each, numbers.Integral)]
    if len(whole) == len(known):
        return _INTEGER if all(-(2**63) <= int(each) < 2**63 for each in whole) else _TEXT
    floats = sum(isinstance(each, float | np.floating) for each in known)
    exact = all(abs(int(each)) <= 2**53 for each in whole)
    return _DOUBLE if exact and floats + len(whole) == len(known) else _TEXT


class _Lookup:
    """Turns a column of cells into the buffers of their items."""

    def __init__(self, items: _Items, format: str) -> None:
        self.format, self.item_bytes = format, 8
        self._values: NDArray[Any] | None = None
        if items is None or isinstance(items, range):
            return
        self._known = np.array([each is not None for each in items], dtype=bool)
        if format != _TEXT:
            kind = {_BOOLEAN: np.bool_, _INTEGER: np.int64, _DOUBLE: np.float64}[format]
            self._values = np.array([0 if each is None else each for each in items], kind)
            return
        texts = [str(each).encode(errors="replace") for each in items]
        self._values = np.frombuffer(b"".join(texts), np.uint8)
        self._starts = np.cumsum([0, *map(len, texts)])
        self.item_bytes += max(map(len, texts), default=0)

    def buffers(self, cells: NDArray[Any], present: NDArray[np.bool_]) -> _Buffers:
        cells = cells.astype(np.int64)
        if self._values is not None:
            present = present & self._known[cells]
        validity = None if present.all() else np.packbits(present, bitorder="little")
        if self._values is None:
            return [validity, cells]
        if self.format == _BOOLEAN:
            return [validity, np.packbits(self._values[cells], bitorder="little")]
        if self.format != _TEXT:
            return [validity, self._values[cells]]
        starts = self._starts[cells]
        lengths = self._starts[cells + 1] - starts
        offsets = np.concatenate([[0], np.cumsum(lengths)])
        sources = np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])
        return [validity, offsets.astype(np.int32), self._values[sources]]


def _stream(names: list[str], formats: list[str], batches: Iterator[tuple[int, Any]]) -> object:
    return _native.arrow_stream(list(zip(names, formats, strict=True)), lambda: next(batches, None))


def _names(cells: int, object_cells: int = 0) -> list[str]:
    """As --column-names has them."""
    if object_cells > 1:
        return [f"item{at // object_cells + 1}_{at % object_cells + 1}" for at in range(cells)]
    return [f"item{at + 1}" for at in range(cells)]


def of_blocks(
    blocks: Callable[[int], Iterator[NDArray[Any]]],
    items: list[_Items],
    object_cells: int,
    titles: Sequence[Any],
) -> object:
    """`blocks` takes their size in bytes. `titles` name the columns, if they all differ."""
    distinct = {id(each): each for each in items}
    shared = {key: _Lookup(each, _format_of(each)) for key, each in distinct.items()}
    lookups = [shared[id(each)] for each in items]

    def column(block: NDArray[Any], at: int) -> _Buffers:
        present = np.full(len(block), at < block.shape[1])
        if at >= block.shape[1]:
            return lookups[at].buffers(np.zeros(len(block), np.uint8), present)
        if object_cells and at % object_cells:  # a short object repeats its last item
            present = block[:, at] != block[:, at - 1]
        return lookups[at].buffers(block[:, at], present)

    block_bytes = _BATCH_BYTES // max((each.item_bytes for each in lookups), default=8)
    batches = (
        (len(block), [column(block, at) for at in range(len(items))])
        for block in blocks(block_bytes)
    )
    names = list(map(str, titles))
    if len(set(names)) != len(items):
        names = _names(len(items), object_cells)
    return _stream(names, [each.format for each in lookups], batches)


def _flattened(row: Iterable[Any], items: set[int]) -> Iterator[Any]:
    for each in row:
        if isinstance(each, tuple) and id(each) not in items:
            yield from _flattened(each, items)
        else:
            yield each


def of_rows(rows: Iterator[Iterable[Any]], items: list[_Items]) -> object:
    """The slow way, for rows that no blocks describe."""
    formats = list(map(_format_of, items))
    tuples = {id(each) for own in items for each in own or () if isinstance(each, tuple)}

    def batches() -> Iterator[tuple[int, Any]]:
        while batch := [tuple(_flattened(row, tuples)) for row in itertools.islice(rows, 4096)]:
            cells, present = np.arange(len(batch)), np.ones(len(batch), dtype=bool)
            columns = (
                _Lookup([row[at] if at < len(row) else None for row in batch], format)
                for at, format in enumerate(formats)
            )
            yield len(batch), [each.buffers(cells, present) for each in columns]

    return _stream(_names(len(items)), formats, batches())
