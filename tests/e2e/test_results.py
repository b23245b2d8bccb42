"""What the command writes is what the name and the flags promise."""

import csv
import io
import itertools

import pytest

from harness import CITIES, ROOT, run

ROSTER = ["combinations", "--table", ROOT / "examples/roster.csv"]


def records(*args):
    return list(csv.reader(io.StringIO(run(*args, "--column-names").stdout)))


@pytest.mark.parametrize("encoding", ["factored", "rows"])
@pytest.mark.parametrize(
    ("n", "sizes"), [(12, range(6)), (3, range(2)), (70000, range(2)), (300, range(1, 3))]
)
def test_every_record_has_every_field(n, sizes, encoding):
    width = sizes[-1]
    rows = (row for k in sizes for row in itertools.combinations(map(str, range(n)), k))
    assert records(
        "combinations", "-n", n, "-k", f"{sizes[0]}..{width}", "--encoding", encoding
    ) == [
        [f"item{at + 1}" for at in range(width)],
        *([*row, *[""] * (width - len(row))] for row in rows),
    ]


@pytest.mark.sanitized
def test_headers_of_other_results():
    assert records("nested", "-n", 3, "-k", 1, "-d", 2)[0] == ["item1_1", "item1_2"]
    assert records("partitions", "-n", 3) == [
        ["item1", "item2", "item3"],
        ["3", "", ""],
        ["2", "1", ""],
        ["1"] * 3,
    ]
    assert records("partitions", "-n", 3, "--count") == [["count"], ["3"]]
    assert records("combinations", "-n", 1, "-k", 2) == [["item1", "item2"]]
    best = records(*ROSTER, "-k", "1..2", "--minimize", "salary", "--top", 40)
    assert best[0] == ["score", "item1", "item2"] and {len(row) for row in best} == {3}
    assert (
        "--format csv" in run(*ROSTER, "-k", 1, "--format", "npy", "--column-names", code=2).stderr
    )


@pytest.mark.parametrize(
    "args",
    [
        [*ROSTER, "-k", 2, "-o", "x.parquet"],
        [*ROSTER, "-k", 2, "-o", "x.NPY"],
        [*ROSTER, "-k", 2, "--format", "npy", "-o", "x.csv"],
        [*ROSTER, "-k", 2, "--maximize", "salary", "-o", "x.xlsx"],
        ["kmedoids", CITIES, "-k", 2, "--labels", "x.parquet"],
        ["kmedoids", CITIES, "-k", 2, "--labels", "x.json"],
        ["kmedoids", CITIES, "-k", 2, "--plot", "x.png"],
    ],
)
def test_a_name_that_promises_another_format_is_refused(args, tmp_path):
    assert "this writes" in run(*args, code=2, cwd=tmp_path).stderr
    assert not list(tmp_path.iterdir())


def test_text_under_a_csv_name_gets_a_note(tmp_path):
    assert "--format csv" in run("product", "-n", "1,2", "-o", tmp_path / "x.csv").stderr
    assert (tmp_path / "x.csv").read_text() == "0 0\n0 1\n"
