"""The functions that name spaces. Wherever one takes items, an integer n means range(n)."""

import functools
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, SupportsIndex, TypeVar

from crossjoin import _native
from crossjoin._numbers import Number, decimal_matrix, enum_name, to_decimals
from crossjoin._servers import Server
from crossjoin._spaces import FilteredSpace, Rows, Space
from crossjoin._spelling import NUMBERS, BlockSpelling, Positions, Spelling

Items = SupportsIndex | Iterable[Any]
Sizes = SupportsIndex | range
_Kind = TypeVar("_Kind", bound=Rows)

_ORDERS = ("lex", "colex", "revolving-door", "split", "staged", "trotter-johnson")


def _open(kind: type[_Kind], message: dict[str, Any], spelling: Spelling, server: Server) -> _Kind:
    space = kind(message, range(0), spelling, server)
    return space._over(range(space._source().ranks()))


def _listed(items: Any) -> tuple[int, list[list[Any]]]:
    """The number of items, and their list if they are more than a number."""
    if hasattr(items, "__iter__"):
        values = list(items)
        return len(values), [values]
    return operator.index(items), []


def _respelled(space: Space, spelling: Spelling) -> Space:
    other = space._over(space._ranks)
    vars(other)["_spelling"] = spelling
    return other


def _is_small(items: int, cells: object, server: Server) -> bool:
    """Whether a space is worth remembering: to open it takes longer than to list it."""
    return (
        type(cells) is int
        and 0 <= cells <= 8
        and items <= 16
        and not (server or _native.default_server())
    )


def _sizes(k: Sizes | None) -> dict[str, Any]:
    if k is None:
        return {}
    sizes = k if isinstance(k, range) else range(k, operator.index(k) + 1)
    if not sizes or sizes.step != 1:
        raise ValueError("a range of sizes must have step 1 and not be empty")
    return {"k": sizes[0], "max_k": sizes[-1]}


def _draw(n: int, k: Sizes, order: str) -> dict[str, Any]:
    return {"n": n, **_sizes(k), "order": enum_name("order", order, _ORDERS)}


def _numbered(family: str, n: int, k: Sizes, order: str, repeat: bool, server: Server) -> Space:
    return _open(Space, {family: {**_draw(n, k, order), "repeat": repeat}}, NUMBERS, server)


def _grid(lengths: tuple[int, ...], server: Server) -> Space:
    return _open(Space, {"product": {"lengths": list(lengths)}}, NUMBERS, server)


_small_numbered: Callable[..., Space] = functools.lru_cache(32)(_numbered)
_small_grid = functools.lru_cache(32)(_grid)


def _selection(
    family: str,
    items: Items,
    k: Sizes | None,
    order: str,
    repeat: bool,
    distinct: bool,
    server: Server,
) -> Space:
    n, lists = _listed(items)
    k = n if k is None else k
    ascending = family == "combinations"
    if distinct and lists:
        positions = Positions(lists[0])
        kinds = [
            found for at, item in enumerate(lists[0]) if (found := positions.of(item))[0] == at
        ]
        message = {**_draw(len(kinds), k, order), "repeat": repeat, "copies": list(map(len, kinds))}
        spelling = Spelling([[lists[0][found[0]] for found in kinds]], ascending=ascending)
        return _open(Space, {family: message}, spelling, server)
    space = (_small_numbered if _is_small(n, k, server) else _numbered)(
        family, n, k, order, repeat, server
    )
    return _respelled(space, Spelling.of_list(lists[0], repeat, ascending)) if lists else space


def combinations(
    items: Items,
    k: Sizes,
    *,
    order: str = "lex",
    repeat: bool = False,
    distinct: bool = False,
    server: Server = None,
) -> Space:
    """The ways to choose k items, or every size in a range. In lex order they equal itertools'.

    `order` is lex, colex, revolving-door or split. With `repeat` an item may be drawn again, and
    with `distinct` equal items are interchangeable.
    """
    return _selection("combinations", items, k, order, repeat, distinct, server)


def permutations(
    items: Items,
    k: Sizes | None = None,
    *,
    order: str = "lex",
    repeat: bool = False,
    distinct: bool = False,
    derangements: bool = False,
    server: Server = None,
) -> Space:
    """The ways to arrange k items, by default all of them, in lex, split or trotter-johnson order.

    With `derangements`, no item stands at its own position.
    """
    family = "derangements" if derangements else "permutations"
    return _selection(family, items, k, order, repeat, distinct, server)


