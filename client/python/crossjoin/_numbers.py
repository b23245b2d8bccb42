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


def length(ranks: range) -> int:
    """Unlike len, at any size."""
    try:
        return len(ranks)
    except OverflowError:
        return (ranks[-1] - ranks[0]) // ranks.step + 1


def to_decimal(number: Number) -> str:
    """A float stands for the shortest decimal that gives it, so 0.1 is one tenth."""
    return (
        to_digits(int(number)) if isinstance(number, numbers.Integral | np.bool_) else str(number)
    )


def to_decimals(terms: Iterable[Number | None]) -> list[Any]:
    """For numbers that are added up together; None stays None.

    Sums have 33 digits. If more would be needed, as beside the residue of 0.1 + 0.2 - 0.3, floats
    are rounded at the 32nd digit of the total. Other kinds of number are never rounded.
    """
    given = list(terms)
    texts = [None if each is None else to_decimal(each) for each in given]
    floats = [at for at, each in enumerate(given) if isinstance(each, float | np.floating)]
    if not floats:
        return texts
    with decimal.localcontext(decimal.Context(prec=40, traps=[])):
        exact = [decimal.Decimal(text or 0) for text in texts]
        total = sum(map(abs, exact), decimal.Decimal())
        if not total.is_finite():
            return texts
        finest = min(int(exact[at].normalize().as_tuple().exponent) for at in floats)
        if total.scaleb(-finest) >= 10**33:
            unit = decimal.Decimal(1).scaleb(total.adjusted() - 31)
            for at in floats:
                texts[at] = f"{exact[at].quantize(unit).normalize():f}"
    return texts


def decimal_matrix(rows: Iterable[Iterable[Number]]) -> dict[str, Any]:
    table = [[to_decimal(value) for value in row] for row in rows]
    if len({len(row) for row in table}) != 1:
        raise ValueError("expected one or more rows of equal length")
    return {"columns": len(table[0]), "values": [value for row in table for value in row]}


def enum_name(what: str, choice: str, choices: Iterable[str]) -> str:
    if choice not in choices:
        raise ValueError(f"{what} must be one of {', '.join(choices)}, not {choice!r}")
    return f"{what}_{choice}".upper().replace("-", "_")
