"""Constrained streams and knapsack, against generating everything and then filtering it."""

import itertools
import json
import random
from decimal import Decimal

import numpy as np
import pytest

from harness import Cluster, lines, optima, run, solve


def test_decimal_sums_are_exact(write):
    weights = write("0.1\n0.2\n-0.7\n1\n0.30000000000000004\n0\n")
    args = [
        "combinations",
        "-k",
        "1..2",
        "--weights",
        weights,
        "--min-sum",
        "0.3",
        "--max-sum",
        "0.3",
    ]
    assert lines(*args) == ["0 1", "2 3"]
    assert lines(*args, "--count") == ["2"]
    assert lines(*args, "--rank-of", "2,3") == lines(
        "combinations", "-n", 6, "-k", "1..2", "--rank-of", "2,3"
    )
    assert "out of range" in run(*args, "--rank-of", "2,4", code=2).stderr


def test_filtered_streams_shard_limit_and_run_on_workers(write):
    weights = random.Random(1).choices(range(-50, 50), k=44)
    args = [
        "combinations",
        "-k",
        5,
        "--weights",
        write("\n".join(map(str, weights))),
        "--min-sum",
        -40,
        "--max-sum",
        60,
    ]
    expected = [
        " ".join(map(str, row))
        for row in itertools.combinations(range(44), 5)
        if -40 <= sum(weights[i] for i in row) <= 60
    ]
    assert lines(*args) == expected
    assert lines(*args, "--count") == [str(len(expected))]
    assert lines(*args, "--limit", 100_001, "--encoding", "rows") == expected[:100_001]
    assert [row for i in range(3) for row in lines(*args, "--shard", f"{i}/3")] == expected
    with Cluster(2) as cluster:
        assert lines(*args, "--server", cluster.address) == expected


def test_a_filtered_stream_resumes_from_any_block(server, stock):
    import grpc

    sums = {"weights": [str(i * i % 37) for i in range(60)], "max_sum": "80"}
    request = {"space": {"combinations": {"n": 60, "k": 5, "sums": sums}}}
    with grpc.insecure_channel(server.address) as channel:
        blocks = list(stock.call(channel, "Enumerate", request))
        assert len(blocks) > 5
        for at in (0, len(blocks) // 2):
            rest = stock.call(
                channel,
                "Enumerate",
                request | {"begin": blocks[at].resume_begin, "skip": blocks[at].resume_skip},
            )
            assert b"".join(each.block.cells for each in rest) == b"".join(
                each.block.cells for each in blocks[at + 1 :]
            )


def test_time_follows_the_output_not_the_space(write):
    weights = random.Random(2).sample(range(1, 1001), 200)
    args = [
        "combinations",
        "-k",
        20,
        "--weights",
        write("\n".join(map(str, weights))),
        "--max-sum",
        sum(sorted(weights)[:20]) + 60,
    ]
    rows = lines(*args)
    assert len(rows) == len(set(rows)) == int(lines(*args, "--count")[0]) > 50


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ("1\nx\n2\n", "line 2"),
        ("1e30\n1e-30\n", "overflow"),
        ("1\n", "1 weights for 3 items"),
        ("", "0 weights"),
    ],
)
def test_bad_weights(write, weights, message):
    items = 2 if "e" in weights else 3
    assert (
        message
        in run("combinations", "-n", items, "-k", 2, "--weights", write(weights), code=2).stderr
    )


def test_knapsack_keeps_every_digit(write):
    path = write("name,weight,value\na,0.1,12345678901234567890.1\nb,0.2,0.2\nc,0.25,0.3\n")
    found = json.loads(
        run("knapsack", path, "--capacity", "0.3", "--json").stdout, parse_float=Decimal
    )
    assert (found["status"], found["items"]) == ("optimal", [0, 1])
    assert (found["value"], found["weight"]) == (Decimal("12345678901234567890.3"), Decimal("0.3"))
    assert "2 items: a, b" in run("knapsack", path, "--capacity", "0.3").stdout
    assert solve("knapsack", path, "--capacity", "1e300", "--at-most", 2)["items"] == [0, 2]
    assert solve("knapsack", path, "--capacity", "0.3", "--exactly", 3)["status"] == "infeasible"
    assert "--capacity" in run("knapsack", path, code=2).stderr
    assert "no rows" in run("knapsack", write("value,weight\n"), "--capacity", 5, code=2).stderr


def test_a_knapsack_of_several_shards_gives_one_answer_anywhere(write):
    weights = [random.Random(i).randrange(10**12) for i in range(38)]
    args = [
        "knapsack",
        write("value,weight\n" + "".join(f"{w},{w}\n" for w in weights)),
        "--capacity",
        sum(weights) // 2,
    ]
    halves = [np.zeros(1, int)] * 2
    for i, weight in enumerate(weights):
        halves[i % 2] = np.concatenate([halves[i % 2], halves[i % 2] + weight])
    left, right = halves[0][halves[0] <= args[-1]], np.sort(halves[1])
    alone = solve(*args)
    assert alone["value"] == max(left + right[np.searchsorted(right, args[-1] - left, "right") - 1])
    with Cluster(2) as cluster:
        assert solve(*args, "--server", cluster.address)["items"] == alone["items"]
        assert cluster.coordinator.metric("shards_total") > 1


def test_published_knapsacks(data):
    for row in optima("knapsack"):
        found = solve("knapsack", data / "knapsack" / f"{row['name']}.txt")
        assert (found["status"], found["value"]) == ("optimal", float(row["value"])), row["name"]
