"""Oversized and nonsensical requests, to a server whose address space is capped."""

import random

import grpc
import pytest

from harness import Server, lines, solve

HUGE = 2**32 - 1
SPACES = [
    {},
    {"combinations": {"n": 2**64 - 1, "k": 2}},
    {"combinations": {"n": HUGE, "k": HUGE}},
    {"combinations": {"n": HUGE, "k": 60_000}},
    {"combinations": {"n": 10**6, "k": 1, "max_k": 10**6}},
    {"combinations": {"n": 5, "k": 3, "max_k": 2}},
    {"combinations": {"n": 5, "k": 2, "order": 99}},
    {"combinations": {"n": 5, "k": 2, "copies": [1]}},
    {"combinations": {"n": 2, "k": HUGE, "copies": [HUGE, HUGE]}},
    {"combinations": {"n": 2, "k": 1, "sums": {"weights": ["1e999999999", "nan"]}}},
    {"combinations": {"n": HUGE, "k": 1, "sums": {"weights": ["1"]}}},
    {"permutations": {"n": 60_000, "k": 60_000}},
    {"product": {"lengths": [HUGE] * 100_000}},
    {"nested": {"n": 5, "k": 2, "d": [HUGE]}},
    {"nested": {"n": 5, "k": 2}},
    {"cells": {"hyperplanes": {"columns": HUGE, "values": ["1"]}}},
    {"cells": {"hyperplanes": {"columns": 2, "doubles": [1, float("nan")]}}},
    {"cells": {"hyperplanes": {"columns": 2, "values": ["1"], "doubles": [1]}}},
    {"cells": {"hyperplanes": {"columns": 0, "values": ["1"]}}},
]
POINTS = {"columns": 1, "values": [0, 1, 2]}
ROWS = {"features": {"columns": 1, "values": ["0", "1"]}, "labels": [0, 1]}
PROBLEMS = [
    {},
    {"kmedoids": {"data": {"columns": HUGE, "values": [1]}, "k": 1}},
    {"kmedoids": {"data": {"columns": 0, "values": [1]}, "k": 1}},
    {"kmedoids": {"data": POINTS, "k": HUGE}},
    {"kmedoids": {"data": POINTS, "k": 1, "metric": 99}},
    {"kmedoids": {"data": POINTS, "k": 1, "required": [HUGE]}},
    {"kmedoids": {"data": POINTS, "k": 1, "weights": [-1, 1, float("nan")]}},
    {"kmedoids": {"data": {"columns": 1, "values": range(10**5)}, "k": 3, "exhaustive": True}},
    {"knapsack": {"values": ["1"], "capacity": "1"}},
    {"knapsack": {"values": ["9" * 10**6], "weights": ["1"], "capacity": "1"}},
    {"classification": {**ROWS, "kind": 99}},
    {
        "classification": {
            **ROWS,
            "kind": 1,
            "features": {"columns": 1, "doubles": [0, float("inf")]},
        }
    },
    {"classification": {**ROWS, "kind": 1, "degree": HUGE}},
    {"classification": {**ROWS, "kind": 2, "pieces": HUGE}},
    {"classification": {**ROWS, "kind": 3, "depth": HUGE}},
    {"classification": {**ROWS, "kind": 3, "depth": 1, "labels": [0, HUGE]}},
]
SMALL = {"combinations": {"n": 5, "k": 2}}
EASY = {"kmedoids": {"data": POINTS, "k": 1}}
CALLS = [
    *(
        (name, {"space": space})
        for name in ("Describe", "Count", "Rank", "Enumerate")
        for space in SPACES
    ),
    *(("Solve", {"problem": problem}) for problem in PROBLEMS),
    ("Rank", {"space": SMALL, "row": [1] * 10**6}),
    ("Enumerate", {"space": SMALL, "begin": "9" * 10**6}),
    ("Enumerate", {"space": SMALL, "begin": "-1"}),
    ("Enumerate", {"space": {"nested": {"n": HUGE, "k": 2, "d": [30]}}}),
    ("Enumerate", {"space": {"combinations": {"n": 300, "k": 20}}, "sample": {"rows": 2**63}}),
    ("Solve", {"problem": EASY, "gap": float("nan")}),
    ("Solve", {"problem": EASY, "time_limit_seconds": -1}),
    ("Solve", {"problem": EASY, "checkpoint": [b"x"]}),
    ("StopSolve", {"solve_id": "x" * 10**6}),
    ("Work", {"task": {"id": 1}}),
    ("Work", {"offer": {"version": "other"}}),
]
REFUSALS = {
    "FAILED_PRECONDITION",
    "INVALID_ARGUMENT",
    "NOT_FOUND",
    "OUT_OF_RANGE",
    "RESOURCE_EXHAUSTED",
}


@pytest.fixture(scope="module")
def capped():
    with Server("--memory", "500MiB", limits={"data": 2 << 30}) as server:
        with grpc.insecure_channel(server.address) as channel:
            yield server, channel
        assert len(lines("combinations", "-n", 5, "-k", 2, "--server", server.address)) == 10


def test_each_is_refused(capped, stock):
    codes = [(stock.code(capped[1], *call, timeout=20), str(call)[:150]) for call in CALLS]
    assert not [each for each in codes if each[0] not in REFUSALS]


def test_a_worker_refuses_them_as_jobs(capped, stock):
    version = solve("status", "--server", capped[0].address)["version"]
    offer = {"offer": {"version": version, "run_id": b"r" * 16, "job_digest": b"d" * 32}}
    for job in [*({"space": space} for space in SPACES), *({"problem": each} for each in PROBLEMS)]:
        assert stock.code(capped[1], "Work", offer, {"job": job}, timeout=20) in REFUSALS


def test_bytes_that_are_no_message_do_no_harm(capped, stock):
    chance = random.Random(1)
    for name in stock.methods:
        for garbage in (b"\xff" * 20, b"\x0a\x7f" + chance.randbytes(50), bytes(20 << 20)):
            assert stock.code(capped[1], name, garbage, timeout=20) in REFUSALS | {
                "INTERNAL",
                "UNIMPLEMENTED",
            }, name
