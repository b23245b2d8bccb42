"""Made-up instances in the formats and styles of the public ones, against independent solvers."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

from harness import solve


def table(rows, between=","):
    return "".join(between.join(map(str, row)) + "\n" for row in np.asarray(rows).tolist())


def p_median(costs, k):
    """ReVelle and Swain's integer program: x[i, j] serves i from j, and y[j] opens j."""
    n = len(costs)
    each, ones = sparse.eye(n), np.ones((1, n))
    limits = [
        LinearConstraint(sparse.hstack([sparse.kron(each, ones), 0 * each]), 1, 1),
        LinearConstraint(sparse.hstack([sparse.eye(n * n), -sparse.kron(ones.T, each)]), ub=0),
        LinearConstraint(is_site := np.arange(n * n + n) >= n * n, k, k),
    ]
    objective = np.append(costs, np.zeros(n))
    return milp(
        objective,
        constraints=limits,
        integrality=is_site,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    ).fun


def test_clustered_points_by_both_methods(write):
    chance = np.random.default_rng(1)
    points = chance.normal(size=(70, 6)) + 3 * chance.integers(0, 2, (70, 6))
    args = ["kmedoids", write(table(points)), "-k"]
    for k, method in ((3, "auto"), (3, "exhaustive"), (10, "auto")):
        found = solve(*args, k, "--method", method)
        expected = p_median(cdist(points, points, "sqeuclidean"), k)
        assert (found["status"], found["cost"]) == ("optimal", pytest.approx(expected))


def test_a_graph_and_a_map(write):
    chance = np.random.default_rng(2)
    ends = {(i, i + 1) for i in range(79)} | {
        tuple(sorted(chance.choice(80, 2, replace=False))) for _ in range(90)
    }
    edges = np.column_stack([sorted(ends), chance.integers(1, 100, len(ends))])
    graph = sparse.coo_matrix((edges[:, 2], edges[:, :2].T), (80, 80))
    path = write(f"80 {len(edges)} 9\n" + table(np.add(edges, [1, 1, 0]), " "), "graph.txt")
    expected = p_median(sparse.csgraph.shortest_path(graph, directed=False), 9)
    assert solve("kmedoids", path, "--input-format", "orlib")["cost"] == round(expected)

    places = chance.integers(0, 2000, (90, 2))
    nodes = table(np.column_stack([np.arange(1, 91), places]), " ")
    path = write(
        f"NAME: map\nDIMENSION: 90\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{nodes}EOF\n",
        "map.tsp",
    )
    found = solve("kmedoids", path, "-k", 32, "--metric", "euclidean-floor")
    assert found["cost"] == round(p_median(np.floor(cdist(places, places)), 32))


@pytest.mark.parametrize("style", ["uncorrelated", "strong", "inverse", "clustered"])
def test_knapsacks(write, style):
    chance = np.random.default_rng(3)
    sizes, noise = chance.integers(1, 2000, 300), chance.integers(1, 30, (2, 300))
    values, weights = {
        "uncorrelated": (chance.permutation(sizes), sizes),
        "strong": (sizes + 200, sizes),
        "inverse": (sizes, sizes + 200),
        "clustered": noise + (100_000 >> chance.integers(1, 7, 300)) + 1000,
    }[style]
    best = np.zeros(100_001, int)
    for value, weight in zip(values, weights, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    found = solve(
        "knapsack",
        write("300 100000\n" + table(np.column_stack([values, weights]), " "), "items.txt"),
    )
    assert (found["status"], found["value"]) == ("optimal", best[-1])


def test_a_line_and_a_tree_through_hundreds_of_rows(write):
    chance = np.random.default_rng(4)
    points = chance.normal(size=(250, 2))
    labels = points.sum(axis=1) + chance.normal(size=250) > 0
    path = write(table(np.column_stack([points, labels])))

    least = 250
    for i, j in zip(*np.triu_indices(250, 1), strict=True):
        across = (points[j] - points[i])[::-1] * (1, -1)
        wrong = ((points - points[i]) @ across > 0) != labels
        errors = wrong.sum() - wrong[[i, j]].sum()
        least = min(least, errors, 248 - errors)
    assert solve("classify", path)["errors"] == least

    def stump(rows):
        sorted_labels = labels[rows][np.argsort(points[rows], axis=0)]
        errors = (~labels[rows]).sum() + np.cumsum(2 * sorted_labels - 1, axis=0)
        return min(errors.min(initial=250), rows.sum() - errors.max(initial=0))

    sides = [points[:, c] <= threshold for c in range(2) for threshold in points[:, c]]
    assert solve("classify", path, "--model", "tree")["errors"] == min(
        stump(side) + stump(~side) for side in sides
    )
