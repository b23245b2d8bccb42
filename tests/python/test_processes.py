"""Forks, threads, signals and exits. Each case runs in an interpreter of its own."""

import signal
import subprocess

import pytest

from harness import Server, python

PRELUDE = """
import concurrent.futures, multiprocessing, os, sys, threading, time
import numpy as np
import crossjoin
space = crossjoin.combinations(50, 8)
fork = multiprocessing.get_context("fork")
def cost(k):
    return crossjoin.kmedoids([[i * i] for i in range(300)], k).cost
def in_child(action):
    if (child := os.fork()) == 0:
        action()
        sys.exit()
    assert os.waitpid(child, 0)[1] == 0
"""

CASES = {
    "repeated pools": """
rows = list(space[:8])
for _ in range(12):
    with fork.Pool(2) as pool:
        assert pool.map(space.__getitem__, range(8)) == rows
""",
    "solves in children": """
costs = [cost(2), cost(3)]
try:
    crossjoin.kmedoids([[0]], 5)
except ValueError as error:
    kept = error
with concurrent.futures.ProcessPoolExecutor(2, fork) as pool:
    assert list(pool.map(cost, [2, 3])) == costs
assert cost(2) == costs[0]
""",
    "an open iterator goes on in both": """
rows = iter(space)
next(rows)
def go_on():
    for _ in range(100_000):
        row = next(rows)
    assert row == space[100_000]
in_child(go_on)
go_on()
""",
    "a fork during a solve and a stream": """
def busy(action):
    threading.Thread(target=action, daemon=True).start()
expected = cost(3)
busy(lambda: crossjoin.kmedoids(np.arange(500.0)[:, None], 9, method="exhaustive"))
busy(lambda: sum(map(len, crossjoin.combinations(90, 12).blocks())))
def work():
    assert cost(3) == expected
    assert sum(map(len, crossjoin.combinations(30, 6).blocks())) == 593775
for _ in range(10):
    time.sleep(0.02)
    in_child(work)
""",
    "many open iterators": """
opened = [iter(space[at:]) for at in range(1000)]
assert [next(each) for each in opened] == list(space[:1000])
""",
}


@pytest.mark.parametrize("case", CASES)
def test_it_ends_cleanly(case):
    with python("-W", "ignore", "-c", PRELUDE + CASES[case], stderr=subprocess.PIPE) as process:
        try:
            assert (process.communicate(timeout=90)[1], process.returncode) == (b"", 0)
        finally:
            process.kill()


def test_children_reach_a_server_unless_a_call_was_open():
    code = """
remote = crossjoin.combinations(90, 9, server=sys.argv[1])
rows = list(remote[:8])
for _ in range(4):
    with fork.Pool(2) as pool:
        assert pool.map(remote.__getitem__, range(8)) == rows
stream = iter(remote)
next(stream)
def refused():
    try:
        remote[0]
    except crossjoin.CrossjoinError as error:
        os._exit("spawn" not in str(error) or space[0] != tuple(range(8)))
    os._exit(1)
in_child(refused)
assert next(stream) == rows[1]
"""
    with Server() as server:
        assert python("-c", PRELUDE + code, server.address).wait(90) == 0


def test_a_hard_fit_says_so_and_ctrl_c_keeps_its_best():
    code = """
crossjoin._requests.HARD_SECONDS = 0.5
points = np.random.default_rng(1).random((1000, 10))
model = crossjoin.KMedoids(20)
try:
    model.fit(points)
except KeyboardInterrupt:
    print(model.status_, np.isclose(model.score(points), -model.inertia_))
"""
    with python("-c", PRELUDE + code, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert b"time_limit= or gap=" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[0] == b"cancelled True\n"
