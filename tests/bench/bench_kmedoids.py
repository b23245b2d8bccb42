"""K-medoids: the exhaustive kernel, and proofs beside a heuristic and a MIP solver."""

import math
import tempfile

import kmedoids
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

import crossjoin
from harness import DATA, optima
from measure import header, native, numbers, row, timed, whole


def paper_rows(k, most_points=math.inf):
    for each in optima("kmedoids"):
        if int(each["k"]) == k and len(points := numbers("kmedoids", each["name"])) <= most_points:
            yield each, points


def solve_set(each, *args):
    found = whole("kmedoids", DATA / f"kmedoids/{each['name']}.csv", "-k", each["k"], *args)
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
    walls = {}
    for each in optima("orlib"):
        found = whole("kmedoids", DATA / f"orlib/{each['name']}.txt", "--input-format", "orlib")
        assert (found["status"], found["cost"]) == ("optimal", float(each["cost"])), each
        walls[each["name"]] = found["wall"]
    slowest = max(walls, key=walls.get)
    print(
        f"All {len(walls)} proved in {sum(walls.values()):.1f} s; the slowest, {slowest}, in {walls[slowest]:.1f} s."
    )


def tsplib():
    header("instance", "K", "seconds", "result", "above the optimum", "published seconds")
    for each in optima("tsplib"):
        path = DATA / f"tsplib/{each['name']}.tsp"
        found = whole(
            "kmedoids", path, "-k", each["k"], "--metric", "euclidean-floor", "--time-limit", 60
        )
        assert found["lower_bound"] <= float(each["cost"]) <= found["cost"], each
        result = (
            "proved"
            if found["status"] == "optimal"
            else f"gap {1 - found['lower_bound'] / found['cost']:.3%}"
        )
        excess = found["cost"] - float(each["cost"])
        row(each["name"], each["k"], found["wall"], result, int(excess), each["published_seconds"])


def scale():
    header("points, 8 dimensions, K=5", "status", "seconds", "peak MB")
    chance = np.random.default_rng(1)
    centres = chance.normal(size=(5, 8)) * 1.5
    for count in (5_000, 10_000, 20_000, 50_000):
        with tempfile.NamedTemporaryFile(suffix=".npy") as file:
            np.save(
                file.name, centres[chance.integers(5, size=count)] + chance.normal(size=(count, 8))
            )
            found = whole("kmedoids", file.name, "-k", 5)
        row(f"{count:,}", found["status"], found["wall"], found["megabytes"])


BENCHMARKS = [exhaustive, paper, fasterpam, highs, orlib, tsplib, scale]
