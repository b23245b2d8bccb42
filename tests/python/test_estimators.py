import itertools
import json

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.base import clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.metrics import pairwise_distances, roc_auc_score
from sklearn.multiclass import OneVsRestClassifier
from sklearn.utils.estimator_checks import check_estimator

import crossjoin
from harness import lines

POINTS = np.random.default_rng(0).normal(size=(25, 2))

# The reasons are in docs/python.md.
TINY_CLASSES = {"check_class_weight_classifiers": "an optimal model saves what it can of them"}
EXEMPT = {
    f"check_sample_weight_equivalence_on_{kind}_data": "a row of zero weight is still a candidate"
    for kind in ("dense", "sparse")
}


@pytest.mark.parametrize(
    ("estimator", "exempt"),
    [
        (crossjoin.KMedoids(), EXEMPT),
        (crossjoin.CLARA(), EXEMPT),
        (
            crossjoin.TreeClassifier(),
            TINY_CLASSES,
        ),
        (
            crossjoin.LinearClassifier(time_limit=0.2),
            TINY_CLASSES | {"check_sample_weight_equivalence_on_dense_data": "ties"},
        ),
    ],
)
def test_scikit_learns_checks(estimator, exempt):
    results = check_estimator(estimator, expected_failed_checks=exempt, on_skip=None)
    assert sum(each["status"] == "passed" for each in results) > 40


@pytest.mark.parametrize("metric", ["euclidean", "precomputed", lambda a, b: np.linalg.norm(a - b)])
def test_kmedoids_is_optimal_and_consistent(metric):
    distances, weights = cdist(POINTS, POINTS), np.arange(25) % 3
    data = pd.DataFrame(distances if metric == "precomputed" else POINTS)
    model = crossjoin.KMedoids(3, metric=metric).fit(data, sample_weight=weights)
    best = min(weights @ distances[:, s].min(axis=1) for s in itertools.combinations(range(25), 3))
    assert (model.status_, model.inertia_, model.lower_bound_) == (
        "optimal",
        pytest.approx(best),
        pytest.approx(best),
    )
    assert np.allclose(model.transform(data), distances[:, model.medoid_indices_])
    assert np.array_equal(model.predict(data), model.labels_)


@pytest.mark.parametrize(
    "model",
    [
        crossjoin.LinearClassifier(2),
        crossjoin.MaxoutClassifier(),
        crossjoin.TreeClassifier(max_splits=2, rules="hyperplane"),
    ],
)
def test_saved_models_predict_alike_everywhere(model, tmp_path):
    frame = pd.DataFrame(POINTS, columns=["u", "v"])
    labels = np.where(np.sin(5 * POINTS.sum(axis=1)) > 0, "up", "down")
    predicted = model.fit(frame, labels).predict(frame)
    assert (model.status_, model.errors_) == ("optimal", (predicted != labels).sum())
    model.save(tmp_path / "model.json")
    frame.to_csv(tmp_path / "points.csv")
    assert np.array_equal(crossjoin.load_model(tmp_path / "model.json").predict(frame), predicted)
    assert lines("predict", tmp_path / "model.json", tmp_path / "points.csv") == predicted.tolist()


def test_a_float_stands_for_its_shortest_decimal():
    # As decimals the three points are on one line; as binary fractions they are not.
    model = crossjoin.LinearClassifier().fit([[0.1, 0.3], [0.2, 0.6], [0.3, 0.9]], [0, 1, 0])
    assert (model.status_, model.errors_, model.lower_bound_) == ("optimal", 1, 1)


