"""The solvers as functions.

Each takes `time_limit` in seconds and `gap` as a fraction. Its status is "optimal" only when proved,
and otherwise "time_limit" or "gap". `progress` is True to show it on standard error, or a callback.
"""

import math
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crossjoin._numbers import Number, enum_name, to_decimal
from crossjoin._servers import Server, connect
from crossjoin._tables import MIXED_METRICS, Coding, Column, in_order_of

Fields = dict[str, Any]

_METRICS = (
    "sqeuclidean",
    "euclidean",
    "euclidean-floor",
    "euclidean-round",
    "euclidean-ceiling",
    "manhattan",
    "chebyshev",
    "cosine",
    "correlation",
    "haversine",
    "gower",
    "hamming",
    "jaccard",
    "precomputed",
)
_METRIC_ALIASES = {"l1": "manhattan", "cityblock": "manhattan", "l2": "euclidean"}


@dataclass(frozen=True)
class Progress:
    """The best objective so far and the bound on any other; None until they exist."""

    seconds: float
    objective: float | None
    bound: float | None
    fraction: float | None  # done, for a method that visits everything
    worst_case_seconds: float  # roughly, on one core, if nothing can be pruned; 0 if unknown


@runtime_checkable
class Cluster(Protocol):
    """Something other than a crossjoin server that can run a solve, such as crossjoin.ray.Ray."""

    def solve(self, request: Fields, progress: Callable[[Fields], None] | None) -> Fields: ...


Watcher = bool | Callable[[Progress], None]
Runner = Server | Cluster


def _show(progress: Progress) -> None:
    done = "" if progress.fraction is None else f"  {progress.fraction:.0%}"
    print(
        f"\r{progress.seconds:.1f} s{done}  best {progress.objective}  bound {progress.bound}\x1b[K",
        end="",
        file=sys.stderr,
        flush=True,
    )


@contextmanager
def reporting(progress: Watcher) -> Iterator[Callable[[Fields], None] | None]:
    """Gives the callback for the fields of each progress message, if any is wanted."""
    watcher = _show if progress is True else progress

    def report(fields: Fields) -> None:
        fraction = fields["work"] / fields["total_work"] if fields["total_work"] else None
        if watcher:
            watcher(
                Progress(
                    fields["seconds"],
                    fields.get("objective"),
                    fields.get("bound"),
                    fraction,
                    fields["worst_case_seconds"],
                )
            )

    try:
        yield report if watcher else None
    finally:
        if progress is True:
            print(file=sys.stderr)


def with_status(result: Fields) -> Fields:
    return result | {"status": result["verdict"].removeprefix("VERDICT_").lower()}


def solve(
    problem: Fields, time_limit: float | None, gap: float, progress: Watcher, server: Runner
) -> Fields:
    """Returns the result's fields, and its "status"."""
    runner = server if isinstance(server, Cluster) else connect(server)
    request = {"problem": problem, "time_limit_seconds": time_limit, "gap": gap}
    with reporting(progress) as report:
        return with_status(runner.solve(request, report))


def metric_field(metric: str) -> Fields:
    return {"metric": enum_name("metric", _METRIC_ALIASES.get(metric, metric), _METRICS)}


@dataclass(frozen=True)
class Clustering:
    status: str
    cost: float
    lower_bound: float
    medoids: NDArray[np.intp]  # ascending
    labels: NDArray[np.intp]  # positions in `medoids`
    silhouette: float  # NaN unless it was asked for and is defined
    seconds: float

    @staticmethod
    def of(result: Fields) -> "Clustering":
        if "solution" not in result:
            none = np.empty(0, dtype=np.intp)
            bound = math.inf if result["status"] == "infeasible" else result["bound"]
            return Clustering(
                result["status"], math.inf, bound, none, none, math.nan, result["seconds"]
            )
        found = result["solution"]["clustering"]
        medoids, labels = (np.array(found[name], dtype=np.intp) for name in ("medoids", "labels"))
        return Clustering(
            result["status"],
            result["objective"],
            result["bound"],
            medoids,
            labels,
            found.get("silhouette", math.nan),
            result["seconds"],
        )


