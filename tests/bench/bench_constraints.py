"""Fused constraints: streams, counts, and the best rows."""

import tempfile
import time

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp

from harness import DATA
from measure import header, native, row, whole

ROLES = {"QB": (1, 1), "RB": (2, 3), "WR": (3, 4), "TE": (1, 2), "DST": (1, 1)}
CAP, PER_CLUB, TOP, HIGHS_SECONDS = 50_000, 3, 150, 300


def filters():
    native("filters")


def counts():
    totals = {"amounts40": "817400.10", "amounts60": "536445.70", "amounts200": "135957.38"}
    paths = [(DATA / f"amounts/{name}.txt").resolve(strict=True) for name in totals]
    native("filters", *(each for pair in zip(paths, totals.values(), strict=True) for each in pair))


def players(count, seed):
    """Points follow the salary, with noise, as projections do."""
    random = np.random.default_rng(seed)
    salary = 100 * random.integers(25, 96, count)
    return pd.DataFrame(
        {
            "role": random.choice(list(ROLES), count, p=[0.12, 0.25, 0.38, 0.17, 0.08]),
            "club": random.integers(0, 26, count),
            "salary": salary,
            "points": np.round(salary / 400 * random.normal(1, 0.15, count), 2),
        }
    )


def flags(path):
    quotas = [f"--quota=role:{role}={least}..{most}" for role, (least, most) in ROLES.items()]
    return [
        "combinations",
        "--table",
        path,
        "-k",
        9,
        f"--sum=salary=..{CAP}",
        f"--quota=club=..{PER_CLUB}",
        *quotas,
    ]


def by_highs(table):
    """Solves again with each earlier row cut off, for as long as it may."""
    limits = [LinearConstraint(np.ones(len(table)), 9, 9), LinearConstraint(table.salary, 0, CAP)]
    limits += [LinearConstraint(1.0 * (table.role == role), *ends) for role, ends in ROLES.items()]
    limits += [
        LinearConstraint(1.0 * (table.club == club), 0, PER_CLUB) for club in set(table.club)
    ]
    scores, began = [], time.perf_counter()
    while len(scores) < TOP and time.perf_counter() - began < HIGHS_SECONDS:
        found = milp(
            -table.points,
            constraints=limits,
            integrality=np.ones(len(table)),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        chosen = np.round(found.x)
        scores.append(round(float(chosen @ table.points), 2))
        limits.append(LinearConstraint(chosen, 0, 8))
    return scores, time.perf_counter() - began


def lineups():
    header("best 150 of", "result", "seconds", "peak MB", "HiGHS, s", "its rows", "ratio")
    for count in (350, 3500):
        table = players(count, 1)
        with tempfile.NamedTemporaryFile(suffix=".csv") as file:
            table.to_csv(file.name, index=False)
            ours = whole(
                *flags(file.name), "--maximize", "points", "--top", TOP, "--memory", "256MiB"
            )
        beside = ["", "", ""]
        if count == 350:
            scores, seconds = by_highs(table)
            assert scores == [each["score"] for each in ours["best"]][: len(scores)]
            beside = [seconds, len(scores), seconds / ours["wall"]]
        row(f"C({count},9)", ours["status"], ours["wall"], ours["megabytes"], *beside)


BENCHMARKS = [filters, counts, lineups]
