"""The solvers as scikit-learn estimators. After fit, `status_` is "optimal" only when proved."""

import json
import os
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import (
    BaseEstimator,
    ClassifierMixin,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.metrics import pairwise_distances
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import (
    _check_sample_weight,
    check_is_fitted,
    check_non_negative,
    check_X_y,
    validate_data,
)

from crossjoin import _native
from crossjoin._numbers import enum_name
from crossjoin._solvers import Fields, Progress, Runner, Watcher, kmedoids, metric_field, solve
from crossjoin._tables import MIXED_METRICS, Coding, Column, has_text

_Self = TypeVar("_Self", bound="_Classifier")


class KMedoids(ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin, BaseEstimator):
    """Provably optimal K-medoids, in place of scikit-learn-extra's.

    `metric` is any of crossjoin's, or a callable. `method` is "auto" or "exhaustive"; "alternate"
    and "pam" mean "auto". `init`, `max_iter` and `random_state` are accepted and have no effect.
    Under "gower" and "hamming", columns of text hold categories, as do those in `categorical`.
    Besides the usual attributes, fit sets `lower_bound_` and `status_`.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        metric: Any = "euclidean",
        method: str = "auto",
        time_limit: float | None = None,
        gap: float = 0.0,
        progress: Watcher = False,
        server: Runner = None,
        init: Any = None,
        max_iter: int | None = None,
        random_state: Any = None,
        categorical: Sequence[Column] = (),
    ) -> None:
        self.n_clusters = n_clusters
        self.metric = metric
        self.method = method
        self.time_limit = time_limit
        self.gap = gap
        self.progress = progress
        self.server = server
        self.init = init
        self.max_iter = max_iter
        self.random_state = random_state
        self.categorical = categorical

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        tags.input_tags.allow_nan = self.metric == "gower"
        return tags

    def _points(self, X: ArrayLike, fitting: bool) -> Any:
        if self.metric not in MIXED_METRICS:
            return validate_data(self, X, dtype=np.float64, order="C", reset=fitting)
        validate_data(self, X, skip_check_array=True, reset=fitting)
        if fitting:
            self._coding = Coding.of(X, self.categorical)
        return self._coding.learn(X) if fitting else self._coding.apply(X)

    def fit(
        self, X: ArrayLike, y: None = None, sample_weight: ArrayLike | None = None
    ) -> "KMedoids":
        points = self._points(X, fitting=True)
        gower = self.metric == "gower"
        if self.metric == "precomputed":
            check_non_negative(points, "KMedoids")
        elif len(points) < self.n_clusters:
            raise ValueError(f"n_samples={len(points)} should be >= n_clusters={self.n_clusters}")
        custom = callable(self.metric)
        found = kmedoids(
            pairwise_distances(points, metric=self.metric) if custom else points,
            self.n_clusters,
            metric="precomputed" if custom else self.metric,
            method="auto" if self.method in ("alternate", "pam") else self.method,
            weights=None if sample_weight is None else _check_sample_weight(sample_weight, points),
            categorical=self._coding.categories if gower else (),
            time_limit=self.time_limit,
            gap=self.gap,
            progress=self.progress,
            server=self.server,
        )
        self.medoid_indices_ = found.medoids
        self.cluster_centers_ = None if self.metric == "precomputed" else points[found.medoids]
        self._columns: Fields = {}
        if self.metric in MIXED_METRICS:
            self._centers = points[found.medoids]
            if self._coding.categories:
                self.cluster_centers_ = np.asarray(X, dtype=object)[found.medoids]
        if gower:
            ranges = np.fmax.reduce(points) - np.fmin.reduce(points)
            self._columns = {
                "categorical": list(self._coding.categories),
                "ranges": np.nan_to_num(ranges),
            }
        self.labels_ = found.labels
        self.inertia_ = found.cost
        self.lower_bound_ = found.lower_bound
        self.status_ = found.status
        self.n_iter_ = 1
        self._n_features_out = self.n_clusters
        return self

    def _distances(self, X: ArrayLike) -> Any:
        check_is_fitted(self)
        points = self._points(X, fitting=False)
        if self.cluster_centers_ is None:
            return points[:, self.medoid_indices_]
        if callable(self.metric):
            return pairwise_distances(points, self.cluster_centers_, metric=self.metric)
        if self.metric in MIXED_METRICS:
            fields = metric_field(self.metric) | self._columns
            return _native.distances(self._centers, points, fields)
        return _native.distances(self.cluster_centers_, points, metric_field(self.metric))

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """The distance from each row to each medoid."""
        return np.asarray(self._distances(X))

    def predict(self, X: ArrayLike) -> NDArray[np.intp]:
        """The nearest medoid to each row."""
        return np.asarray(self._distances(X).argmin(axis=1))


class _Classifier(ClassifierMixin, BaseEstimator):
    """After fit, `errors_` is the number of training errors, and `lower_bound_` bounds any model's."""

    degree: int
    time_limit: float | None
    progress: Watcher
    server: Runner
    _coding: Coding | None = None  # if some features are text

    def _settings(self) -> Fields:
        raise NotImplementedError

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = isinstance(self, TreeClassifier)
        return tags

    def _warn_if_huge(self, progress: Progress) -> None:
        if progress.worst_case_seconds > 86400 and self.time_limit is None:
            days = progress.worst_case_seconds / 86400
            warnings.warn(
                f"without pruning this fit takes about {days:.2g} days on one core; see time_limit",
                stacklevel=1,
            )

    def fit(self: _Self, X: ArrayLike, y: ArrayLike) -> _Self:
        self._coding = Coding.of(X) if isinstance(self, TreeClassifier) and has_text(X) else None
        if self._coding is None:
            points, targets = validate_data(self, X, y, dtype=np.float64, order="C")
        else:
            validate_data(self, X, skip_check_array=True)
            points, targets = check_X_y(self._coding.indicators(X, learn=True), y, order="C")
        check_classification_targets(targets)
        self.classes_, labels = np.unique(targets, return_inverse=True)
        if len(self.classes_) > 2 and not isinstance(self, TreeClassifier):
            raise ValueError(
                "Only binary classification is supported. TreeClassifier takes more classes."
            )
        problem = {
            "features": {"columns": points.shape[1], "doubles": points},
            "labels": labels.tolist(),
            "degree": self.degree,
        }
        result = solve(
            {"classification": problem | self._settings()},
            self.time_limit,
            0,
            self.progress or self._warn_if_huge,
            self.server,
        )
        self.model_ = result["solution"]["model"]
        self.errors_ = int(result["objective"])
        self.lower_bound_ = int(result["bound"])
        self.status_ = result["status"]
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        check_is_fitted(self)
        if self._coding is None:
            points = validate_data(self, X, dtype=np.float64, order="C", reset=False)
        else:
            validate_data(self, X, skip_check_array=True, reset=False)
            points = self._coding.indicators(X)
        return np.asarray(self.classes_[_native.predict(self.model_, points)])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the JSON that load_model and `crossjoin predict` read, atomically."""
        check_is_fitted(self)
        names = list(getattr(self, "feature_names_in_", [""] * self.n_features_in_))
        text = _native.model_to_json(
            self.model_,
            names,
            [json.dumps(label) for label in self.classes_.tolist()],
            [] if self._coding is None else self._coding.listed(),
        )
        with tempfile.TemporaryDirectory(dir=Path(path).parent) as folder:
            partial = Path(folder, "model")
            partial.write_text(text + "\n", encoding="utf-8")
            partial.replace(path)


class LinearClassifier(_Classifier):
    """The hyperplane, or polynomial boundary, with the fewest training errors."""

    def __init__(
        self,
        degree: int = 1,
        *,
        time_limit: float | None = None,
        progress: Watcher = False,
        server: Runner = None,
    ) -> None:
        self.degree = degree
        self.time_limit = time_limit
        self.progress = progress
        self.server = server

    def _settings(self) -> Fields:
        return {"kind": "MODEL_KIND_LINEAR"}

    @property
    def coef_(self) -> NDArray[np.float64]:
        return np.array([self.model_["nodes"][0]["weights"]])

    @property
    def intercept_(self) -> NDArray[np.float64]:
        return np.array([self.model_["nodes"][0]["bias"]])


class MaxoutClassifier(_Classifier):
    """The intersection of `pieces` half-spaces, around either class, with the fewest errors."""

    def __init__(
        self,
        pieces: int = 2,
        *,
        degree: int = 1,
        time_limit: float | None = None,
        progress: Watcher = False,
        server: Runner = None,
    ) -> None:
        self.pieces = pieces
        self.degree = degree
        self.time_limit = time_limit
        self.progress = progress
        self.server = server

    def _settings(self) -> Fields:
        return {"kind": "MODEL_KIND_MAXOUT", "pieces": self.pieces}


class TreeClassifier(_Classifier):
    """The tree with the fewest errors, over "axis" or "hyperplane" rules.

    It has at most `max_depth` levels and `max_splits` tests; with neither, its depth is 2.
    A feature of text is tested for equality with one of its values.
    """

    def __init__(
        self,
        max_depth: int | None = None,
        *,
        max_splits: int | None = None,
        rules: str = "axis",
        degree: int = 1,
        time_limit: float | None = None,
        progress: Watcher = False,
        server: Runner = None,
    ) -> None:
        self.max_depth = max_depth
        self.max_splits = max_splits
        self.rules = rules
        self.degree = degree
        self.time_limit = time_limit
        self.progress = progress
        self.server = server

    def _settings(self) -> Fields:
        enum_name("rules", self.rules, ("axis", "hyperplane"))
        depth = 2 if self.max_depth is None and self.max_splits is None else self.max_depth
        return {
            "kind": "MODEL_KIND_TREE",
            "depth": depth,
            "splits": self.max_splits,
            "hyperplane_rules": self.rules == "hyperplane",
        }


def load_model(
    path: str | os.PathLike[str],
) -> LinearClassifier | MaxoutClassifier | TreeClassifier:
    """A classifier that predicts as the saved one did."""
    model, names, classes, categories = _native.model_from_json(
        Path(path).read_text(encoding="utf-8-sig")
    )
    kinds = {"MODEL_KIND_LINEAR": LinearClassifier, "MODEL_KIND_MAXOUT": MaxoutClassifier}
    loaded: LinearClassifier | MaxoutClassifier | TreeClassifier = kinds.get(
        model["kind"], TreeClassifier
    )(degree=model["degree"])
    loaded.model_ = model
    loaded._coding = Coding.from_listed(categories) if categories else None
    loaded.classes_ = np.array([json.loads(label) for label in classes])
    loaded.n_features_in_ = len(names)
    if all(names):
        loaded.feature_names_in_ = np.array(names, dtype=object)
    return loaded
