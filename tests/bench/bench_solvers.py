"""Sums, knapsack and the classifiers."""

import functools

import numpy as np
from pycontree import ConTree
from scipy.optimize import Bounds, LinearConstraint, milp

import crossjoin
from harness import DATA, optima
from measure import header, numbers, row, timed, whole


def sums():
    weights = np.random.default_rng(1).integers(1, 1001, 200).tolist()
    space = crossjoin.combinations_with_sum(weights, 20, min_sum=9000, max_sum=11000)
    seconds, count = timed(lambda: space.count)
    print(f"Counted {count:.3g} rows, for N=200, K=20 and weights up to 1000, in {seconds:.2f} s.")


def race_knapsack(each):
    path = DATA / f"knapsack/{each['name']}.txt"
    count, capacity, *items = map(float, path.read_text().split())
    values, weights = np.reshape(items[: 2 * int(count)], (-1, 2)).T
    found = whole("knapsack", path)
    assert found["status"] == "optimal", each
    assert abs(float(found["value"]) - float(each["value"])) < 1e-3, each
    model = {
        "constraints": LinearConstraint(weights, ub=capacity),
        "integrality": 1,
        "bounds": Bounds(0, 1),
    }
    theirs = timed(lambda: milp(-values, **model, options={"time_limit": 30, "mip_rel_gap": 0}))[0]
    return found["wall"], theirs, found["megabytes"]


def knapsack():
    results = np.array([race_knapsack(each) for each in optima("knapsack")])
    ours, theirs = results[:, :2].sum(0)
    header("instances", "whole processes, s", "HiGHS, stopped at 30 s each", "ratio", "peak MB")
    row(len(results), ours, theirs, theirs / ours, results[:, 2].max())


def big_m(table):
    """y (w . x + b) + M z >= 1 on standardised features, with the fewest z set."""
    features = (table[:, :-1] - table[:, :-1].mean(0)) / table[:, :-1].std(0)
    signs = np.where(table[:, -1] == table[0, -1], 1, -1)
    rows = signs[:, None] * np.c_[features, np.ones(len(table))]
    is_error = np.arange(sum(rows.shape)) >= rows.shape[1]
    return milp(
        is_error,
        constraints=LinearConstraint(np.c_[rows, 1e4 * np.eye(len(table))], lb=1),
        integrality=is_error,
        bounds=Bounds(np.where(is_error, 0, -1e3), np.where(is_error, 1, 1e3)),
        options={"time_limit": 60},
    )


def fit(name, errors, *args, rounds=3):
    runs = [whole("classify", DATA / f"classify/{name}.csv", *args) for _ in range(rounds)]
    assert all((run["status"], run["errors"]) == ("optimal", errors) for run in runs), name
    return min(run["seconds"] for run in runs)


def race_trees(name, depth, errors):
    """The least seconds of both estimators' fit, which take turns."""
    table = numbers("classify", name)
    features, labels = table[:, :-1], np.unique(table[:, -1], return_inverse=True)[1]
    models = crossjoin.TreeClassifier(max_depth=depth), ConTree(max_depth=depth)
    times = [
        [timed(functools.partial(model.fit, features, labels))[0] for model in models]
        for _ in range(25 if depth == 2 else 3)
    ]
    assert (models[0].status_, models[0].errors_) == ("optimal", errors), name
    return np.min(times, axis=0).tolist()


def classifiers():
    haberman = numbers("classify", "haberman")
    header("problem", "errors", "seconds", "beside", "its seconds", "its time over ours")
    ours, (theirs, _) = fit("haberman", 66), timed(lambda: big_m(haberman))
    row("linear, haberman", 66, ours, "HiGHS big-M, stopped at 60 s", theirs, theirs / ours)
    ours, linear = fit("voicepath", 16, "--model", "maxout"), fit("voicepath", 19)
    row("maxout, voicepath", 16, ours, "our linear model", linear, f"1/{ours / linear:.0f}")
    for name, depth, errors in (
        ("bank", 2, 82),
        ("raisin", 2, 91),
        ("bank", 3, 19),
        ("raisin", 3, 76),
    ):
        ours, theirs = race_trees(name, depth, errors)
        row(f"tree, depth {depth}, {name}", errors, ours, "pycontree", theirs, theirs / ours)
    for name, errors in (("caesarian", 18), ("cryotherapy", 4)):
        row(f"linear, {name}", errors, fit(name, errors, rounds=1), "", "", "")
    chance = np.random.default_rng(1)
    points = chance.normal(size=(150, 2))
    labels = (points[:, 0] * points[:, 1] > 0) ^ (chance.random(150) < 0.1)
    tree = crossjoin.TreeClassifier(max_splits=2, rules="hyperplane")
    seconds = timed(lambda: tree.fit(points, labels))[0]
    assert tree.status_ == "optimal"
    row("2 hyperplane splits, 150 random points", tree.errors_, seconds, "", "", "")


BENCHMARKS = [sums, knapsack, classifiers]