def test_candidates_and_sparse_costs_cross_the_wire():
    chance = np.random.default_rng(1)
    points, sites = chance.normal(size=(40, 2)), chance.normal(size=(9, 2))
    costs = cdist(points, sites)

    def least(matrix, k):
        return min(matrix[:, s].min(axis=1).sum() for s in itertools.combinations(range(9), k))

    found = crossjoin.kmedoids(points, 3, metric="euclidean", candidates=sites)
    assert found.cost == pytest.approx(least(costs, 3))
    assert found.labels.tolist() == costs[:, found.medoids].argmin(axis=1).tolist()

    near = costs <= np.sort(costs)[:, [2]]
    statuses = []
    for k in range(1, 7):
        found = crossjoin.kmedoids(sparse.csr_matrix(costs * near), k, metric="precomputed")
        assert found.cost == pytest.approx(least(np.where(near, costs, np.inf), k))
        statuses.append(found.status)
    assert (statuses[0], statuses[-1]) == ("infeasible", "optimal")


def least_cost(distances, k):
    return min(
        distances[:, s].min(axis=1).sum() for s in itertools.combinations(range(len(distances)), k)
    )


@pytest.mark.parametrize(
    "metric",
    [
        "cosine",
        "l1",
        "canberra",
        "braycurtis",
        "minkowski",
        "seuclidean",
        "mahalanobis",
        "nan_euclidean",
    ],
)
@pytest.mark.parametrize("form", [np.float32, np.float64, sparse.csc_matrix])
def test_every_metric_of_scikit_learn(metric, form):
    points = (POINTS * (np.arange(25) > 0)[:, None]).astype(np.float32).astype(float)
    points[0, 0] = metric == "braycurtis"  # which has no value between zeros
    fitted = {
        "seuclidean": {"V": points.var(0, ddof=1)},
        "mahalanobis": {"VI": np.linalg.inv(np.cov(points.T))},
    }
    distances = pairwise_distances(points, points.copy(), metric=metric, **fitted.get(metric, {}))
    model = crossjoin.KMedoids(2, metric, "fasterpam").fit(form(points))
    assert model.inertia_ == pytest.approx(least_cost(distances, 2))
    found = model.transform(form(points[5:9]))
    assert found.dtype == model.cluster_centers_.dtype == form(points).dtype
    assert np.allclose(found, distances[5:9, model.medoid_indices_], atol=1e-6)


def test_a_callable_is_used_as_given():
    def uphill(a, b):
        return np.maximum(b - a, 0).sum() - 2e-16

    model = crossjoin.KMedoids(2, uphill).fit(POINTS)
    assert model.inertia_ == pytest.approx(least_cost(cdist(POINTS, POINTS, uphill), 2))
    assert model.score(POINTS) == pytest.approx(-model.inertia_)


