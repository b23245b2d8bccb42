import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.utils.estimator_checks import check_estimator

import crossjoin
from harness import lines

POINTS = np.random.default_rng(0).normal(size=(25, 2))

# The reasons are in docs/python.md.
EXEMPT = {
    "check_sample_weight_equivalence_on_dense_data": "a row of zero weight is still a candidate"
}


@pytest.mark.parametrize(
    ("estimator", "exempt"),
    [
        (crossjoin.KMedoids(), EXEMPT),
        (crossjoin.TreeClassifier(), {}),
        (crossjoin.LinearClassifier(time_limit=0.5), {}),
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
