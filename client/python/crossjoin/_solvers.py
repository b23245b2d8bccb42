"""K-medoids and the knapsack as functions. _requests.py describes what every solver takes."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crossjoin import _native
from crossjoin._notebook import html_table
from crossjoin._numbers import Number, enum_name, to_decimals
from crossjoin._requests import Fields, Request, Runner, Watcher, solver
from crossjoin._tables import MIXED_METRICS, Coding, Column, in_order_of

_METRIC_ALIASES = {"l1": "manhattan", "cityblock": "manhattan", "l2": "euclidean"}
RADIANS = "haversine-radians"
NATIVE_METRICS = (*_native.metrics, *_METRIC_ALIASES, RADIANS)


def metric_field(metric: str) -> Fields:
    name = "haversine" if metric == RADIANS else _METRIC_ALIASES.get(metric, metric)
    return {"metric": enum_name("metric", name, _native.metrics)}


def as_doubles(data: Any, metric: str) -> NDArray[np.float64]:
    """Points as the solver takes them: dense, and in degrees."""
    values = np.ascontiguousarray(
        data.toarray() if hasattr(data, "toarray") else data, dtype=np.float64
    )
    return np.degrees(values) if metric == RADIANS else values


def without_rounding_below_zero(costs: Any) -> NDArray[np.float64]:
    """A computed distance such as 1 - cos may fall a few units in the last place below 0."""
    values = as_doubles(costs, "precomputed")
    if not values.min(initial=0) < 0:
        return values
    epsilon = np.finfo(
        np.float32 if getattr(costs, "dtype", None) == np.float32 else np.float64
    ).eps
    noise = 64 * float(epsilon) * values.max(initial=0, where=np.isfinite(values))
    return np.where((-noise <= values) & (values < 0), 0, values)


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

    def _repr_html_(self) -> str:
        """With the plot, if the points are known."""
        title = f"{len(self.medoids)} medoids, cost {self.cost:.10g}: {self.status}"
        if "_sketch" in vars(self):
            points, labels = vars(self)["_sketch"]
            return _native.draw_clustering(points, labels, len(self.medoids), title)
        sizes = np.bincount(self.labels, minlength=len(self.medoids))
        return html_table(title, ("medoid", "points"), zip(self.medoids[:20], sizes, strict=False))

    def _sketch_from(
        self, points: NDArray[np.float64], sites: NDArray[np.float64], metric: str
    ) -> None:
        """Keeps the medoids and at most 2,000 points to draw."""
        stride = 1 + len(points) // 2000
        shown = np.vstack([points[::stride], sites[self.medoids]])
        if np.isfinite(shown).all() and shown.size < 1 << 20:
            east_first = shown[:, ::-1].copy() if metric.startswith("haversine") else shown
            vars(self)["_sketch"] = (
                east_first,
                [*self.labels[::stride].tolist(), *range(len(self.medoids))],
            )


def _matrix(data: ArrayLike, name: str, metric: str) -> Fields:
    values = (
        without_rounding_below_zero(data) if metric == "precomputed" else as_doubles(data, metric)
    )
    if values.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, not {values.ndim}")
    if (
        metric == "haversine"
        and values.shape[1] == 2
        and values.any()
        and (abs(values) <= (math.pi / 2, 2 * math.pi)).all()
    ):
        warnings.warn(
            f'{name} look like radians, but "haversine" takes degrees; pass metric="{RADIANS}"',
            stacklevel=5,
        )
    return {"columns": values.shape[1], "values": values}


def _costs(data: Any, metric: str) -> Fields:
    if metric != "precomputed" or not hasattr(data, "tocoo"):
        return {"data": _matrix(data, "the data", metric)}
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


@solver
def kmedoids(
    data: ArrayLike,
    k: int,
    *,
    metric: str = "sqeuclidean",
    method: str = "auto",
    weights: ArrayLike | None = None,
    include: Iterable[int] = (),
    start: Iterable[int] = (),
    candidates: ArrayLike | None = None,
    categorical: Iterable[Column] = (),
    silhouette: bool = False,
    time_limit: float | None = None,
    gap: float = 0,
    progress: Watcher = False,
    server: Runner = None,
) -> Request[Clustering]:
    """The k rows that serve all the rows at the least cost; or the k rows of `candidates`.

    With the metric "precomputed", data[i, j] is the cost of serving point i from candidate j. It
    cannot if that is infinite, or is not stored in a SciPy sparse matrix. The status is
    "infeasible", with no medoids, if no k candidates reach every point.
    With "gower" or "hamming", the data may be a DataFrame or rows with text. Columns of text hold
    categories, as do those that `categorical` names or numbers. "gower" takes None and NaN as
    missing. `method` is "auto", which bounds the search, or "exhaustive".
    "haversine" takes latitude and longitude in degrees, and "haversine-radians" in radians. The result
    never costs more than the k medoids of `start`.
    """
    enum_name("method", method, ("auto", "exhaustive"))
    candidates = in_order_of(data, candidates)
    coding = None
    if metric in MIXED_METRICS:
        coding = Coding.of(data, categorical)
        data = coding.learn(data)
        candidates = None if candidates is None else coding.learn(candidates)
    elif list(categorical):
        raise ValueError('categorical goes with the metric "gower" or "hamming"')
    problem: Fields = {
        **_costs(data, metric),
        "categorical": list(coding.categories) if coding and metric == "gower" else None,
        "candidates": None if candidates is None else _matrix(candidates, "the candidates", metric),
        "k": k,
        "weights": None if weights is None else np.ascontiguousarray(weights, dtype=np.float64),
        "required": list(include),
        "start": list(start),
        "exhaustive": method == "exhaustive",
        "silhouette": silhouette,
        **metric_field(metric),
    }

    def read(result: Fields) -> Clustering:
        found = Clustering.of(result)
        if metric != "precomputed" and len(found.medoids):
            sites = problem["candidates"] or problem["data"]
            found._sketch_from(problem["data"]["values"], sites["values"], metric)
        return found

    return Request({"kmedoids": problem}, read, time_limit, gap, progress, server)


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

    def _repr_html_(self) -> str:
        return html_table(
            f"knapsack: {self.status}",
            ("value", "weight", "items"),
            [(self.value, self.weight, self.items)],
        )


@solver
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
) -> Request[Packing]:
    """The items of greatest value that fit the capacity; optionally so many of them."""
    if exactly is not None and at_most is not None:
        raise ValueError("give exactly or at_most, not both")
    *loads, limit = to_decimals([*weights, capacity])
    problem = {
        "values": to_decimals(values),
        "weights": loads,
        "capacity": limit,
        "min_items": exactly,
        "max_items": at_most if exactly is None else exactly,
    }
    return Request({"knapsack": problem}, Packing.of, time_limit, gap, progress, server)
