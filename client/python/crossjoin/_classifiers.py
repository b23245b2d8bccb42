"""The classifiers with the fewest training errors, as scikit-learn estimators."""

import json
import os
import tempfile
import warnings
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.class_weight import compute_class_weight
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import _check_sample_weight, check_is_fitted, check_X_y, validate_data

from crossjoin import _models, _native
from crossjoin._numbers import enum_name, to_decimal
from crossjoin._requests import Fields, Progress, Request, Runner, Watcher
from crossjoin._tables import Coding, has_text

_Self = TypeVar("_Self", bound="_Classifier")
_Floats = NDArray[np.float64]
ClassWeight = Mapping[Any, float] | str | None


class _Classifier(ClassifierMixin, BaseEstimator):
    """After fit, `errors_` is the number of training errors, and `lower_bound_` bounds any model's.

    With `sample_weight` or `class_weight`, both are weights of errors. Ctrl-C keeps the best so far.
    """

    class_weight: ClassWeight = None  # a pickle from 0.1.0 has none
    _coding: Coding | None = None  # if some features are text

    def __init__(
        self,
        degree: int = 1,
        *,
        time_limit: float | None = None,
        progress: Watcher = False,
        server: Runner = None,
        class_weight: ClassWeight = None,
    ) -> None:
        self.degree = degree
        self.time_limit = time_limit
        self.progress = progress
        self.server = server
        self.class_weight = class_weight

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

    def _weights(self, labels: NDArray[np.intp], sample_weight: ArrayLike | None) -> list[Decimal]:
        """Of each row; or none. "balanced" gives every class the same total."""
        if sample_weight is None and self.class_weight is None:
            return []
        given = _check_sample_weight(sample_weight, labels, ensure_non_negative=True)
        if not given.any():
            raise ValueError("at least one sample weight must be non-zero")
        if self.class_weight == "balanced":
            totals = np.bincount(labels, given)
            of_class = totals.sum() / np.count_nonzero(totals) / np.where(totals > 0, totals, 1)
        else:
            of_class = compute_class_weight(
                self.class_weight, classes=self.classes_, y=self.classes_[labels]
            )
        factors = [Decimal(to_decimal(each)) for each in of_class]
        return [
            Decimal(to_decimal(weight)) * factors[label]
            for weight, label in zip(given, labels, strict=True)
        ]

    def fit(
        self: _Self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> _Self:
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
        weights = self._weights(labels, sample_weight)
        problem = self._settings() | {
            "features": {"columns": points.shape[1], "doubles": points},
            "labels": labels.tolist(),
            "degree": self.degree,
            "weights": list(map(str, weights)),
        }

        def keep(result: Fields) -> _Self:
            number = float if weights else int
            self.model_ = result["solution"]["model"]
            self.errors_ = number(result["objective"])
            self.lower_bound_ = number(result["bound"])
            self.status_ = result["status"]
            self._study(
                points, labels, np.array(weights, dtype=float) if weights else np.ones(len(labels))
            )
            return self

        watcher = self.progress or self._warn_if_huge
        return Request(
            {"classification": problem}, keep, self.time_limit, 0, watcher, self.server
        ).run()

    def _study(self, points: _Floats, labels: NDArray[np.intp], weights: _Floats) -> None:
        """Notes what only the training data can tell."""

    def _inputs(self, X: ArrayLike) -> _Floats:
        check_is_fitted(self)
        if self._coding is None:
            return np.asarray(validate_data(self, X, dtype=np.float64, order="C", reset=False))
        validate_data(self, X, skip_check_array=True, reset=False)
        return self._coding.indicators(X)

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        points = self._inputs(X)
        return np.asarray(self.classes_[_native.predict(self.model_, points)])

    def _json(self) -> str:
        check_is_fitted(self)
        return _native.model_to_json(
            self.model_,
            list(getattr(self, "feature_names_in_", [""] * self.n_features_in_)),
            [json.dumps(label) for label in self.classes_.tolist()],
            [] if self._coding is None else self._coding.listed(),
        )

    def export_text(self) -> str:
        """The model as nested conditions, as `crossjoin classify` prints it."""
        return _native.model_to_text(self._json())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the JSON that load_model and `crossjoin predict` read, atomically."""
        text = self._json()
        with tempfile.TemporaryDirectory(dir=Path(path).parent) as folder:
            partial = Path(folder, "model")
            partial.write_text(text + "\n", encoding="utf-8")
            partial.replace(path)


class _Binary(_Classifier):
    def decision_function(self, X: ArrayLike) -> _Floats:
        """Positive for the second class, and larger the farther a row is from the boundary."""
        points = self._inputs(X)
        return _models.decision(self.model_, points)


class LinearClassifier(_Binary):
    """The hyperplane, or polynomial boundary, with the fewest training errors."""

    def _settings(self) -> Fields:
        return {"kind": "MODEL_KIND_LINEAR"}

    @property
    def coef_(self) -> NDArray[np.float64]:
        return np.array([self.model_["nodes"][0]["weights"]])

    @property
    def intercept_(self) -> NDArray[np.float64]:
        return np.array([self.model_["nodes"][0]["bias"]])


class MaxoutClassifier(_Binary):
    """The intersection of `pieces` half-spaces, around either class, with the fewest errors."""

    def __init__(
        self,
        pieces: int = 2,
        *,
        degree: int = 1,
        time_limit: float | None = None,
        progress: Watcher = False,
        server: Runner = None,
        class_weight: ClassWeight = None,
    ) -> None:
        self.pieces = pieces
        super().__init__(
            degree,
            time_limit=time_limit,
            progress=progress,
            server=server,
            class_weight=class_weight,
        )

    def _settings(self) -> Fields:
        return {"kind": "MODEL_KIND_MAXOUT", "pieces": self.pieces}


class TreeClassifier(_Classifier):
    """The tree with the fewest errors, over "axis" or "hyperplane" rules.

    It has at most `max_depth` levels and `max_splits` tests; with neither, its depth is 2.
    A feature of text is tested for equality with one of its values.
    `feature_importances_` has each feature's share of the fall in Gini impurity.
    """

    _votes: _Floats | None = None  # at each node, for each class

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
        class_weight: ClassWeight = None,
    ) -> None:
        self.max_depth = max_depth
        self.max_splits = max_splits
        self.rules = rules
        super().__init__(
            degree,
            time_limit=time_limit,
            progress=progress,
            server=server,
            class_weight=class_weight,
        )

    def _settings(self) -> Fields:
        enum_name("rules", self.rules, ("axis", "hyperplane"))
        depth = 2 if self.max_depth is None and self.max_splits is None else self.max_depth
        return {
            "kind": "MODEL_KIND_TREE",
            "depth": depth,
            "splits": self.max_splits,
            "hyperplane_rules": self.rules == "hyperplane",
        }

    def _study(self, points: _Floats, labels: NDArray[np.intp], weights: _Floats) -> None:
        self._votes = _models.votes(self.model_, points, labels, weights, len(self.classes_))
        importances = _models.importances(self.model_, points, self._votes)
        listed = self._coding.listed() if self._coding else [[]] * len(importances)
        features = np.repeat(np.arange(len(listed)), [len(each) or 1 for each in listed])
        self.feature_importances_ = np.bincount(features, importances, len(listed))

    def predict_proba(self, X: ArrayLike) -> _Floats:
        """Each class's share of the training rows in the leaf. A loaded model gives 0 and 1."""
        points = self._inputs(X)
        votes = (
            np.zeros((len(self.model_["nodes"]), len(self.classes_)))
            if self._votes is None
            else self._votes
        )
        return np.asarray(_models.shares(self.model_, votes)[_models.leaves(self.model_, points)])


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
