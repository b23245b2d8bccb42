"""K-medoids with the interface of scikit-learn-extra."""

import numbers
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.metrics import pairwise_distances
from sklearn.utils.validation import (
    _check_sample_weight,
    check_is_fitted,
    check_non_negative,
    validate_data,
)

from crossjoin import _native
from crossjoin._requests import Fields, Runner, Watcher
from crossjoin._solvers import (
    NATIVE_METRICS,
    Clustering,
    as_doubles,
    kmedoids,
    metric_field,
    without_rounding_below_zero,
)
from crossjoin._tables import MIXED_METRICS, Coding, Column

_INITS = ("random", "heuristic", "k-medoids++", "build", "first")
_METHODS = ("auto", "exhaustive", "alternate", "pam", "fasterpam")
_TAKE_NAN = ("gower", "nan_euclidean")


def _check_count(name: str, value: object, least: int) -> None:
    if not isinstance(value, numbers.Integral) or int(value) < least:
        raise ValueError(
            f"{name} should be a nonnegative integer. {value} was given, and the least is {least}"
        )


def _is_sparse(points: object) -> bool:
    return hasattr(points, "toarray")


class KMedoids(ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin, BaseEstimator):
    """Provably optimal K-medoids, in place of scikit-learn-extra's.

    `metric` is any of crossjoin's or scikit-learn's, or a callable. Under "gower" and "hamming",
    columns of text hold categories, as do those in `categorical`.

    `method` is "auto" or "exhaustive"; "alternate", "pam" and "fasterpam" mean "auto". `init` may be
    an array of rows or of row numbers to start from, which `max_iter=0` keeps as the answer.
    Otherwise `init`, `max_iter` and `random_state` have no effect, as the optimum needs none.

    Besides the usual attributes, fit sets `lower_bound_`, `status_` and `clustering_`. It sets them
    on Ctrl-C too, from the best so far.
    """

    categorical: Sequence[Column] = ()
    _centers: Any = None  # as the metric takes them
    _columns: Fields | None = None  # under "gower"
    _matrix_settings: Fields | None = None  # if scikit-learn computes the distances

    def __init__(
        self,
        n_clusters: int = 8,
        metric: Any = "euclidean",
        method: str = "auto",
        init: Any = None,
        max_iter: int | None = None,
        random_state: Any = None,
        *,
        time_limit: float | None = None,
        gap: float = 0.0,
        progress: Watcher = False,
        server: Runner = None,
        categorical: Sequence[Column] = (),
    ) -> None:
        self.n_clusters = n_clusters
        self.metric = metric
        self.method = method
        self.init = init
        self.max_iter = max_iter
        self.random_state = random_state
        self.time_limit = time_limit
        self.gap = gap
        self.progress = progress
        self.server = server
        self.categorical = categorical

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        tags.input_tags.allow_nan = self.metric in _TAKE_NAN
        tags.input_tags.sparse = self.metric != "precomputed"
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def _check_settings(self) -> None:
        _check_count("n_clusters", self.n_clusters, 1)
        _check_count("max_iter", 0 if self.max_iter is None else self.max_iter, 0)
        if self.method not in _METHODS:
            raise ValueError(
                f"method={self.method} is not supported; use one of {', '.join(_METHODS)}"
            )
        if isinstance(self.init, str) and self.init not in _INITS:
            raise ValueError(
                f"init needs to be one of the following: {', '.join(_INITS)}, or an array"
            )

    def _points(self, X: ArrayLike, fitting: bool) -> Any:
        if self.metric in MIXED_METRICS:
            validate_data(self, X, skip_check_array=True, reset=fitting)
            if fitting:
                self._coding = Coding.of(X, self.categorical)
            coded = self._coding.learn(X) if fitting else self._coding.apply(X)
            return coded.astype(np.float32) if getattr(X, "dtype", None) == np.float32 else coded
        if self.metric == "precomputed" and _is_sparse(X):
            raise TypeError(
                "precomputed costs must be dense here; crossjoin.kmedoids takes sparse ones"
            )
        return validate_data(
            self,
            X,
            dtype=[np.float64, np.float32],
            accept_sparse="csr",
            ensure_all_finite="allow-nan" if self.metric in _TAKE_NAN else True,
            reset=fitting,
        )

    def _settings_for_matrix(self, points: Any) -> Fields | None:
        """None where the solver's own metric serves, which needs no matrix."""
        rows, columns = points.shape
        if self.metric == "seuclidean":
            return {"V": as_doubles(points, "").var(axis=0, ddof=1)}
        if self.metric == "mahalanobis":
            return {"VI": np.linalg.inv(np.atleast_2d(np.cov(as_doubles(points, "").T)))}
        wide = (
            _is_sparse(points)
            and columns > rows
            and self.metric in ("euclidean", "manhattan", "cosine", "l1", "l2", "cityblock")
        )
        native = self.metric in NATIVE_METRICS and not self._lacks_a_direction(points)
        return None if native and not wide else {}

    def _lacks_a_direction(self, points: Any) -> bool:
        """The solver refuses a row of zeros under "cosine", to which scikit-learn gives distances."""
        return self.metric == "cosine" and bool((abs(points).sum(axis=1) == 0).any())

    def _matrix(self, points: Any, centers: Any) -> NDArray[np.float64]:
        """A copy stands for the centres, or scikit-learn would take the metric to be symmetric."""
        points, centers = points.astype(np.float64), centers.astype(np.float64)
        if self.metric not in NATIVE_METRICS:
            points, centers = as_doubles(points, ""), as_doubles(centers, "")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Data was converted to boolean")
            costs = pairwise_distances(
                points, centers, metric=self.metric, **self._matrix_settings or {}
            )
        return without_rounding_below_zero(costs)

    def _start(self, points: Any) -> list[int]:
        """Each row of `init` becomes the nearest row of the data that is not yet taken."""
        if self.init is None or isinstance(self.init, str):
            return []
        given = self.init.toarray() if _is_sparse(self.init) else np.asarray(self.init)
        if given.ndim == 1 and given.dtype.kind in "iu":
            return [int(each) for each in given]
        if given.ndim != 2 or given.shape[1] != points.shape[1]:
            raise ValueError(
                f"init needs to be one of the following: a name, row numbers, or rows of {points.shape[1]} features"
            )
        wanted = (
            self._coding.apply(self.init)
            if self.metric in MIXED_METRICS
            else given.astype(points.dtype)
        )
        dense, start = np.nan_to_num(as_doubles(points, "")), list[int]()
        for row in np.nan_to_num(wanted):
            distances = np.square(dense - row).sum(axis=1)
            distances[start] = np.inf
            start.append(int(distances.argmin()))
        return start

    def fit(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> "KMedoids":
        self._check_settings()
        points = self._points(X, fitting=True)
        rows, columns = points.shape
        start = self._start(points)
        k = len(start) or self.n_clusters
        if k != self.n_clusters:
            warnings.warn(
                f"init has {k} medoids, which overrides n_clusters={self.n_clusters}", stacklevel=2
            )
        if self.metric == "precomputed":
            check_non_negative(without_rounding_below_zero(points), "KMedoids")
            if rows != columns:
                warnings.warn(
                    f"metric='precomputed' takes X for the costs of {rows} points from {columns} "
                    "candidates; if its columns are features, choose another metric",
                    stacklevel=2,
                )
        elif rows < k:
            raise ValueError(
                f"The number of medoids ({k}) must be less than the number of samples {rows}. "
                f"It may equal n_samples={rows}."
            )
        self._matrix_settings = self._settings_for_matrix(points)
        native, as_given = self._matrix_settings is None, bool(start) and self.max_iter == 0
        try:
            found = kmedoids(
                points if native else self._matrix(points, points),
                k,
                metric=self.metric if native else "precomputed",
                method="exhaustive" if self.method == "exhaustive" else "auto",
                weights=None
                if sample_weight is None
                else _check_sample_weight(sample_weight, points, dtype=np.float64),
                include=start if as_given else (),
                start=start,
                categorical=self._coding.categories if self.metric == "gower" else (),
                time_limit=self.time_limit,
                gap=self.gap,
                progress=self.progress,
                server=self.server,
            )
        except KeyboardInterrupt as interrupt:
            if best := getattr(interrupt, "result", None):
                self._keep(best, X, points)
            raise
        if as_given:
            vars(found).update(status="initial", lower_bound=0.0)
        self._keep(found, X, points)
        if self._centers is not None:
            firsts = np.unique(as_doubles(self._centers, ""), axis=0, return_index=True)[1]
            for twin in np.setdiff1d(np.arange(k), firsts)[:1]:
                warnings.warn(
                    f"Cluster {twin} is empty! Its medoid equals an earlier one.", stacklevel=2
                )
        return self

    def _keep(self, found: Clustering, X: ArrayLike, points: Any) -> None:
        self._centers = None if self.metric == "precomputed" else points[found.medoids]
        self.cluster_centers_ = self._centers
        if self.metric in MIXED_METRICS and self._coding.categories:
            self.cluster_centers_ = np.asarray(X, dtype=object)[found.medoids]
        self._columns = None
        if self.metric == "gower":
            values = as_doubles(points, "")
            ranges = np.nan_to_num(np.fmax.reduce(values) - np.fmin.reduce(values))
            self._columns = {"categorical": list(self._coding.categories), "ranges": ranges}
        self.clustering_ = found
        self.medoid_indices_ = found.medoids
        self.labels_ = found.labels
        self.inertia_ = found.cost
        self.lower_bound_ = found.lower_bound
        self.status_ = found.status
        self.n_iter_ = 1
        self._n_features_out = len(found.medoids)

    def _distances(self, X: ArrayLike) -> tuple[NDArray[Any], Any]:
        """In doubles, and the type of the data."""
        check_is_fitted(self)
        points = self._points(X, fitting=False)
        centers = self._centers if self.metric in MIXED_METRICS else self.cluster_centers_
        if centers is None:
            return points[:, self.medoid_indices_], points.dtype
        if (
            self._matrix_settings is not None
            or callable(self.metric)
            or self._lacks_a_direction(points)
        ):
            return self._matrix(points, centers), points.dtype
        fields = metric_field(self.metric) | (self._columns or {})
        return _native.distances(
            as_doubles(centers, self.metric), as_doubles(points, self.metric), fields
        ), points.dtype

    def transform(self, X: ArrayLike) -> NDArray[np.floating[Any]]:
        """The distance from each row to each medoid."""
        distances, dtype = self._distances(X)
        return np.asarray(distances, dtype=dtype)

    def predict(self, X: ArrayLike) -> NDArray[np.intp]:
        """The nearest medoid to each row."""
        return np.asarray(self._distances(X)[0].argmin(axis=1))

    def score(self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None) -> float:
        """Minus the cost of serving these rows, so that higher is better."""
        nearest = self._distances(X)[0].min(axis=1)
        return -float(_check_sample_weight(sample_weight, nearest, dtype=np.float64) @ nearest)


class CLARA(KMedoids):
    """KMedoids that stops once it is proved within 5% of the optimum. It uses every row, and no sample."""

    def __init__(
        self,
        n_clusters: int = 8,
        metric: Any = "euclidean",
        init: Any = "build",
        max_iter: int | None = 300,
        n_sampling: int | None = None,
        n_sampling_iter: int = 5,
        random_state: Any = None,
        *,
        time_limit: float | None = None,
        gap: float = 0.05,
        progress: Watcher = False,
        server: Runner = None,
    ) -> None:
        super().__init__(
            n_clusters,
            metric,
            "auto",
            init,
            max_iter,
            random_state,
            time_limit=time_limit,
            gap=gap,
            progress=progress,
            server=server,
        )
        self.n_sampling = n_sampling
        self.n_sampling_iter = n_sampling_iter
