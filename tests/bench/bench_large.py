"""K-medoids with many points or many medoids, beside the first release and two heuristics."""

import contextlib
import json
import math
import tempfile
import time

import kmedoids
import numpy as np
from onebatch import OneBatchPAM
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

import crossjoin
from harness import DATA, Cluster, optima, start
from measure import first_release, gap, header, native, row, timed, whole

FLOORED = ["--metric", "euclidean-floor"]


@contextlib.contextmanager
def saved(points):
    with tempfile.NamedTemporaryFile(suffix=".npy") as file:
        np.save(file.name, points)
        yield file.name


def gaussians(count, dimensions):
    """Five that overlap."""
    chance = np.random.default_rng(1)
    centres = chance.normal(size=(5, dimensions)) * 1.5
    return centres[chance.integers(5, size=count)] + chance.normal(size=(count, dimensions))


def nodes(name):
    lines = (DATA / f"tsplib/{name}.tsp").read_text().split("NODE_COORD_SECTION")[1]
    return np.array(lines.replace("EOF", "").split(), dtype=float).reshape(-1, 3)[:, 1:]


def solve_row(each, seconds):
    path = DATA / f"tsplib/{each['name']}.tsp"
    found = whole("kmedoids", path, "-k", each["k"], *FLOORED, "--time-limit", seconds)
    assert found["lower_bound"] <= float(each["cost"]), each
    assert found["cost"] >= float(each["cost"]) or each["status"] == "open", each
    points = nodes(each["name"])
    assert found["cost"] == np.floor(KDTree(points[found["medoids"]]).query(points)[0]).sum(), each
    return found


def tsplib_rows(quick):
    return [
        each
        for each in optima("tsplib", "LARGE")
        if (each["status"] == "optimal" and float(each["published_seconds"]) <= 150) == quick
    ]


def tsplib():
    header("instance", "K", "seconds", "result", "published seconds")
    ratios = []
    for each in tsplib_rows(quick=True):
        found = solve_row(each, 60)
        row(each["name"], each["k"], found["wall"], gap(found), each["published_seconds"])
        ratios.append(float(each["published_seconds"]) / found["wall"])
    print(f"\nThe geometric mean is {math.exp(np.log(ratios).mean()):.1f}× faster than published.")


def harder_rows(rows, seconds):
    header("instance", "K", "seconds", "result", "linear gap", "over the published cost")
    for each in rows:
        found, cost = solve_row(each, seconds), float(each["cost"])
        linear = f"{1 - float(each['linear_bound']) / cost:.3%}"
        row(each["name"], each["k"], found["wall"], gap(found), linear, int(found["cost"] - cost))


def tsplib_hard():
    harder_rows(tsplib_rows(quick=False), 60)


def tsplib_open():
    harder_rows([each for each in optima("tsplib", "LARGE") if each["status"] == "open"], 600)


def scale():
    header("dimensions", "points", "result", "seconds", "peak MB")
    for dimensions in (8, 2):
        with saved(gaussians(50_000, dimensions)) as path:
            before = whole("kmedoids", path, "-k", 5, folder=first_release())
        row(dimensions, "50,000, 0.1.0", gap(before), before["wall"], before["megabytes"])
        for count in (50_000, 200_000, 1_000_000):
            with saved(gaussians(count, dimensions)) as path:
                limits = ["--time-limit", 50 * before["wall"], "--memory", "4GiB"]
                found = whole("kmedoids", path, "-k", 5, *limits)
            row(dimensions, f"{count:,}", gap(found), found["wall"], found["megabytes"])


def large():
    header("data", "K", "cost", "result", "seconds")
    places = ["--metric", "haversine", "--weight-column", "population"]
    for name, k, *flags in [("URBANGB_10", 3), ("us_zips", 50, *places), ("birch1", 100)]:
        found = whole("kmedoids", DATA / f"large/{name}.csv", "-k", k, *flags, "--time-limit", 60)
        row(name, k, f"{found['cost']:.10g}", gap(found), found["wall"])