def partitions(
    n: SupportsIndex,
    k: Sizes | None = None,
    *,
    distinct: bool = False,
    max_part: int | None = None,
    server: Server = None,
) -> Space:
    """The ways to write n as k positive parts, largest first; by default, every k in turn."""
    message = {"n": operator.index(n), **_sizes(k), "distinct": distinct, "max_part": max_part}
    return _open(Space, {"partitions": message}, NUMBERS, server)


def compositions(
    n: SupportsIndex,
    k: Sizes | None = None,
    *,
    weak: bool = False,
    max_part: int | None = None,
    server: Server = None,
) -> Space:
    """The ways to write n as k parts in any order; by default, every k in turn. `weak` allows 0."""
    message = {"n": operator.index(n), **_sizes(k), "weak": weak, "max_part": max_part}
    return _open(Space, {"compositions": message}, NUMBERS, server)


def set_partitions(
    n: Items, k: Sizes | None = None, *, sizes: Iterable[int] | None = None, server: Server = None
) -> Space:
    """The ways to split items into k blocks, or into blocks of given sizes; by default, every k.

    For a number of items, a row has each item's block, numbered by first item. For listed items, a
    row is the blocks themselves.
    """
    count, lists = _listed(n)
    message = {"n": count, **_sizes(k), "sizes": [] if sizes is None else list(sizes)}
    spelling = BlockSpelling(lists, reuse=False) if lists else NUMBERS
    return _open(Space, {"set_partitions": message}, spelling, server)


def product(*lists: Items, repeat: int = 1, server: Server = None) -> Space:
    """One item from each list, as itertools.product gives them."""
    if repeat < 0:
        raise ValueError("repeat must not be negative")
    listed = [_listed(each) for each in lists]
    lengths = tuple(n for n, _ in listed) * repeat
    small = _is_small(max(lengths, default=0), len(lengths), server)
    space = (_small_grid if small else _grid)(lengths, server)
    if not any(values for _, values in listed):
        return space
    columns: list[Sequence[Any]] = [values[0] if values else range(n) for n, values in listed]
    return _respelled(space, Spelling(columns))


def nested(
    items: Items,
    k: Sizes,
    d: SupportsIndex | Iterable[int],
    *,
    order: str = "staged",
    outer: str = "combinations",
    inner: str = "combinations",
    ranks: bool = False,
    server: Server = None,
) -> Space:
    """The ways to draw k objects that each draw d items, in staged or split order.

    With `ranks`, a row holds each object's number. `nested(items, 1, d)` lists the objects by it.
    """
    n, lists = _listed(items)
    sizes = sorted(d) if isinstance(d, Iterable) else [operator.index(d)]
    message = {**_draw(n, k, order), "d": sizes, "ranks": ranks}
    for level, family in (("outer", outer), ("inner", inner)):
        enum_name(level, family, ("combinations", "permutations"))
        message[f"{level}_permutations"] = family == "permutations"
    spelling = NUMBERS if ranks else Spelling(lists, max(sizes, default=0), reuse=False)
    return _open(Space, {"nested": message}, spelling, server)


def combinations_with_sum(
    weights: Iterable[Number],
    k: Sizes,
    *,
    min_sum: Number | None = None,
    max_sum: Number | None = None,
    items: Iterable[Any] | None = None,
    order: str = "lex",
    repeat: bool = False,
    server: Server = None,
) -> FilteredSpace:
    """The combinations whose weights add up to between the limits, exactly and inclusively."""
    *decimals, least, most = to_decimals([*weights, min_sum, max_sum])
    n, lists = _listed(len(decimals) if items is None else items)
    sums = {"weights": decimals, "min_sum": least, "max_sum": most}
    message = {**_draw(n, k, order), "repeat": repeat, "sums": sums}
    return _open(FilteredSpace, {"combinations": message}, Spelling(lists), server)


def cells(hyperplanes: Iterable[Iterable[Number]], *, server: Server = None) -> FilteredSpace:
    """The regions that hyperplanes (a1, ..., aD, b) cut space into, as signs of a . x - b.

    Rows hold -1 and 1; blocks hold 0 and 1.
    """
    return _open(
        FilteredSpace,
        {"cells": {"hyperplanes": decimal_matrix(hyperplanes)}},
        Spelling([(-1, 1)]),
        server,
    )
