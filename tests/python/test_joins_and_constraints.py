"""The families that split, cross-joins, and constraints."""

import itertools
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import crossjoin as cj
from harness import ROOT, Server

ROSTER = pd.read_csv(ROOT / "examples/roster.csv")


def blocks_of(space):
    return [tuple(row) for block in space.blocks() for row in block.tolist()]


def test_families():
    assert list(cj.partitions(7, 3)) == [(3, 2, 2), (3, 3, 1), (4, 2, 1), (5, 1, 1)]
    assert cj.partitions(100, distinct=True).count == 444_793
    assert list(cj.compositions(2, 2, weak=True, max_part=1)) == [(1, 1)]
    assert list(cj.set_partitions(3, 2)) == [(0, 0, 1), (0, 1, 0), (0, 1, 1)]
    assert list(cj.permutations("abc", derangements=True)) == [tuple("bca"), tuple("cab")]
    assert cj.permutations(4, order="trotter-johnson")[4] == (3, 0, 2, 1)
    teams = cj.set_partitions("abcde", sizes=[2, 3])
    assert teams[0] == (("a", "b", "c"), ("d", "e"))
    assert [teams.index(row[::-1]) for row in teams] == list(range(10))
    assert (("a", "b"), ("c", "d")) not in teams


SPACES = [
    lambda: cj.combinations("abc", range(3)),
    lambda: cj.partitions(5),
    lambda: cj.product(300, "xy")[5:9],
    lambda: cj.nested(3, 2, 2),
    lambda: cj.combinations(2, 3),
]


@pytest.mark.parametrize(("first", "second"), itertools.product(SPACES, repeat=2))
def test_a_cross_join_is_each_row_before_each_row(first, second):
    a, b = first(), second()
    both, rows = pickle.loads(pickle.dumps(a * b)), [x + y for x in a for y in b]
    assert (list(both), len(both), list(both[3::4]), list(both[2:-2])) == (
        rows,
        len(rows),
        rows[3::4],
        rows[2:-2],
    )
    assert [both.index(row) for row in rows[::5]] == [rows.index(row) for row in rows[::5]]
    assert sorted(both.sample(len(rows), seed=1), key=repr) == sorted(rows, key=repr)


def test_cross_joins_stream_blocks_without_listing_a_factor():
    small = cj.partitions(6) * cj.combinations(300, 1) * cj.compositions(3)
    assert blocks_of(small) == list(small)
    vast = cj.combinations(100, 40) * cj.permutations(30)
    part = vast[vast.count // 3 :][:1000]
    assert blocks_of(part) == list(part) and vast.index(part[999]) == vast.count // 3 + 999


def test_filtered_spaces_join():
    cheap = cj.combinations_with_sum([1, 2, 3, 4], 2, max_sum=5)
    both = cheap * cj.permutations(3) * cheap
    rows = [x + y + z for x in cheap for y in cj.permutations(3) for z in cheap]
    assert list(both) == blocks_of(both) == rows and both.count == len(rows)
    assert [row for part in range(7) for row in both.shard(part, 7)] == rows
    assert sorted(both.sample(len(rows), seed=2)) == rows


def test_constraints_on_a_data_frame():
    rules = {"sums": {"salary": (None, 20000)}, "quotas": {("role", "guard"): 1, "club": (0, 2)}}
    space = cj.combinations(ROSTER.name, 3).where(ROSTER, **rules, conflicts=[("Alder", "Birch")])
    players = {each.name: each for each in ROSTER.itertuples()}
    rows = [
        row
        for row in itertools.combinations(ROSTER.name, 3)
        if sum(players[name].salary for name in row) <= 20000
        and [players[name].role for name in row].count("guard") == 1
        and len({players[name].club for name in row}) > 1
        and not {"Alder", "Birch"} <= set(row)
    ]
    assert list(space) == rows and space.count == len(rows)
    assert set(space.sample(20, seed=1)) < set(rows)

    def points(row):
        return sum(Decimal(str(players[name].points)) for name in row)

    best = cj.best_rows(space, maximize="points", top=7)
    assert best.status == "optimal" and best.rows == sorted(rows, key=lambda row: -points(row))[:7]
    assert best.scores == list(map(points, best.rows))
    with Server() as server, pytest.warns(UserWarning):
        job = cj.Jobs(server.address).submit(cj.best_rows, space, maximize="points", top=7)
        assert job.result().scores == best.scores


def test_a_product_takes_a_table_for_each_list():
    tables = [{"cost": np.float32([0.1, 0.2])}, {"cost": [0.2, 0.1, 7], "size": [1, 2, 3]}]
    space = cj.product("ab", "xyz").where(tables, sums={"cost": 0.3})
    assert list(space) == [("a", "x"), ("b", "y")]
    assert cj.best_rows(space, maximize="size").rows == [("b", "y")]


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"sums": {"wage": 1}}, "no column 'wage'"),
        ({"sums": {"salary": (2, 1)}}, "empty"),
        ({"quotas": {"club": (2, 1)}}, "empty"),
        ({"conflicts": [(0, 99)]}, "99"),
    ],
)
def test_bad_constraints(rules, cause):
    with pytest.raises(ValueError, match=cause):
        cj.combinations(len(ROSTER), 3).where(ROSTER, **rules)
