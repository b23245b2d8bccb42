"""Tables of pandas, Polars or Arrow as NumPy columns, without importing any of them."""

import importlib
import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crossjoin import _native

MIXED_METRICS = tuple(name for name, mixed in _native.metrics.items() if mixed)

Column = int | str  # a position from 0, or a name


@dataclass(frozen=True)
class Table:
    names: list[Any]
    columns: list[Any]  # arrays or lists, of one length
    categorical: frozenset[int] = frozenset()  # the columns whose type says so

    @staticmethod
    def of(frame: Any) -> "Table | None":
        """Of a data frame from any library. A float32 column stays one, and so keeps its decimals."""
        if isinstance(frame, Table):
            return frame
        if hasattr(frame, "collect") and hasattr(frame, "collect_schema"):
            frame = frame.collect()
        if hasattr(frame, "iloc") and frame.ndim == 2:
            names, series = frame.columns, [frame.iloc[:, at] for at in range(frame.shape[1])]
        elif hasattr(frame, "get_columns"):
            names, series = frame.columns, frame.get_columns()
        elif hasattr(frame, "column_names"):
            names, series = frame.column_names, frame.columns
        elif hasattr(frame, "__arrow_c_stream__") and not hasattr(frame, "__array__"):
            return Table.of(importlib.import_module("pyarrow").table(frame))
        else:
            return None
        kinds = [str(getattr(each, "dtype", None) or each.type).lower() for each in series]
        coded = (
            at for at, x in enumerate(kinds) if x.startswith(("categor", "enum", "dictionary"))
        )
        return Table(list(names), list(map(_array_of, series)), frozenset(coded))

    @staticmethod
    def of_items(given: Any) -> "Table":
        """Also of a mapping from names to columns, or of an array with named fields."""
        if (table := Table.of(given)) is not None:
            return table
        names = (
            given
            if isinstance(given, Mapping)
            else getattr(getattr(given, "dtype", None), "names", None)
        )
        if not names and not isinstance(given, Mapping):
            raise TypeError(
                f"a table is a data frame or a mapping of columns, not {type(given).__name__}"
            )
        return Table(list(names or ()), [_array_of(given[name]) for name in names or ()])

    def __getitem__(self, name: Any) -> Any:
        return self.columns[self.names.index(name)]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.column_stack([np.asarray(each, dtype) for each in self.columns])


def _array_of(series: Any) -> Any:
    if hasattr(series, "null_count") and hasattr(series, "type"):  # Arrow
        plain = (
            series.cast(series.type.value_type) if hasattr(series.type, "index_type") else series
        )
        return plain.to_numpy(zero_copy_only=False)
    return series.to_numpy() if hasattr(series, "to_numpy") else series


def in_order_of(model: Any, given: Any) -> Any:
    """A table with its columns in the order of another's, if they have the same names."""
    if given is None or (like := Table.of(model)) is None or (table := Table.of(given)) is None:
        return given
    lacking = [name for name in like.names if name not in table.names]
    if like.names == table.names or len(lacking) == len(like.names):
        return given
    if lacking:
        raise ValueError(f"the candidates lack the columns {', '.join(map(str, lacking))}")
    return Table(like.names, [table[name] for name in like.names])


def _columns(table: Any) -> list[NDArray[Any]]:
    if (frame := Table.of(table)) is not None:
        return frame.columns
    if hasattr(table, "toarray"):
        table = table.toarray()
    rows = table if isinstance(table, np.ndarray) else np.asarray(table, dtype=object)
    if rows.ndim != 2:
        raise ValueError(f"the data must have two dimensions, not {rows.ndim}")
    return list(rows.T)


def is_missing(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _holds_text(column: NDArray[Any]) -> bool:
    if column.dtype != object:
        return column.dtype.kind in "SU"
    return not all(
        isinstance(each, numbers.Number | np.bool_) or is_missing(each) for each in column
    )


def _as_numbers(column: NDArray[Any]) -> NDArray[np.float64]:
    if column.dtype.kind in "mM":
        return np.where(np.isnat(column), math.nan, column.astype(np.int64))
    if column.dtype == object:
        return np.array([math.nan if is_missing(each) else each for each in column], dtype=float)
    return column.astype(float)


def has_text(table: Any) -> bool:
    """Whether some column has strings that are not numbers."""
    if isinstance(table, np.ndarray) and table.dtype.kind not in "OSU":
        return False
    try:
        np.asarray(table, dtype=float)
    except ValueError:
        return any(isinstance(each, str) for each in np.asarray(table, dtype=object).flat)
    except TypeError:
        return Table.of(table) is not None and any(map(_holds_text, _columns(table)))
    return False


@dataclass
class Coding:
    """Numbers the categories of some columns, from 0."""

    width: int
    categories: dict[int, dict[Any, int]]  # by the position of the column

    @classmethod
    def of(cls, table: Any, categorical: Iterable[Column] = ()) -> "Coding":
        columns = _columns(table)
        frame = Table.of(table) or Table([], [])
        names = frame.names
        chosen = {at for at, column in enumerate(columns) if _holds_text(column)}
        chosen |= frame.categorical
        for column in categorical:
            if column not in names and column not in range(len(columns)):
                raise ValueError(f"categorical: there is no column {column!r}")
            chosen.add(names.index(column) if column in names else int(column))
        return cls(len(columns), {at: {} for at in sorted(chosen)})

    @classmethod
    def from_listed(cls, listed: list[list[str]]) -> "Coding":
        codes = [{name: code for code, name in enumerate(names)} for names in listed]
        return cls(len(listed), {at: each for at, each in enumerate(codes) if each})

    def listed(self) -> list[list[str]]:
        """The categories of each column, as a model file has them."""
        return [list(self.categories.get(at, ())) for at in range(self.width)]

    def _checked(self, table: Any) -> list[NDArray[Any]]:
        columns = _columns(table)
        if len(columns) != self.width:
            raise ValueError(f"expected {self.width} columns, not {len(columns)}")
        return columns

    def learn(self, table: Any) -> NDArray[np.float64]:
        """As apply, but a new category gets a code."""
        columns = self._checked(table)
        for at, codes in self.categories.items():
            for value in columns[at].tolist():
                if value not in codes and not is_missing(value):
                    codes[value] = len(codes)
        return self.apply(table)

    def apply(self, table: Any) -> NDArray[np.float64]:
        """A missing value is NaN, and an unknown category is -1."""
        coded = [
            [math.nan if is_missing(each) else codes.get(each, -1) for each in column.tolist()]
            if (codes := self.categories.get(at)) is not None
            else _as_numbers(column)
            for at, column in enumerate(self._checked(table))
        ]
        return np.ascontiguousarray(np.array(coded, dtype=float).T)

    def indicators(self, table: Any, learn: bool = False) -> NDArray[np.float64]:
        """Each column of text becomes a 0 or 1 for each category. A missing value is empty text."""
        inputs = []
        for at, column in enumerate(self._checked(table)):
            if at not in self.categories:
                inputs.append(_as_numbers(column))
                continue
            texts = np.array(["" if is_missing(each) else str(each) for each in column])
            if learn:
                names = np.unique(texts).tolist()
                self.categories[at] = {name: code for code, name in enumerate(names)}
            inputs += [(texts == name).astype(float) for name in self.categories[at]]
        return np.column_stack(inputs)
