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


@pytest.mark.parametrize("kind", ["linear", "maxout", "tree"])
def test_a_model(kind):
    expected = (STORED / f"{kind}-1.labels").read_text().split()
    assert lines("predict", STORED / f"{kind}-1.json", ROWS) == expected
