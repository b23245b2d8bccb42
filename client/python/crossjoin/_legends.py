"""The items' names, as a server keeps them with a detached job."""

import ast
import itertools
from collections.abc import Sequence
from typing import Any

from crossjoin._requests import Fields
from crossjoin._spelling import BlockSpelling, Spelling


def legend_of(spelling: Spelling) -> Fields:
    items = [
        x.item() if hasattr(x, "dtype") and not x.ndim else x
        for x in itertools.chain(*spelling.lists)
    ]
    starts = [0, *itertools.accumulate(map(len, spelling.lists))][:-1]
    literals = [] if all(type(each) is str for each in items) else list(map(ascii, items))
    names = [str(each).encode(errors="replace").decode() for each in items]
    shape = {"object_cells": spelling.object_cells, "blocks": isinstance(spelling, BlockSpelling)}
    return {"rows": starts, "names": names, "literals": literals, **shape}


def _item(name: str, literal: str | None) -> Any:
    try:
        return name if literal is None else ast.literal_eval(literal)
    except (ValueError, SyntaxError):
        return name


def spelling_in(legend: Fields) -> Spelling:
    """An item that has no literal comes back as its name."""
    items = list(
        itertools.starmap(_item, itertools.zip_longest(legend["names"], legend["literals"]))
    )
    lists: Sequence[Any] = [
        items[a:b] for a, b in itertools.pairwise([*legend["rows"], len(items)])
    ]
    return BlockSpelling(lists) if legend["blocks"] else Spelling(lists, legend["object_cells"])
