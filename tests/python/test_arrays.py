"""Spaces as arrays, and reductions over their blocks."""

import itertools
import pickle
import random

import numpy as np
import pytest

import crossjoin

SPACES = [
    crossjoin.combinations(12, 4),
    crossjoin.combinations(300, 2)[5:-7:3],
    crossjoin.combinations(9, 4, order="revolving-door")[::-1],
    crossjoin.permutations("abcde", 3),
    crossjoin.permutations([(1, 2), (3, 4), (5, 6)]),
    crossjoin.product([0.5, 2], 3, repeat=2),
    crossjoin.product("ab", 3),
    crossjoin.product(10**9, "ab")[:9],
    crossjoin.partitions(12, 4),
    crossjoin.nested(5, 2, 2),
    crossjoin.set_partitions("abcd", sizes=[2, 2]),
    crossjoin.combinations(4, 2) * crossjoin.permutations(3),
    crossjoin.combinations("abcd", 2)[1:] * crossjoin.permutations(3),
    crossjoin.combinations(3, 0),
]


@pytest.mark.parametrize("space", SPACES, ids=repr)
def test_arrays_equal_numpys_own(space):
    expected, found = np.array(list(space)), np.array(space)
    assert (found.dtype == expected.dtype or not found.size, found.tolist()) == (
        True,
        expected.tolist(),
    )
    ranks = np.random.default_rng(1).integers(-len(space), len(space), (4, 5))
    mask = np.arange(len(space)) % 3 == 0
    for key in (ranks, ranks[0].tolist(), mask, abs(ranks[0] + 1).astype(np.uint64) % len(space)):
        assert np.array_equal(space[key], expected[key])
    with pytest.raises(IndexError):
        space[[len(space)]]


def test_arrays_that_cannot_be_made():
    ragged = crossjoin.combinations(5, range(1, 3))
    for action in (lambda: np.array(ragged), lambda: ragged[[0, 9]]):
        with pytest.raises(ValueError, match="differ in length"):
            action()
    with pytest.raises(ValueError, match="does not fit in int8"):
        np.array(crossjoin.combinations(200, 1), np.int8)
    with pytest.raises(TypeError, match="integers"):
        ragged[np.array([0.5])]
    huge = crossjoin.permutations(30)
    assert huge[[0, 10**30, -1]].tolist() == [list(huge[at]) for at in (0, 10**30, -1)]


def test_blocks_of_another_type_or_of_items():
    (wide,) = crossjoin.combinations(50, 2).blocks(dtype=int)
    assert (wide[:, 0] * 50 + wide[:, 1]).max() == 48 * 50 + 49
    for space in (
        crossjoin.combinations([2.5, 7, 9], 2),
        crossjoin.product("ab", [1, 2], repeat=2),
    ):
        assert [tuple(row) for block in space.blocks(items=True) for row in block] == list(space)


@pytest.mark.parametrize("order", ["lex", "colex", "revolving-door"])
def test_equal_items_are_found_as_a_list_finds_them(order):
    chance = random.Random(1)
    for _ in range(20):
        items = chance.choices([1, 2, [3], [4]], k=5)
        for whole in (
            crossjoin.combinations(items, 3, order=order),
            crossjoin.combinations(items, 3, repeat=True),
            crossjoin.permutations(items, 3),
            crossjoin.permutations(items, derangements=True),
            crossjoin.product(items, 2, items),
            crossjoin.set_partitions(items, 2),
            crossjoin.nested(items, 2, 2),
        ):
            for space in (whole, whole[3:5], whole[::-2]):
                rows = list(space)
                for row in whole.sample(3, seed=1):
                    assert (space.index(row) if row in space else None) == (
                        rows.index(row) if row in rows else None
                    )


def test_items_may_be_arrays_or_unhashable():
    space = crossjoin.combinations(list(np.eye(3)), 2)
    assert [space.index([each.copy() for each in row]) for row in space] == [0, 1, 2]
    assert list(crossjoin.combinations([[1], [2], [1]], 2, distinct=True)) == [
        ([1], [1]),
        ([1], [2]),
    ]
    assert (0,) * 20 + (1,) not in crossjoin.combinations([1] + [0] * 60, 21)


def test_rows_that_are_kept_never_change():
    for space, rows in (
        (crossjoin.permutations(20, 18)[:999], itertools.permutations(range(20), 18)),
        (crossjoin.combinations(400, 2), itertools.combinations(range(400), 2)),
    ):
        kept = [(row, hash(row)) for at, row in enumerate(space) if hash(row) and at % 3 == 0]
        assert kept == [(row, hash(row)) for row in itertools.islice(rows, 0, len(space), 3)]


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    "space",
    [
        crossjoin.combinations("abcdefghijklmnop", 4),
        crossjoin.combinations(9, range(1, 4))[::-2],
        crossjoin.combinations_with_sum(range(14), 4, min_sum=40),
        crossjoin.combinations("abcd", 2) * crossjoin.permutations(4),
    ],
    ids=repr,
)
def test_reductions_equal_a_plain_loop(space, threads):
    options = {"threads": threads, "block_bytes": 64}
    cells = [row for block in space.blocks() for row in block.tolist()]
    assert space.reduce(np.ndarray.tolist, **options) == cells
    scored = [(sum(each) % 7, row) for each, row in zip(cells, space, strict=True)]
    for top, minimize in itertools.product((1, 40), (False, True)):
        found = space.best(lambda block: block.sum(axis=1) % 7, top, minimize=minimize, **options)
        assert found == sorted(scored, key=lambda pair: pair[0], reverse=not minimize)[:top]


def test_reductions_that_go_wrong():
    space = crossjoin.combinations(80, 20)
    with pytest.raises(ZeroDivisionError):
        space.reduce(lambda block: 1 / int(block[0, 0]), threads=2)
    with pytest.raises(ValueError, match="a score for each"):
        space.best(np.sum)
    with pytest.raises(ValueError, match="no rows"):
        space[:0].reduce(len)
    odd = crossjoin.combinations(6, 1).best(lambda block: np.where(block[:, 0] % 2, 1.0, np.nan), 9)
    assert odd == [(1, (1,)), (1, (3,)), (1, (5,))]


def test_what_python_users_expect(capsys):
    space = crossjoin.combinations(["<b>", "c", "d"], 2)
    assert sorted(random.sample(space, 3)) == list(space) == list(pickle.loads(pickle.dumps(space)))
    assert "&lt;b&gt;" in space._repr_html_()
    assert set(crossjoin.__all__) <= set(dir(crossjoin))
    assert [
        bool(crossjoin.combinations_with_sum([1, 2], 1, min_sum=least)) for least in (2, 3)
    ] == [True, False]
    assert crossjoin.knapsack([0.1 + 0.2 - 0.3, 50], [1, 1], 1).items == [1]
    assert crossjoin.combinations_with_sum([0.1 + 0.2 - 0.3, 50], 1, max_sum=1).count == 1
    points = np.arange(500.0)[:, None]
    found = crossjoin.kmedoids(points, 9, method="exhaustive", time_limit=0.5, progress=1)
    assert "best" in capsys.readouterr().err
    assert found._repr_html_().count("<circle") >= 500
