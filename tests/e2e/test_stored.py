"""What released versions stored must still open. Add to tests/stored; never change what is there."""

import shutil

import pytest

from harness import ROOT, lines, solve

STORED = ROOT / "tests/stored"
ROWS = STORED / "rows.csv"
CHECKPOINTS = {
    "kmedoids": ["kmedoids", STORED / "costs.csv", "-k", 6, "--metric", "precomputed"],
    "exhaustive": [
        "kmedoids",
        STORED / "costs.csv",
        "-k",
        5,
        "--metric",
        "precomputed",
        "--method",
        "exhaustive",
    ],
}


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_a_checkpoint_of_an_unfinished_solve(name, tmp_path):
    path = shutil.copy(STORED / f"{name}-1.checkpoint", tmp_path)
    args = CHECKPOINTS[name]
    kept, fresh = (solve(*args, *more, "--time-limit", 0) for more in (["--checkpoint", path], []))
    assert kept["cost"] < fresh["cost"]
    resumed = solve(*args, "--checkpoint", path)
    assert (resumed["status"], resumed["cost"]) == ("optimal", solve(*args)["cost"])


@pytest.mark.parametrize("kind", ["linear", "maxout", "tree"])
def test_a_model(kind):
    expected = (STORED / f"{kind}-1.labels").read_text().split()
    assert lines("predict", STORED / f"{kind}-1.json", ROWS) == expected
