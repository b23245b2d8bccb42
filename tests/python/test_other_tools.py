"""Rows reach DuckDB, Polars, pyarrow, pandas and NumPy whole, and their tables come back in."""

import functools
import pickle
import subprocess

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import crossjoin as cj
from harness import Server, python

NAMES = ["ann", "böb", "", 'c,"d"', "e" * 300]
TABLE = {
    "pay": [3, 1, 4, 1, 5],
    "rate": [0.1, 0.2, 0.3, 0.4, 0.5],
    "club": ["x", "y", None, "x", "y"],
}
FRAMES = [pd.DataFrame, pl.DataFrame, pa.table]
SPACES = [
    cj.combinations(300, 2),
    cj.combinations(NAMES, range(4)),
    cj.permutations(NAMES, 3)[5:40:3],
    cj.product([True, False], [0.5, 2], 3, ["a", None]),
    cj.partitions(9),
    cj.combinations(3, 5),
    cj.combinations(NAMES, 2).where(TABLE, sums={"pay": (5, None)}),
    cj.combinations(NAMES, 2) * cj.permutations(3, range(1, 3)),
    cj.combinations(NAMES, range(1, 3)) * cj.product("xy"),
    cj.combinations(NAMES, 2)[2:6] * cj.combinations(4, 2),
    cj.cells([[1, 0, 0], [0, 1, 0], [1, 1, 1]]),
]


def padded(rows, width):
    return [(*row, *[None] * (width - len(row))) for row in rows]


@pytest.mark.parametrize("space", SPACES, ids=range(len(SPACES)))
def test_each_library_reads_a_space(space):
    table = pa.table(space)
    table.validate(full=True)
    expected = padded(list(space), table.num_columns)
    assert [tuple(row.values()) for row in table.to_pylist()] == expected
    assert duckdb.sql("select * from space").fetchall() == expected
    assert pl.scan_arrow_c_stream(space).collect().rows() == expected


def test_groups_and_objects():
    teams = pa.table(cj.set_partitions("abc", 2))
    assert teams.to_pydict() == {"a": [0, 0, 0], "b": [0, 1, 1], "c": [1, 0, 1]}
    objects = pa.table(cj.nested("ab", 1, [1, 2])).to_pylist()
    assert {"item1_1": "a", "item1_2": None} in objects and len(objects) == 3


def test_an_endless_space_comes_in_batches():
    reader = pa.RecordBatchReader.from_stream(cj.combinations(list(map(str, range(200))), 9))
    assert all(0 < reader.read_next_batch().nbytes < 32 << 20 for _ in range(20))
    endless = cj.combinations(200, 9)  # noqa: F841
    assert len(duckdb.sql("select * from endless limit 3").fetchall()) == 3


def test_a_failure_reaches_the_reader():
    with Server() as server:
        space = cj.combinations(200, 9, server=cj.Remote(server.address, reconnect=0))
        reader = pa.RecordBatchReader.from_stream(space)
    with pytest.raises(OSError, match="UnavailableError"):
        reader.read_next_batch()


def test_no_arrow_library_is_imported():
    code = "import crossjoin, sys; crossjoin.product(3).__arrow_c_stream__(); print(*sys.modules)"
    loaded = python("-c", code, stdout=subprocess.PIPE, text=True).communicate()[0].split()
    assert "crossjoin" in loaded and not {"pyarrow", "polars", "duckdb", "pandas"} & set(loaded)


@pytest.mark.parametrize("items", [5, NAMES])
def test_arrays_and_frames_of_results(items):
    space = cj.combinations(items, 2).where(TABLE, sums={"pay": (5, None)})
    assert np.array(space).tolist() == [list(row) for row in space]
    ranking = cj.best_rows(space, maximize="pay", top=3)
    assert pd.DataFrame(ranking).to_dict("list") == {"score": [9, 8, 7], "row": ranking.rows}


@pytest.mark.parametrize(
    "frame", [*FRAMES, lambda t: pl.LazyFrame(t), lambda t: duckdb.from_arrow(pa.table(t))]
)
def test_any_table_constrains(frame):
    limits = {"sums": {"rate": (None, 0.6)}, "quotas": {"club": (0, 1)}}
    space = cj.combinations(5, 2).where(frame(TABLE), **limits)
    assert list(space) == [(0, 1), (0, 2), (0, 4), (1, 2), (1, 3)]
    assert cj.best_rows(space, maximize="rate").rows == [(0, 4)]


@pytest.mark.parametrize("frame", FRAMES)
def test_any_table_is_clustered_and_classified(frame):
    numbers = {name: TABLE[name] for name in ("pay", "rate")}
    backwards = frame({"rate": [0.2, 9.0], "pay": [3, 0]})
    assert cj.kmedoids(frame(numbers), 1, candidates=backwards).medoids.tolist() == [0]
    assert (
        cj.kmedoids(frame(TABLE), 2, metric="gower").cost
        == cj.kmedoids(pd.DataFrame(TABLE), 2, metric="gower").cost
    )
    labels = [0, 1, 1, 0, 1]
    assert cj.TreeClassifier().fit(frame(TABLE), labels).predict(frame(TABLE)).tolist() == labels
    for metric, table in (("euclidean", numbers), ("gower", TABLE)):
        fitted = cj.KMedoids(2, metric=metric).fit(frame(table))
        assert fitted.predict(frame(table)).tolist() == fitted.labels_.tolist()


@pytest.mark.filterwarnings("ignore:the server has no --state-dir")
@pytest.mark.parametrize("items", [NAMES, [10, 2.5, None, ("a", 1), "10"]])
def test_a_detached_ranking_has_the_items(items):
    space = cj.combinations(items, 2).where(TABLE)
    with Server() as server:
        job = cj.Jobs(server.address).submit(
            functools.partial(cj.best_rows, top=9), space, minimize="pay"
        )
        assert (
            cj.Job(job.id, server.address).result().rows
            == cj.best_rows(space, minimize="pay", top=9).rows
        )


def test_a_pickle_names_classes_where_they_were_released():
    now = pickle.dumps(SPACES[6], 0)
    released = now.replace(
        b"crossjoin._spaces\nConstrained", b"crossjoin._constraints\nConstrained"
    )
    assert released != now and list(pickle.loads(released)) == list(SPACES[6])