def _matrix(data: ArrayLike, name: str) -> Fields:
    dense = data.toarray() if hasattr(data, "toarray") else data
    values = np.ascontiguousarray(dense, dtype=np.float64)
    if values.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, not {values.ndim}")
    return {"columns": values.shape[1], "values": values}


def _costs(data: Any, metric: str) -> Fields:
    if metric != "precomputed" or not hasattr(data, "tocoo"):
        return {"data": _matrix(data, "the data")}
    pairs = data.tocoo()
    return {
        "sparse": {
            "points": pairs.shape[0],
            "candidates": pairs.shape[1],
            "pair_points": pairs.row.tolist(),
            "pair_candidates": pairs.col.tolist(),
            "pair_costs": np.ascontiguousarray(pairs.data, dtype=np.float64),
        }
    }


def kmedoids(
    data: ArrayLike,
    k: int,
    *,
    metric: str = "sqeuclidean",
    method: str = "auto",
    weights: ArrayLike | None = None,
    include: Iterable[int] = (),
    candidates: ArrayLike | None = None,
    categorical: Iterable[Column] = (),
    silhouette: bool = False,
    time_limit: float | None = None,
    gap: float = 0,
    progress: Watcher = False,
    server: Runner = None,
) -> Clustering:
    """The k rows that serve all the rows at the least cost; or the k rows of `candidates`.

    With the metric "precomputed", data[i, j] is the cost of serving point i from candidate j. It
    cannot if that is infinite, or is not stored in a SciPy sparse matrix. The status is
    "infeasible", with no medoids, if no k candidates reach every point.
    With "gower" or "hamming", the data may be a DataFrame or rows with text. Columns of text hold
    categories, as do those that `categorical` names or numbers. "gower" takes None and NaN as
    missing. `method` is "auto", which bounds the search, or "exhaustive".
    """
    enum_name("method", method, ("auto", "exhaustive"))
    candidates = in_order_of(getattr(data, "columns", None), candidates)
    coding = None
    if metric in MIXED_METRICS:
        coding = Coding.of(data, categorical)
        data = coding.learn(data)
        candidates = None if candidates is None else coding.learn(candidates)
    elif list(categorical):
        raise ValueError('categorical goes with the metric "gower" or "hamming"')
    problem = {
        **_costs(data, metric),
        "categorical": list(coding.categories) if coding and metric == "gower" else None,
        "candidates": None if candidates is None else _matrix(candidates, "the candidates"),
        "k": k,
        "weights": None if weights is None else np.ascontiguousarray(weights, dtype=np.float64),
        "required": list(include),
        "exhaustive": method == "exhaustive",
        "silhouette": silhouette,
        **metric_field(metric),
    }
    return Clustering.of(solve({"kmedoids": problem}, time_limit, gap, progress, server))


@dataclass(frozen=True)
class Packing:
    """The totals are exact. They are None, with the status "infeasible", if no choice fits."""

    status: str
    value: Decimal | None
    weight: Decimal | None
    items: list[int]
    upper_bound: float
    seconds: float

    @staticmethod
    def of(result: Fields) -> "Packing":
        found = result.get("solution", {}).get("packing", {})
        value, weight = (Decimal(found[name]) if found else None for name in ("value", "weight"))
        return Packing(
            result["status"],
            value,
            weight,
            found.get("items", []),
            result["bound"],
            result["seconds"],
        )


def knapsack(
    values: Iterable[Number],
    weights: Iterable[Number],
    capacity: Number,
    *,
    exactly: int | None = None,
    at_most: int | None = None,
    time_limit: float | None = None,
    gap: float = 0,
    progress: Watcher = False,
    server: Runner = None,
) -> Packing:
    """The items of greatest value that fit the capacity; optionally so many of them."""
    if exactly is not None and at_most is not None:
        raise ValueError("give exactly or at_most, not both")
    problem = {
        "values": [to_decimal(value) for value in values],
        "weights": [to_decimal(weight) for weight in weights],
        "capacity": to_decimal(capacity),
        "min_items": exactly,
        "max_items": at_most if exactly is None else exactly,
    }
    return Packing.of(solve({"knapsack": problem}, time_limit, gap, progress, server))
