"""K-medoids: the exhaustive kernel, and proofs beside a heuristic and a MIP solver."""

import math

import kmedoids
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

import crossjoin
from harness import DATA, optima
from measure import first_release, header, native, numbers, row, timed, whole


def paper_rows(k, most_points=math.inf):
    for each in optima("kmedoids"):
        if int(each["k"]) == k and len(points := numbers("kmedoids", each["name"])) <= most_points:
            yield each, points


def solve_set(each, *args, **options):
    found = whole(
        "kmedoids", DATA / f"kmedoids/{each['name']}.csv", "-k", each["k"], *args, **options
    )
    excess = found["cost"] / float(each["cost"]) - 1
    assert found["status"] == "optimal", each
    assert excess < 1e-9, each
    assert excess > -1e-9 or each["standing"] != "proved", each
    return found


def exhaustive():
    sets = list(paper_rows(3, 1484))
    native(
        "exhaustive",
        *(DATA / f"kmedoids/{name}.csv" for name in ("LM", "Energy", "TR", "SGC", "Yeast")),
    )
    walls = {each["name"]: solve_set(each, "--method", "exhaustive")["wall"] for each, _ in sets}
    yeast = next(each for each, _ in sets if each["name"] == "Yeast")
    one = solve_set(yeast, "--method", "exhaustive", "--threads", 1)["wall"]
    print(
        f"\nAll {len(sets)} sets up to Yeast give their K=3 cost, in {sum(walls.values()):.1f} s."
    )
    print(f"Yeast: {one:.1f} s on one thread, and {one / walls['Yeast']:.2f}× faster on all.")


def paper():
    header("data", "points", "paper, K=3", "K=3", "K=5", "K=10")
    totals = np.zeros(4)
    for each, points in paper_rows(3):
        rows = [other for other in optima("kmedoids") if other["name"] == each["name"]]
        rows.sort(key=lambda other: int(other["k"]))
        seconds = [float(each["paper_seconds"]), *(solve_set(other)["wall"] for other in rows)]
        row(each["name"], len(points), *seconds)
        totals += seconds
    row("total", "", *totals)
    before = dict.fromkeys(("3", "5", "10"), 0.0)
    for each in optima("kmedoids"):
        before[each["k"]] += solve_set(each, folder=first_release())["wall"]
    row("total, 0.1.0", "", "", *before.values())


def race_fasterpam(each, points):
    def heuristic(seed):  # on one thread or two, whichever turns out faster
        matrix = cdist(points, points, "sqeuclidean")
        return kmedoids.fasterpam(matrix, 3, random_state=seed, n_cpu=1 + seed % 2).loss

    runs = [timed(lambda seed=seed: heuristic(seed)) for seed in range(5)]
    return (
        min(seconds for seconds, _ in runs),
        timed(lambda: crossjoin.kmedoids(points, 3), 3)[0],
        min(solve_set(each)["wall"] for _ in range(3)),
        sum(cost > float(each["cost"]) * (1 + 1e-9) for _, cost in runs),
    )


def fasterpam():
    results = [race_fasterpam(*each) for each in paper_rows(3)]
    theirs, called, processes, misses = np.sum(results, axis=0)
    header("the table at K=3", "seconds", "× FasterPAM")
    row("FasterPAM, with its matrix", theirs, 1)
    row("proved, from Python", called, called / theirs)
    row("proved, a whole process each", processes, processes / theirs)
    print(f"\nFasterPAM missed the optimum in {misses:.0f} of {5 * len(results)} seeded runs.")


def highs_seconds(points, k):
    """The p-median model, in which x[i, j] <= y[j]; solve time alone."""
    n = len(points)
    eye, ones = sparse.eye(n), np.ones((1, n))
    constraints = [
        LinearConstraint(sparse.hstack([sparse.kron(eye, ones), sparse.csr_matrix((n, n))]), 1, 1),
        LinearConstraint(sparse.hstack([sparse.eye(n * n), -sparse.kron(ones.T, eye)]), ub=0),
        LinearConstraint(np.r_[np.zeros(n * n), ones[0]], k, k),
    ]
    costs = np.r_[cdist(points, points, "sqeuclidean").ravel(), np.zeros(n)]
    model = {
        "constraints": constraints,
        "integrality": np.arange(len(costs)) >= n * n,
        "bounds": Bounds(0, 1),
    }
    return timed(lambda: milp(costs, **model, options={"time_limit": 10}))[0]


def highs():
    header("K", "sets of up to 350 rows", "HiGHS, stopped at 10 s each", "ours", "ratio")
    for k in (3, 10):
        pairs = [
            (highs_seconds(points, k), solve_set(each)["seconds"])
            for each, points in paper_rows(k, 350)
        ]
        theirs, ours = np.sum(pairs, axis=0)
        row(k, len(pairs), theirs, ours, theirs / ours)


def orlib():
    walls, before = {}, 0
    for each in optima("orlib"):
        args = ["kmedoids", DATA / f"orlib/{each['name']}.txt", "--input-format", "orlib"]
        before += whole(*args, folder=first_release())["wall"]
        found = whole(*args)
        assert (found["status"], found["cost"]) == ("optimal", float(each["cost"])), each
        walls[each["name"]] = found["wall"]
    slowest = max(walls, key=walls.get)
    print(
        f"All {len(walls)} proved in {sum(walls.values()):.1f} s; the slowest, {slowest}, in {walls[slowest]:.1f} s."
        f" Version 0.1.0 takes {before:.1f} s."
    )


BENCHMARKS = [exhaustive, paper, fasterpam, highs, orlib]
