"""Programs written against 0.1.0 keep working. scripts/check-installed tries its headers."""

import functools
import inspect
import itertools
import json
import re
import subprocess

import grpc
import numpy as np
import pytest

import crossjoin
from harness import BIN, ROOT, lines

FIRST = json.loads((ROOT / "tests/stored/interface-1.json").read_text())


@pytest.mark.parametrize("name", FIRST["flags"])
def test_flags(name):
    program, *command = name.split()
    usage = subprocess.check_output([BIN / program, *command, "--help"], text=True)
    offered = ",".join(re.findall(r"^  (-\S+)", usage, re.M)).split(",")
    assert set(FIRST["flags"][name].split()) <= set(offered)


@pytest.mark.parametrize("line", FIRST["samples"])
def test_seeded_samples(line):
    assert lines(*line.split()) == FIRST["samples"][line]


def test_python_names_and_arguments():
    for name, arguments in FIRST["python"].items():
        found = functools.reduce(getattr, name.split("."), crossjoin)
        if arguments is None:
            continue
        now = {
            key: each for key, each in inspect.signature(found).parameters.items() if key != "self"
        }
        before = inspect.signature(eval(f"lambda {arguments}: None")).parameters
        for position, (key, old) in enumerate(before.items()):
            assert now[key].default == old.default, (name, key)
            if old.kind != old.KEYWORD_ONLY:
                assert (list(now)[position], now[key].kind) == (key, old.kind), name
        assert all(
            now[key].default is not inspect.Parameter.empty for key in set(now) - set(before)
        ), name


def test_a_first_client_with_this_server(server, first_client):
    space = {"combinations": {"n": 30, "k": 3}}
    with grpc.insecure_channel(server.address) as channel:
        call = functools.partial(first_client.call, channel)
        assert next(call("Describe", {"space": space})).ranks == "4060"
        assert next(call("Count", {"space": space})).rows == "4060"
        assert next(call("Rank", {"space": space, "row": [27, 28, 29]})).rank == "4059"
        assert next(call("GetStatus", {})).threads > 0
        cells = b"".join(each.block.cells for each in call("Enumerate", {"space": space}))
        assert cells == np.array(list(itertools.combinations(range(30), 3)), np.uint8).tobytes()
        for objective, problem in [
            (4, {"kmedoids": {"data": {"columns": 1, "values": [0, 1, 2, 10, 11, 12]}, "k": 2}}),
            (
                11,
                {
                    "knapsack": {
                        "values": ["6", "5", "8"],
                        "weights": ["1", "2", "3"],
                        "capacity": "3",
                    }
                },
            ),
            (
                1,
                {
                    "classification": {
                        "features": {"columns": 1, "doubles": [1, 2, 3]},
                        "labels": [0, 1, 0],
                        "kind": 1,
                    }
                },
            ),
        ]:
            *_, last = call("Solve", {"problem": problem})
            assert (last.result.verdict, last.result.objective) == (1, objective)
