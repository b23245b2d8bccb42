"""How cells, which are small integers, become the elements of a row, and back."""

import itertools
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crossjoin._lazy import PicklesFields, lazy

Row = tuple[Any, ...]
Cells = Sequence[int]


def equal(a: Any, b: Any) -> bool:
    """As `in` compares, and arrays too."""
    if a is b:
        return True
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(equal, a, b))
    if hasattr(a, "__array__") or hasattr(b, "__array__"):
        return np.array_equal(a, b)
    return bool(a == b)


class Positions:
    """Where each value stands in a list, by hash if possible."""

    def __init__(self, items: Sequence[Any]) -> None:
        self._items = items
        self._by_value: dict[Any, list[int]] | None = None
        if isinstance(items, range):
            return
        try:
            by_value: dict[Any, list[int]] = {}
            for at, item in enumerate(items):
                by_value.setdefault(item, []).append(at)
            self._by_value = by_value
        except TypeError:
            pass

    def of(self, value: Any) -> list[int]:
        if isinstance(self._items, range):
            return [self._items.index(value)] if value in self._items else []
        if self._by_value is not None:
            try:
                return self._by_value.get(value, [])
            except TypeError:
                pass
        return [at for at, item in enumerate(self._items) if equal(item, value)]

    def unique(self) -> dict[Any, int] | None:
        """The position of each item, if no two are equal."""
        if self._by_value is None or len(self._by_value) < len(self._items):
            return None
        return {item: found[0] for item, found in self._by_value.items()}


@dataclass(frozen=True)
class Spelling(PicklesFields):
    lists: Sequence[Sequence[Any]] = ()  # none for indices, one for all cells, or one for each
    object_cells: int = 0  # of a nested space; else 0
    reuse: bool = True  # whether a row may have a cell twice
    ascending: bool = False  # whether its cells never fall

    @staticmethod
    def of_list(items: list[Any], reuse: bool, ascending: bool) -> "Spelling":
        """Ready to iterate, at a fraction of the usual cost, which tiny spaces would notice."""
        spelling = object.__new__(Spelling)
        vars(spelling).update(
            lists=[items], reuse=reuse, ascending=ascending, flat=True, columns=(items,)
        )
        return spelling

    @lazy
    def flat(self) -> bool:
        """Whether each cell is one element of the row."""
        return not self.object_cells

    @lazy
    def columns(self) -> tuple[list[Any] | None, ...]:
        """The lists for the native module, which takes None for a cell's own number."""
        lists = self.lists if self.flat else ()
        return tuple(None if isinstance(each, range) else list(each) for each in lists)

    @lazy
    def codes(self) -> list[dict[Any, int]] | None:
        """The cell of each item of each list, if a row can be read in only one way."""
        unique = [codes for each in self._positions if (codes := each.unique()) is not None]
        return unique if self.flat and len(unique) == len(self.lists) else None

    @lazy
    def _positions(self) -> list[Positions]:
        return [Positions(each) for each in self.lists]

    def row(self, cells: Cells) -> Row:
        if self.flat:
            return self._items(cells)
        starts = range(0, len(cells), self.object_cells)
        # Padding repeats an object's last item, so a dict drops it.
        return tuple(
            self._items(dict.fromkeys(cells[at : at + self.object_cells])) for at in starts
        )

    def _items(self, cells: Iterable[int]) -> Row:
        return tuple(
            map(operator.getitem, itertools.cycle(self.lists), cells) if self.lists else cells
        )

    def readings(self, row: Row) -> Iterator[Cells]:
        """All cells that would give this row. There are several if some items are equal."""
        if self.flat:
            yield from self._readings(row)
            return
        for objects in itertools.product(*(self._readings(tuple(each)) for each in row)):
            yield [
                cell
                for each in objects
                for cell in each + each[-1:] * (self.object_cells - len(each))
            ]

    def _readings(self, values: Row) -> Iterator[list[int]]:
        """Backtracks over each value's positions, in lexicographic order."""
        if not self.lists or not values:
            yield [operator.index(value) for value in values]
            return
        choices = [each.of(value) for each, value in zip(itertools.cycle(self._positions), values)]
        if not self._readable(choices):
            return
        cells: list[int] = []
        untried = [iter(choices[0])]
        while untried:
            del cells[len(untried) - 1 :]
            cell = next((each for each in untried[-1] if self._may_follow(cells, each)), None)
            if cell is None:
                untried.pop()
            elif len(untried) == len(choices):
                yield [*cells, cell]
            else:
                cells.append(cell)
                untried.append(iter(choices[len(cells)]))

    def _may_follow(self, cells: list[int], cell: int) -> bool:
        if self.ascending and cells and cell < cells[-1]:
            return False
        return self.reuse or cell not in cells

    def _readable(self, choices: list[list[int]]) -> bool:
        """The earliest position is never a mistake, so a greedy pass spares a hopeless search."""
        cells: list[int] = []
        for positions in choices:
            cell = next((each for each in positions if self._may_follow(cells, each)), None)
            if cell is None:
                return False
            cells.append(cell)
        return True

    def table(self, dtype: Any = None) -> tuple[NDArray[Any], NDArray[np.intp]]:
        """All items in one array, and where each list starts in it. The spelling must be flat."""
        starts = np.cumsum([0, *map(len, self.lists)])[:-1]
        return np.array(list(itertools.chain(*self.lists)), dtype=dtype), starts

    def mixes_text(self) -> bool:
        """Whether NumPy would turn some items into text."""
        return len({isinstance(item, str | bytes) for item in itertools.chain(*self.lists)}) > 1


NUMBERS = Spelling()


class BlockSpelling(Spelling):
    """Of a set partition: a row is its blocks, each a tuple of the items of the one list."""

    flat = False

    def row(self, cells: Cells) -> Row:
        blocks: list[list[Any]] = [[] for _ in range(max(cells, default=-1) + 1)]
        for item, number in zip(self.lists[0], cells, strict=True):
            blocks[number].append(item)
        return tuple(map(tuple, blocks))

    def readings(self, row: Row) -> Iterator[Cells]:
        members = [(item, number) for number, block in enumerate(row) for item in block]
        if len(members) != len(self.lists[0]):
            raise ValueError("not a row: the blocks must hold every item once")
        repeats = any(len(self._positions[0].of(item)) > 1 for item, _ in members)
        for positions in self._readings(tuple(item for item, _ in members)):
            by_item = sorted(zip(positions, (number for _, number in members), strict=True))
            numbers: dict[int, int] = {}
            cells = [numbers.setdefault(number, len(numbers)) for _, number in by_item]
            # Any order of blocks and items will do, unless it is what tells equal items apart.
            if not repeats or all(map(equal, self.row(cells), map(tuple, row))):
                yield cells