def test_starting_sets():
    best = crossjoin.KMedoids(3).fit(POINTS)
    for init in (POINTS[[1, 4, 7]] + 1e-9, np.array([1, 4, 7])):
        kept = crossjoin.KMedoids(3, init=init, max_iter=0).fit(POINTS)
        assert (kept.medoid_indices_.tolist(), kept.status_, kept.lower_bound_) == (
            [1, 4, 7],
            "initial",
            0,
        )
        assert crossjoin.KMedoids(3, init=init).fit(POINTS).inertia_ == best.inertia_
    many = np.random.default_rng(1).random((3000, 8))
    good = crossjoin.kmedoids(many, 40, time_limit=0.5)
    assert crossjoin.kmedoids(many, 40, start=good.medoids, time_limit=1e-3).cost <= good.cost


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"n_clusters": 0}, "n_clusters should be"),
        ({"n_clusters": 26}, "number of samples 25"),
        ({"max_iter": -1}, "max_iter should be"),
        ({"method": "best"}, "best is not supported"),
        ({"init": "last"}, "init needs to be"),
        ({"init": np.array([1, 1]), "n_clusters": 2}, "start"),
        ({"init": np.array([1, 99]), "n_clusters": 2}, "start"),
        ({"metric": "far"}, "far"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        crossjoin.KMedoids(**settings).fit(POINTS)


def test_likely_misreadings_get_a_warning():
    places = 20 * POINTS
    with pytest.warns(UserWarning, match="haversine-radians"):
        crossjoin.KMedoids(3, "haversine").fit(np.radians(places))
    degrees = crossjoin.KMedoids(3, "haversine").fit(places)
    radians = crossjoin.KMedoids(3, "haversine-radians").fit(np.radians(places))
    assert np.allclose(radians.transform(np.radians(places)), degrees.transform(places))
    with pytest.warns(UserWarning, match="if its columns are features"):
        crossjoin.KMedoids(1, "precomputed").fit(abs(POINTS))
    with pytest.warns(UserWarning, match="Cluster 1 is empty"):
        crossjoin.KMedoids(2).fit([[1], [1], [1]])


CLASSIFIERS = [
    crossjoin.LinearClassifier(),
    crossjoin.LinearClassifier(2),
    crossjoin.MaxoutClassifier(),
    crossjoin.TreeClassifier(),
    crossjoin.TreeClassifier(3),
    crossjoin.TreeClassifier(max_splits=2, rules="hyperplane"),
]


@pytest.mark.parametrize("model", CLASSIFIERS, ids=repr)
def test_a_weight_acts_as_copies_of_its_row(model):
    chance = np.random.default_rng(2)
    for _ in range(4):
        points, labels = chance.integers(0, 7, (22, 2)), chance.integers(0, 2, 22)
        copies = chance.integers(0, 5, 22)
        expected = clone(model).fit(points.repeat(copies, axis=0), labels.repeat(copies)).errors_
        weighted = clone(model).fit(points, labels, sample_weight=copies / 10)
        assert (weighted.status_, weighted.errors_) == ("optimal", pytest.approx(expected / 10))
        assert copies @ (weighted.predict(points) != labels) == expected
        by_class = clone(model).set_params(class_weight={0: 3}).fit(points, labels)
        assert by_class.errors_ == clone(model).fit(points, labels, np.where(labels, 1, 3)).errors_


def test_the_command_takes_the_same_weights(tmp_path):
    frame = pd.DataFrame(POINTS, columns=["u", "v"]).assign(
        w=np.arange(25) / 4, y=1 * (np.arange(25) % 4 == 0)
    )
    frame.to_csv(tmp_path / "rows.csv", index=False)
    for flag, class_weight in (("balanced", "balanced"), ("1=2.5", {1: 2.5})):
        model = crossjoin.LinearClassifier(class_weight=class_weight).fit(
            frame[["u", "v"]], frame.y, frame.w
        )
        printed = lines(
            "classify", tmp_path / "rows.csv", "--weight-column=w", "--class-weight", flag, "--json"
        )
        assert json.loads("".join(printed))["errors"] == pytest.approx(model.errors_)
        assert 0 < model.errors_ < frame.w.sum() / 2


@pytest.mark.parametrize("model", CLASSIFIERS, ids=repr)
def test_scores_serve_scikit_learns_tools(model):
    points = np.random.default_rng(3).normal(size=(45, 2))
    thirds = np.argsort(np.argsort(points[:, 0])) // 15
    fitted = clone(model).fit(points, thirds == 0)
    tree = isinstance(model, crossjoin.TreeClassifier)
    scores = fitted.predict_proba(points)[:, 1] - 0.5 if tree else fitted.decision_function(points)
    assert np.array_equal(scores > 0, fitted.predict(points))
    assert roc_auc_score(thirds == 0, scores) == 1
    assert OneVsRestClassifier(model).fit(points, thirds).score(points, thirds) > 0.7
    assert (
        CalibratedClassifierCV(model, cv=2).fit(points, thirds == 0).score(points, thirds == 0)
        > 0.8
    )


def test_a_tree_explains_itself():
    frame = pd.DataFrame({"noise": [1, 1, 1, 1], "size": [1, 2, 3, 4], "colour": list("rrgb")})
    tree = crossjoin.TreeClassifier(1).fit(frame[["noise", "size"]], list("aabb"))
    assert tree.export_text() == 'if size > 2.5\n  "b"\nelse\n  "a"\n'
    assert tree.feature_importances_.tolist() == [0, 1]
    tree = crossjoin.TreeClassifier(1).fit(frame, list("aaba"))
    assert tree.feature_importances_.tolist() == [0, 0, 1]
