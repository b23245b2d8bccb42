import itertools
import math
import pickle
import signal
import subprocess
import sys
import threading
from decimal import Decimal

import numpy as np
import pytest

import crossjoin
from harness import ROOT, Server, free_port, lines, python

ITEMS = ["a", 2, None, (3,), "a"]


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: crossjoin.combinations(12, 4), itertools.combinations(range(12), 4)),
        (
            lambda: crossjoin.combinations("abcd", 3, repeat=True),
            itertools.combinations_with_replacement("abcd", 3),
        ),
        (
            lambda: crossjoin.combinations(4, range(3)),
            (c for k in range(3) for c in itertools.combinations(range(4), k)),
        ),
        (lambda: crossjoin.combinations(2, 3), []),
        (
            lambda: crossjoin.permutations(np.int8(6), np.uint64(4)),
            itertools.permutations(range(6), 4),
        ),
        (
            lambda: crossjoin.permutations("aaab", distinct=True),
            sorted(set(itertools.permutations("aaab"))),
        ),
        (lambda: crossjoin.product("ab", 3, repeat=2), itertools.product("ab", range(3), repeat=2)),
        (
            lambda: crossjoin.nested("abc", 1, [2, 3]),
            [(tuple(each),) for each in ("ab", "bc", "ac", "abc")],
        ),
    ],
)
def test_a_space_behaves_like_the_list_of_its_rows(make, expected):
    space, rows = pickle.loads(pickle.dumps(make())), list(expected)
    assert (list(space), list(reversed(space)), space.count, len(space), bool(space)) == (
        rows,
        rows[::-1],
        len(rows),
        len(rows),
        bool(rows),
    )
    for key in [
        slice(2, -1),
        slice(None, None, 3),
        slice(-2, 1, -4),
        slice(5, 2),
        slice(np.int64(1), 10**30),
    ]:
        assert list(space[key]) == rows[key]
        assert list(space[key][1::2]) == rows[key][1::2]
    for i in range(-len(rows), len(rows), 7):
        assert space[np.int32(i)] == rows[i]
        assert space.index(rows[i]) == i % len(rows)
    assert [row for part in range(5) for row in space.shard(part, 5)] == rows
    assert sorted(space.sample(len(rows), seed=1)) == sorted(rows)
    assert (99, 99) not in space
    with pytest.raises(IndexError, match=f"{len(rows)} rows"):
        space[len(rows)]


def test_items_may_be_anything():
    assert list(crossjoin.permutations(ITEMS, 3)) == list(itertools.permutations(ITEMS, 3))
    assert crossjoin.combinations(ITEMS, 2).index(("a", "a")) == 3


def test_huge_spaces():
    assert crossjoin.combinations(68, 34).count == 28453041475240576740
    space = crossjoin.permutations(2000)
    assert space.count == math.factorial(2000)
    assert space.index(space[-2]) == space.count - 2
    assert space[10**5000 :: 10**4000][3] == space[10**5000 + 3 * 10**4000]
    sample = lines("permutations", "-n", 21, "-k", 21, "--sample", 3, "--seed", 5)
    assert [
        " ".join(map(str, row)) for row in crossjoin.permutations(21).sample(3, seed=5)
    ] == sample


def test_blocks_stay_valid_and_come_from_any_server():
    expected = np.array(list(itertools.combinations(range(300), 2)))
    with Server() as server:
        for where in (None, server.address, crossjoin.Embedded(threads=1)):
            blocks = list(crossjoin.combinations(300, 2, server=where).blocks(5000))
            assert (len(blocks) > 10, blocks[0].dtype) == (True, np.uint16)
            assert np.array_equal(np.concatenate(blocks), expected)


def test_filtered_spaces_and_knapsack_are_exact():
    space = crossjoin.combinations_with_sum(
        [0.1, 0.2, Decimal("0.3"), 0], 2, min_sum=0.3, max_sum="0.3", items="wxyz"
    )
    assert (list(space), space.count, space.shard(0, 2).count) == ([("w", "x"), ("y", "z")], 2, 1)
    assert sorted(crossjoin.cells(np.array([[1, 0], [1, 0.5]]))) == [(-1, -1), (1, -1), (1, 1)]
    packed = crossjoin.knapsack([3, 4, 6], [0.1, 0.2, 0.3], 0.3)
    assert (packed.status, packed.value, packed.weight, packed.items) == (
        "optimal",
        7,
        Decimal("0.3"),
        [0, 1],
    )
    assert crossjoin.knapsack([1], [2], 1, exactly=1).status == "infeasible"


def test_errors_are_proper_exceptions():
    for bad in [(-1, 2), (5, -2), (2**40, 2)]:
        with pytest.raises(ValueError):
            crossjoin.combinations(*bad)
    with pytest.raises(ValueError, match="lex, colex"):
        crossjoin.combinations(5, 2, order="sideways")
    with pytest.raises(ValueError, match="row 1"):
        crossjoin.kmedoids([[0], [math.nan]], 1)
    with pytest.raises(ConnectionError):
        crossjoin.combinations(5, 2, server=f"127.0.0.1:{free_port()}")
    with pytest.raises(ZeroDivisionError):
        crossjoin.kmedoids(
            np.arange(500.0)[:, None], 9, method="exhaustive", progress=lambda _: 1 / 0
        )


def test_other_threads_run_during_a_solve():
    seen = []
    options = {"method": "exhaustive", "time_limit": 1, "progress": seen.append}
    solver = threading.Thread(
        target=crossjoin.kmedoids, args=(np.arange(500.0)[:, None], 9), kwargs=options
    )
    solver.start()
    lengths = set()
    while solver.is_alive():
        lengths.add(len(seen))
    assert len(lengths) > 2
    assert 0 < seen[-1].fraction < 1


@pytest.mark.parametrize(
    "call",
    [
        "crossjoin.kmedoids([[i] for i in range(500)], 9, method='exhaustive')",
        "list(crossjoin.combinations_with_sum([7**i % 10**15 for i in range(90)], 20, min_sum=10**16, max_sum=10**16))",
    ],
)
def test_ctrl_c_interrupts(call):
    code = f"import crossjoin, threading; threading.Timer(0.5, print, ['go'], {{'flush': True}}).start(); {call}"
    with python("-c", code, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=30)[1]


def test_the_stock_client_example():
    with Server() as server:
        printed = subprocess.check_output(
            [sys.executable, ROOT / "examples/stock_client.py", server.address], text=True
        )
    assert printed == f"{list(itertools.combinations(range(4), 2))}\nVERDICT_OPTIMAL 4.0 [1, 4]\n"
