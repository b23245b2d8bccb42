"""Sums and knapsack."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import crossjoin
from harness import DATA, optima
from measure import header, native, row, timed, whole


def sums():
    weights = np.random.default_rng(1).integers(1, 1001, 200).tolist()
    space = crossjoin.combinations_with_sum(weights, 20, min_sum=9000, max_sum=11000)
    seconds, count = timed(lambda: space.count)
    print(f"Counted {count:.3g} rows, for N=200, K=20 and weights up to 1000, in {seconds:.2f} s.")


def race_knapsack(each):
    path = DATA / f"knapsack/{each['name']}.txt"
    count, capacity, *items = map(float, path.read_text().split())
    values, weights = np.reshape(items[: 2 * int(count)], (-1, 2)).T
    found = whole("knapsack", path)
    assert found["status"] == "optimal", each
    assert abs(float(found["value"]) - float(each["value"])) < 1e-3, each
    model = {
        "constraints": LinearConstraint(weights, ub=capacity),
        "integrality": 1,
        "bounds": Bounds(0, 1),
    }
    theirs = timed(lambda: milp(-values, **model, options={"time_limit": 30, "mip_rel_gap": 0}))[0]
    return found["wall"], theirs, found["megabytes"]


def knapsack():
    results = np.array([race_knapsack(each) for each in optima("knapsack")])
    ours, theirs = results[:, :2].sum(0)
    header("instances", "whole processes, s", "HiGHS, stopped at 30 s each", "ratio", "peak MB")
    row(len(results), ours, theirs, theirs / ours, results[:, 2].max())


def hard_knapsack():
    header("instance", "seconds", "peak MB", "Combo's listed seconds")
    ours = theirs = 0
    for each in optima("hard-knapsack"):
        found = whole("knapsack", DATA / f"hard-knapsack/{each['name']}.txt")
        assert (found["status"], found["value"]) == ("optimal", int(each["value"])), each
        row(each["name"], found["wall"], found["megabytes"], each["combo_seconds"])
        if not each["combo_seconds"].startswith(">"):
            ours, theirs = ours + found["wall"], theirs + float(each["combo_seconds"])
    row("all that Combo finishes", ours, "", theirs)


def cheques():
    with (DATA / "../cases/cheques100.csv").open() as file:
        cents = np.round(100 * np.loadtxt(file, delimiter=",", skiprows=1)[:, 1]).astype(int)
    header("cheques", "ms", "a bit set, ms", "ratio")
    native("cheques", 7469495, *cents)


BENCHMARKS = [sums, knapsack, hard_knapsack, cheques]
