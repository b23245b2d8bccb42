"""The kmedoids command against SciPy, scikit-learn and published optima."""

import csv
import itertools
import json
import os
import pty
import signal
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_score
from sklearn.metrics.pairwise import haversine_distances

from harness import CITIES, optima, run, solve, start


def as_csv(points, header=""):
    return header + "".join(",".join(map(repr, row)) + "\n" for row in points.tolist())


def least_cost(distances, k, weights=1, required=()):
    sets = (
        s for s in itertools.combinations(range(distances.shape[1]), k) if set(required) <= set(s)
    )
    return min((distances[:, s].min(axis=1) * weights).sum() for s in sets)


POINTS = np.random.default_rng(0).uniform(-60, 60, (18, 2))


@pytest.mark.parametrize("method", ["auto", "exhaustive"])
@pytest.mark.parametrize(
    ("metric", "distances"),
    [
        *(
            (name, cdist(POINTS, POINTS, name))
            for name in ("sqeuclidean", "euclidean", "chebyshev", "cosine")
        ),
        ("manhattan", cdist(POINTS, POINTS, "cityblock")),
        ("euclidean-floor", np.floor(cdist(POINTS, POINTS))),
        ("euclidean-round", np.round(cdist(POINTS, POINTS))),
        ("euclidean-ceiling", np.ceil(cdist(POINTS, POINTS))),
        ("haversine", haversine_distances(np.radians(POINTS)) * 6371.0088),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_metric_with_weights_and_a_required_medoid(write, method, metric, distances):
    weights = np.arange(len(POINTS)) % 4
    path = write(as_csv(np.column_stack([POINTS, weights]), "a,b,w\n"))
    found = solve(
        "kmedoids",
        path,
        "-k",
        3,
        "--metric",
        metric,
        "--method",
        method,
        "--weight-column",
        "w",
        "--include",
        7,
    )
    assert found["status"] == "optimal"
    assert 7 in found["medoids"]
    assert found["cost"] == pytest.approx(least_cost(distances, 3, weights, [7]), rel=1e-9)
    assert found["labels"] == distances[:, found["medoids"]].argmin(axis=1).tolist()


def test_a_rectangular_matrix_from_standard_input():
    costs = np.random.default_rng(1).integers(0, 50, (12, 7))
    found = solve("kmedoids", "-", "-k", 2, "--metric", "precomputed", input=as_csv(costs))
    assert found["cost"] == found["lower_bound"] == least_cost(costs, 2)


def test_the_example_names_its_cities(tmp_path):
    plot = tmp_path / "map.svg"
    done = run("kmedoids", CITIES, "-k", 5, "--metric", "haversine", "--plot", plot)
    names = solve("kmedoids", CITIES, "-k", 5, "--metric", "haversine")["names"]
    assert "proved optimal" in done.stdout
    assert all(name in done.stdout for name in names)
    assert set(names) <= {element.text for element in ElementTree.parse(plot).iter()}


def test_labels_keep_the_files_rows_and_its_text(write, tmp_path):
    path = write('name,x\n=SUM(1),0\n<b>&,1\n"c, d",\ne,2\nf,10\n')
    labels, plot = tmp_path / "labels.csv", tmp_path / "plot.svg"
    assert "line 4" in run("kmedoids", path, "-k", 2, code=2).stderr
    found = solve("kmedoids", path, "-k", 2, "--drop-missing", "--labels", labels, "--plot", plot)
    assert (found["medoids"], found["labels"]) == ([1, 4], [0, 0, None, 0, 1])
    assert list(csv.reader(labels.read_text().splitlines())) == [
        ["name", "x", "cluster"],
        ["'=SUM(1)", "0", "0"],
        ["<b>&", "1", "0"],
        ["c, d", "", ""],
        ["e", "2", "0"],
        ["f", "10", "1"],
    ]
    assert "<b>&" in {element.text for element in ElementTree.parse(plot).iter()}


def test_standardising_and_assigning_new_points(write):
    points, fresh = POINTS * [1000, 1], POINTS[:9, ::-1] * [1000, 1]
    mean, deviation = points.mean(axis=0), points.std(axis=0)
    scaled = (points - mean) / deviation
    found = solve(
        "kmedoids",
        write(as_csv(points, "a,b\n")),
        "-k",
        3,
        "--standardize",
        "--assign",
        write(as_csv(fresh[:, ::-1], "b,a\n"), "fresh.csv"),
    )
    assert found["cost"] == pytest.approx(least_cost(cdist(scaled, scaled, "sqeuclidean"), 3))
    assert (
        found["assigned"]
        == cdist((fresh - mean) / deviation, scaled[found["medoids"]]).argmin(axis=1).tolist()
    )


def test_a_range_of_k_has_silhouettes(write, tmp_path):
    found = solve(
        "kmedoids",
        write(as_csv(POINTS)),
        "-k",
        "2..5",
        "--metric",
        "euclidean",
        "--plot",
        tmp_path / "k.svg",
    )
    assert [each["k"] for each in found["results"]] == [2, 3, 4, 5]
    for each in found["results"]:
        assert each["silhouette"] == pytest.approx(silhouette_score(POINTS, each["labels"]))
    assert ElementTree.parse(tmp_path / "k.svg").find(".//{*}polyline") is not None


@pytest.mark.parametrize("bad", ["NaN", "inf", "1e200", "1,2"])
def test_bad_values_name_their_line(write, bad):
    assert "line 4" in run("kmedoids", write(f"x\n0\n1\n{bad}\n5\n"), "-k", 1, code=2).stderr


@pytest.mark.parametrize("method", ["auto", "exhaustive"])
def test_ties_do_not_depend_on_threads(hard_matrix, method):
    args = [*hard_matrix(60, 6), "--method", method]
    assert len({tuple(solve(*args, "--threads", threads)["medoids"]) for threads in (1, 2, 5)}) == 1


def test_early_stops_give_true_bounds(hard_matrix):
    args = hard_matrix(140, 9)
    optimum = solve(*args)["cost"]
    for flags, status in [(["--gap", 0.3], "gap"), (["--time-limit", 0], "time_limit")]:
        found = solve(*args, *flags)
        assert found["status"] == status
        assert 0 <= found["lower_bound"] <= optimum <= found["cost"]


def test_ctrl_c_gives_the_best_so_far_after_showing_progress(hard_matrix):
    for method, shown in [("auto", b"gap"), ("exhaustive", b"left")]:
        ours, theirs = pty.openpty()
        process = start(*hard_matrix(400, 10), "--method", method, "--json", stderr=theirs)
        os.close(theirs)
        seen = b""
        while shown not in seen:
            seen += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        found = json.loads(process.communicate(timeout=30)[0])
        os.close(ours)
        assert (process.returncode, found["status"], len(found["medoids"])) == (
            130,
            "cancelled",
            10,
        )


def test_many_points_are_solved_within_the_budget_or_refused(tmp_path):
    path = tmp_path / "many.npy"
    points = np.random.default_rng(2).normal(size=(75_000, 2)) + np.arange(75_000)[:, None] % 3 * 6
    np.save(path, points)
    assert (
        "memory budget"
        in run(
            "kmedoids", path, "-k", 3, "--method", "exhaustive", "--memory", "400MiB", code=1
        ).stderr
    )
    found = solve("kmedoids", path, "-k", 3, "--memory", "0.4GB", "--threads", 2)
    labels = np.array(found["labels"])
    # Under squared distances, a cluster's best medoid is the point nearest to its mean.
    means = [points[labels == label].mean(axis=0) for label in range(3)]
    assert found["status"] == "optimal"
    assert found["medoids"] == cdist(means, points).argmin(axis=1).tolist()
    assert found["cost"] == pytest.approx(
        cdist(points, points[found["medoids"]], "sqeuclidean").min(axis=1).sum()
    )


def test_unreachable_pairs_may_leave_no_answer(tmp_path):
    path = tmp_path / "costs.npy"
    np.save(path, np.where(np.eye(3) > 0, 2.0, np.inf))
    args = ["kmedoids", path, "--metric", "precomputed", "-k"]
    assert solve(*args, 2)["status"] == "infeasible"
    assert "no 2 medoids reach every point" in run(*args, 2).stdout
    assert [each.get("cost") for each in solve(*args, "2..3")["results"]] == [None, 6]


@pytest.mark.parametrize("metric", ["sqeuclidean", "cosine", "manhattan", "precomputed"])
def test_the_silhouette_is_scikit_learns(tmp_path, metric):
    points = np.random.default_rng(3).normal(size=(150, 3))
    data = cdist(points, points) if metric == "precomputed" else points
    np.save(tmp_path / "data.npy", data)
    found = solve("kmedoids", tmp_path / "data.npy", "-k", 19, "--metric", metric, "--silhouette")
    assert found["silhouette"] == pytest.approx(
        silhouette_score(data, found["labels"], metric=metric)
    )


def test_the_papers_table(data):
    for row in optima("kmedoids"):
        if row["k"] == "3" or row["name"] in ("Energy", "HEMI", "UK"):
            found = solve("kmedoids", data / "kmedoids" / f"{row['name']}.csv", "-k", row["k"])
            assert found["status"] == "optimal"
            assert found["cost"] <= float(row["cost"]) * (1 + 1e-9)
            assert row["standing"] != "proved" or found["cost"] == pytest.approx(
                float(row["cost"]), rel=1e-9
            )


def test_exhaustive_reproduces_the_small_sets(data):
    for row in optima("kmedoids"):
        path = data / "kmedoids" / f"{row['name']}.csv"
        if row["k"] == "3" and path.read_text().count("\n") < 450:
            assert solve("kmedoids", path, "-k", 3, "--method", "exhaustive")[
                "cost"
            ] == pytest.approx(float(row["cost"]), rel=1e-9)


def test_benchmark_libraries(data):
    for row in optima("orlib")[:10]:
        assert solve("kmedoids", data / "orlib" / f"{row['name']}.txt", "--input-format", "orlib")[
            "cost"
        ] == int(row["cost"])
    assert (
        solve("kmedoids", data / "tsplib/fl1400.tsp", "-k", 10, "--metric", "euclidean-floor")[
            "cost"
        ]
        == 100601
    )
    many = solve("kmedoids", data / "tsplib/rl1304.tsp", "-k", 500, "--metric", "euclidean-floor")
    assert (many["status"], many["cost"]) == ("optimal", 97024)
    hurried = solve(
        "kmedoids", data / "orlib/pmed40.txt", "--input-format", "orlib", "--time-limit", 0.1
    )
    assert hurried["lower_bound"] <= 5128 <= hurried["cost"]