def embeddings():
    chance = np.random.default_rng(1)
    topics = chance.normal(size=(200, 24))
    meanings = topics[chance.integers(200, size=10_000)] + chance.normal(size=(10_000, 24)) * 0.8
    points = meanings @ chance.normal(size=(24, 384)) + chance.normal(size=(10_000, 384)) * 3
    with saved(points) as path:
        args = ["kmedoids", path, "-k", 50, "--metric", "cosine", "--time-limit", 60]
        before = whole(*args, folder=first_release())
        found = whole(*args, "--gap", 1 - before["lower_bound"] / before["cost"])
    header("10,000 × 384, cosine, K=50", "result", "seconds")
    row("0.1.0", gap(before), before["wall"])
    row("stopped at that gap", gap(found), found["wall"])


def random_costs():
    header("random costs from 0 to 99", "K", "result", "seconds", "0.1.0", "its seconds")
    for size, k in [(100, 10), (116, 8), (150, 5), (150, 8), (200, 10)]:
        with saved(np.random.default_rng(1).integers(0, 100, (size, size))) as path:
            args = ["kmedoids", path, "-k", k, "--metric", "precomputed", "--time-limit", 20]
            found, before = whole(*args), whole(*args, folder=first_release())
        row(f"{size} × {size}", k, gap(found), found["wall"], gap(before), before["wall"])


def heuristics():
    def fasterpam(points, k, metric):
        matrix = cdist(points, points, metric)
        return kmedoids.fasterpam(matrix, k, random_state=0, n_cpu=1).medoids

    def onebatchpam(points, k, metric):
        return OneBatchPAM(k, distance=metric, random_state=0).fit(points).medoid_indices_

    def table(name):
        return np.loadtxt(DATA / f"large/{name}.csv", delimiter=",")

    usa = nodes("usa13509")
    header("data", "K", "beside", "its seconds", "ours", "our cost over its cost", "result")
    for name, points, k, metric, peer in [
        ("letter", table("letter"), 26, "sqeuclidean", fasterpam),
        ("optdigits", table("optdigits"), 100, "sqeuclidean", fasterpam),
        ("usa13509", usa, 200, "euclidean", fasterpam),
        ("usa13509", usa, 2000, "euclidean", fasterpam),
        ("1,000,000 × 8", gaussians(1_000_000, 8), 5, "sqeuclidean", onebatchpam),
    ]:
        seconds, medoids = timed(lambda: peer(points, k, metric))  # noqa: B023
        theirs = cdist(points, points[medoids], metric).min(axis=1).sum()
        found = crossjoin.kmedoids(points, k, metric=metric, time_limit=seconds)
        ratio = f"{found.cost / theirs:.4f}"
        row(name, k, peer.__name__, seconds, found.seconds, ratio, gap(vars(found)))


def root_workers():
    header("200,000 × 16, K=5", "result", "seconds")
    with saved(gaussians(200_000, 16)) as path:
        for count in (1, 2):
            with Cluster(count) as cluster:
                found = whole("kmedoids", path, "-k", 5, "--server", cluster.address)
            row(f"{count} workers", gap(found), found["wall"])

    args = ["kmedoids", DATA / "tsplib/usa13509.tsp", "-k", 2000, *FLOORED]
    with Cluster(2) as cluster:
        found = whole(*args, "--server", cluster.address)
        with start(*args, "--server", cluster.address, "--json") as solving:
            time.sleep(found["wall"] / 2)
            cluster.workers[0].kill()
            again = json.load(solving.stdout)
    assert (found["status"], found["cost"]) == (again["status"], 18230856), found["cost"]
    assert again["medoids"] == found["medoids"]
    print(
        f"\nTwo workers: usa13509 at K=2000 is {gap(found)} in {found['wall']:.1f} s;"
        f" with one killed midway, the same medoids in {again['seconds']:.1f} s."
    )


def offload():
    native("offload")


BENCHMARKS = [
    tsplib,
    tsplib_hard,
    tsplib_open,
    scale,
    large,
    embeddings,
    random_costs,
    heuristics,
    root_workers,
    offload,
]
