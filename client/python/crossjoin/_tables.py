"""Tables with columns of text, as arrays of numbers. A DataFrame works without importing pandas."""

import math
import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

MIXED_METRICS = ("gower", "hamming")

Column = int | str  # a position from 0, or a name


def in_order_of(names: Any, table: Any) -> Any:
    """The table with its columns in this order, if those are their names."""
    if names is None or not hasattr(table, "columns") or list(names) == list(table.columns):
        return table
    if set(names) <= set(table.columns):
        return table[list(names)]
    if set(names) & set(table.columns):
        lacking = ", ".join(str(name) for name in names if name not in table.columns)
        raise ValueError(f"the candidates lack the columns {lacking}")
    return table


def _columns(table: Any) -> list[NDArray[Any]]:
    if hasattr(table, "iloc"):
        return [table.iloc[:, at].to_numpy() for at in range(table.shape[1])]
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
        return hasattr(table, "iloc") and any(map(_holds_text, _columns(table)))
    return False


@dataclass
class Coding:
    """Numbers the categories of some columns, from 0."""

    width: int
    categories: dict[int, dict[Any, int]]  # by the position of the column

    @classmethod
    def of(cls, table: Any, categorical: Iterable[Column] = ()) -> "Coding":
        columns = _columns(table)
        names = list(getattr(table, "columns", ()))
        chosen = {at for at, column in enumerate(columns) if _holds_text(column)}
        chosen |= {at for at, kind in enumerate(getattr(table, "dtypes", ())) if kind == "category"}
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
