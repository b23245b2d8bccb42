"""Deadlines and memory budgets, on real servers."""

import grpc
import numpy as np
import pytest

from harness import Server, solve, wait_until

CHANCE = np.random.default_rng(1)
PLANES = {"columns": 7, "values": [str(x) for x in CHANCE.integers(-(10**6), 10**6, 300 * 7)]}
LONG_ROW = sorted(CHANCE.choice(4 * 10**9, 12_000, replace=False).tolist())


@pytest.mark.parametrize(
    ("method", "fields"),
    [
        ("Count", {"space": {"cells": {"hyperplanes": PLANES}}}),
        ("Rank", {"space": {"combinations": {"n": 4 * 10**9, "k": 12_000}}, "row": LONG_ROW}),
    ],
)
def test_a_deadline_ends_the_work_of_a_quiet_call(stock, method, fields):
    """Neither call would end by itself before wait_until gives up."""
    with Server("--threads", 1) as server, grpc.insecure_channel(server.address) as channel:
        assert stock.code(channel, method, fields, timeout=0.5) == "DEADLINE_EXCEEDED"
        ended = wait_until(lambda: server.events("request"), seconds=10)[0]
        assert "cancelled" in ended["error"]
        wait_until(lambda: server.metric("jobs") == 0)


def test_ranks_and_descriptions_wait_their_turn(stock):
    space = {"combinations": {"n": 60, "k": 30}}
    with Server("--max-jobs", 1) as server, grpc.insecure_channel(server.address) as channel:
        held = stock.call(channel, "Enumerate", {"space": space})
        next(held)
        assert stock.code(channel, "Describe", {"space": space}) == "RESOURCE_EXHAUSTED"
        row = {"space": space, "row": range(30)}
        assert stock.code(channel, "Rank", row) == "RESOURCE_EXHAUSTED"
        held.cancel()


def test_a_search_that_outgrows_its_budget_keeps_its_answer(write):
    """Even weights never fill an odd capacity, so no bound prunes."""
    weights = 2 * np.random.default_rng(1).integers(10**12, 10**13, 60)
    capacity = int(weights.sum()) // 2 | 1
    table = write("value,weight\n" + "".join(f"{w},{w}\n" for w in weights))
    with Server("--memory", "400MiB") as server:
        flags = ["--capacity", capacity, "--time-limit", 3, "--server", server.address]
        found = solve("knapsack", table, *flags)
    assert int(found["value"]) == weights[found["items"]].sum()
    assert 0.999 * capacity < int(found["value"]) <= float(found["upper_bound"]) <= capacity + 1


def test_an_idle_workers_cache_gives_way(tmp_path):
    with (
        Server("--threads", 1, "--memory", "128MiB") as worker,
        Server("--workers", worker.address) as coordinator,
    ):
        cached = []
        for seed in range(5):
            np.save(tmp_path / "costs.npy", np.random.default_rng(seed).random((1200, 1200)))
            flags = ["-k", 1, "--metric", "precomputed", "--server", coordinator.address]
            assert solve("kmedoids", tmp_path / "costs.npy", *flags)["status"] == "optimal"
            wait_until(lambda: worker.metric("jobs") == 0)
            cached.append(worker.metric("memory_reserved"))
        assert 5 * cached[0] > 128 << 20, "five such jobs do not fit together"
        assert coordinator.metric("shard_retries") == 0
