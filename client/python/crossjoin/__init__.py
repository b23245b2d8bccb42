"""Streams of combinations, permutations and nested spaces, and provably optimal solvers."""

import importlib
import importlib.util
from typing import TYPE_CHECKING, Any

from crossjoin import _constraints, _joins, _native, _solvers, _spaces
from crossjoin._errors import CrossjoinError, InvalidRequestError, ResourceError, UnavailableError
from crossjoin._families import (
    cells,
    combinations,
    combinations_with_sum,
    compositions,
    nested,
    partitions,
    permutations,
    product,
    set_partitions,
)
from crossjoin._jobs import Job, Jobs, JobStatus
from crossjoin._reductions import Ranking, Tally, best_rows, count_rows, histogram, item_counts
from crossjoin._requests import Progress
from crossjoin._servers import Embedded, Remote
from crossjoin._solvers import Clustering, Packing, kmedoids, knapsack
from crossjoin._spaces import ConstrainedSpace, FilteredSpace, Space

if TYPE_CHECKING:
    from crossjoin._estimators import (
        CLARA,
        KMedoids,
        LinearClassifier,
        MaxoutClassifier,
        TreeClassifier,
        load_model,
    )

# Pickles of 0.2.0 look for these classes here.
vars(_constraints).update(ConstrainedSpace=ConstrainedSpace, Ranking=Ranking)
vars(_joins).update(_JoinedSpace=_spaces._JoinedSpace, _JoinedFiltered=_spaces._JoinedFiltered)
vars(_solvers).update(Progress=Progress)

__version__: str = _native.version

__all__ = [
    "CLARA",
    "Clustering",
    "ConstrainedSpace",
    "CrossjoinError",
    "Embedded",
    "FilteredSpace",
    "InvalidRequestError",
    "Job",
    "JobStatus",
    "Jobs",
    "KMedoids",
    "LinearClassifier",
    "MaxoutClassifier",
    "Packing",
    "Progress",
    "Ranking",
    "Remote",
    "ResourceError",
    "Space",
    "Tally",
    "TreeClassifier",
    "UnavailableError",
    "best_rows",
    "cells",
    "combinations",
    "combinations_with_sum",
    "compositions",
    "count_rows",
    "histogram",
    "item_counts",
    "kmedoids",
    "knapsack",
    "load_model",
    "nested",
    "partitions",
    "permutations",
    "product",
    "set_partitions",
]


def __getattr__(name: str) -> Any:
    """Imports scikit-learn and Ray, which are slow, only for those who use them."""
    if name == "ray" and importlib.util.find_spec("ray"):
        return importlib.import_module("crossjoin.ray")
    if name == "ray":
        raise AttributeError("crossjoin.ray needs Ray: pip install 'crossjoin[ray]'")
    if name in __all__:
        return getattr(importlib.import_module("crossjoin._estimators"), name)
    raise AttributeError(f"module 'crossjoin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
