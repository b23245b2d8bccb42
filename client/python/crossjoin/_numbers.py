"""Python's numbers and names as the wire has them."""

import decimal
import numbers
import operator
from collections.abc import Iterable
from typing import Any, SupportsIndex

import numpy as np

Number = int | float | str | decimal.Decimal | np.number[Any]


def to_digits(rank: SupportsIndex) -> str:
    """Through Decimal, since str and int refuse more than 4300 digits."""
    return f"{decimal.Decimal(operator.index(rank)):f}"


def from_digits(digits: str) -> int:
    return int(decimal.Decimal(digits))


def to_decimal(number: Number) -> str:
    """A float stands for the shortest decimal that gives it, so 0.1 is one tenth."""
    return (
        to_digits(int(number)) if isinstance(number, numbers.Integral | np.bool_) else str(number)
    )


def decimal_matrix(rows: Iterable[Iterable[Number]]) -> dict[str, Any]:
    table = [[to_decimal(value) for value in row] for row in rows]
    if len({len(row) for row in table}) != 1:
        raise ValueError("expected one or more rows of equal length")
    return {"columns": len(table[0]), "values": [value for row in table for value in row]}


def enum_name(what: str, choice: str, choices: Iterable[str]) -> str:
    if choice not in choices:
        raise ValueError(f"{what} must be one of {', '.join(choices)}, not {choice!r}")
    return f"{what}_{choice}".upper().replace("-", "_")
