"""What released versions stored must still open. Add to tests/stored; never change what is there."""

import shutil

import pytest

from harness import ROOT, lines, solve

STORED = ROOT / "tests/stored"
ROWS = STORED / "rows.csv"
COSTS = ["kmedoids", STORED / "costs.csv", "--metric", "precomputed"]


@pytest.mark.parametrize(
    ("name", "flags", "cost", "bound"),
    [
        ("kmedoids", ["-k", 6], 623, 517),
        ("exhaustive", ["-k", 5, "--method", "exhaustive"], 768, 0),
    ],
)
def test_a_checkpoint_of_an_unfinished_solve(name, flags, cost, bound, tmp_path):
    args = [*COSTS, *flags, "--checkpoint", shutil.copy(STORED / f"{name}-1.checkpoint", tmp_path)]
    kept = solve(*args, "--time-limit", 0)
    assert kept["cost"] == cost
    assert kept["lower_bound"] >= bound
    resumed = solve(*args)
    assert (resumed["status"], resumed["cost"]) == ("optimal", cost)


def test_a_checkpoint_of_points_in_mid_search(tmp_path):
    """Its candidates are numbered in k-d order, and its subtrees have groups."""
    saved = shutil.copy(STORED / "points-1.checkpoint", tmp_path)
    args = ["kmedoids", STORED / "points.csv", "-k", 14, "--checkpoint", saved]
    kept = solve(*args, "--time-limit", 0)
    assert (kept["cost"], kept["lower_bound"]) == (814359, 802073)
    resumed = solve(*args)
    assert (resumed["status"], resumed["cost"]) == ("optimal", 812559)


LABELLED = ["classify", STORED / "labelled.csv"]
PLANE = [*LABELLED, "--columns", "a,b"]
OTHER_SOLVES = {
    "knapsack": (
        ["knapsack", STORED / "items.csv", "--capacity", 5 * 10**12],
        "value",
        4999999542737,
    ),
    "linear": (LABELLED, "errors", 20),
    "maxout": ([*PLANE, "--model", "maxout", "--pieces", 4], "errors", 17),
    "tree": ([*LABELLED, "--model", "tree", "--splits", 4], "errors", 15),
    "oblique": ([*PLANE, "--model", "tree", "--splits", 2, "--rules", "hyperplane"], "errors", 17),
}


@pytest.mark.parametrize("name", OTHER_SOLVES)
def test_a_checkpoint_of_another_problem(name, tmp_path):
    args, objective, optimum = OTHER_SOLVES[name]
    resumed = solve(*args, "--checkpoint", shutil.copy(STORED / f"{name}-1.checkpoint", tmp_path))
    assert (resumed["status"], resumed[objective]) == ("optimal", optimum)


SECOND_SOLVES = {
    "points": (["kmedoids", STORED / "points.csv", "-k", 14], "cost"),
    "knapsack": (["knapsack", STORED / "sums.csv", "--capacity", 9 * 10**12], "value"),
    "linear": (["classify", STORED / "wide.csv", "--columns", "a,b,c,d,e"], "errors"),
    "noise": (["classify", STORED / "wide.csv", "--columns", "a,b,c,f"], "errors"),
    "weighted": (
        [
            "classify",
            STORED / "wide.csv",
            "--model",
            "tree",
            "--depth",
            4,
            "--class-weight",
            "0=1.5",
        ],
        "errors",
    ),
    "rows": (
        [
            "combinations",
            "--table",
            STORED / "sums.csv",
            "-k",
            9,
            "--sum",
            "weight=..4e12",
            "--maximize",
            "value",
            "--top",
            3,
        ],
        "best",
    ),
}


@pytest.mark.parametrize("name", SECOND_SOLVES)
def test_a_second_checkpoint_in_mid_search(name, tmp_path):
    args, answer = SECOND_SOLVES[name]
    saved = ["--checkpoint", shutil.copy(STORED / f"{name}-2.checkpoint", tmp_path)]
    assert solve(*args, *saved, "--time-limit", 0)["status"] == "time_limit"
    resumed, fresh = solve(*args, *saved), solve(*args)
    assert (resumed["status"], resumed[answer]) == (fresh["status"], fresh[answer])


@pytest.mark.parametrize("kind", ["linear", "maxout", "tree"])
def test_a_model(kind):
    expected = (STORED / f"{kind}-1.labels").read_text().split()
    assert lines("predict", STORED / f"{kind}-1.json", ROWS) == expected
