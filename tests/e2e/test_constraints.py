"""Sums, quotas, conflicts and the best rows, from the command line, against itertools."""

import collections
import csv
import itertools
import json
import random
from decimal import Decimal

import pytest

from harness import ROOT, Cluster, detach, lines, run, solve

ROSTER = ROOT / "examples/roster.csv"
PLAYERS = list(csv.DictReader(ROSTER.read_text().splitlines()))
RULES = ["--sum", "salary=..32000", "--quota", "role:guard=2", "--quota", "club=..2"]
LINEUPS = ["combinations", "--table", ROSTER, "-k", 5, *RULES]


def total(row, column):
    return sum(Decimal(PLAYERS[item][column]) for item in row)


def qualifies(row):
    clubs = collections.Counter(PLAYERS[item]["club"] for item in row)
    guards = sum(PLAYERS[item]["role"] == "guard" for item in row)
    return total(row, "salary") <= 32000 and guards == 2 and max(clubs.values()) <= 2


ROWS = [row for row in itertools.combinations(range(len(PLAYERS)), 5) if qualifies(row)]


def rows_of(*args):
    return [tuple(json.loads(line)) for line in lines(*args, "--format", "jsonl")]


def test_rows_counts_shards_and_samples():
    assert rows_of(*LINEUPS) == ROWS
    assert lines(*LINEUPS, "--count") == [str(len(ROWS))]
    assert [row for part in range(3) for row in rows_of(*LINEUPS, "--shard", f"{part}/3")] == ROWS
    sample = [*LINEUPS, "--sample", 40, "--seed", 3]
    drawn = rows_of(*sample)
    assert len(set(drawn)) == 40 and set(drawn) <= set(ROWS)
    assert rows_of(*sample, "--shard", "0/2") + rows_of(*sample, "--shard", "1/2") == drawn
    assert "cannot sample" in run(*LINEUPS, "--sample", len(ROWS) + 1, code=2).stderr


@pytest.mark.parametrize(
    "pairs", ["0,5\n3,4\n", "first,second\nAlder,Fir\nElm,Cypress\n", "Alder;5\n3;Elm\n"]
)
def test_conflicts_by_number_or_name(write, pairs):
    expected = [row for row in ROWS if not {0, 5} <= set(row) and not {3, 4} <= set(row)]
    assert rows_of(*LINEUPS, "--conflicts", write(pairs)) == expected != ROWS


def test_a_product_of_tables(write):
    bikes = write("name,price,speed\nroad,$900,9\ncity,$400,5\n", "bikes.csv")
    locks = write("name,price\nchain,$20.50\nbar,$99.99\n", "locks.csv")
    grid = ["product", "--table", bikes, "--table", locks, "--name-column", "name"]
    assert lines(*grid, "--sum", "price=420.5..999") == ["road chain", "city chain", "city bar"]
    apart = ["--conflicts", write("chain,road\n")]
    assert solve(*grid, *apart, "--maximize", "speed")["best"] == [
        {"score": 9, "row": ["road", "bar"]}
    ]
    assert lines(*grid, "--minimize", "price", "--top", 2, "--format", "csv") == [
        "420.5,city,chain",
        "499.99,city,bar",
    ]


def test_the_best_rows_here_on_workers_and_detached():
    best = sorted(ROWS, key=lambda row: -total(row, "points"))[:150]
    expected = [{"score": float(total(row, "points")), "row": list(row)} for row in best]
    args = [*LINEUPS, "--maximize", "points", "--top", 150]
    with Cluster(2) as cluster:
        job = detach(cluster, *args)
        for found in (
            solve(*args),
            solve(*args, "--server", cluster.address),
            solve("jobs", "wait", job, "--server", cluster.address),
        ):
            assert (found["status"], found["best"]) == ("optimal", expected)


def knapsacks(write, items):
    """A multi-dimensional knapsack whose values follow its weights, which makes it hard."""
    numbers = random.Random(1)
    weights = [[numbers.randrange(1, 1000) for _ in range(5)] for _ in range(items)]
    table = [
        "a,b,c,d,e,value",
        *(",".join(map(str, [*row, sum(row) // 5 + numbers.randrange(200)])) for row in weights),
    ]
    caps = [f"--sum={name}=..{items * 200}" for name in "abcde"]
    return [
        "combinations",
        "--table",
        write("\n".join(table)),
        "-k",
        f"0..{items}",
        *caps,
        "--maximize",
        "value",
        "--top",
        3,
    ]


def test_a_search_stops_in_time_and_resumes(write, tmp_path):
    hard = solve(*knapsacks(write, 250), "--time-limit", 0.5)
    assert hard["status"] == "time_limit" and hard["best"][0]["score"] <= hard["bound"]
    args, saved = knapsacks(write, 45), ["--checkpoint", tmp_path / "search.ckpt"]
    assert solve(*args, *saved, "--time-limit", 0)["status"] == "time_limit"
    assert solve(*args, *saved)["best"] == solve(*args, "--threads", 1)["best"]


def test_one_row_among_billions_is_counted_and_sampled(write):
    numbers = random.Random(5)
    cents = [numbers.randrange(10**4, 10**13) for _ in range(36)]
    table = write(
        "id,amount\n" + "".join(f"i{i},{each / 100:.2f}\n" for i, each in enumerate(cents))
    )
    space = [
        "combinations",
        "--table",
        table,
        "-k",
        "0..36",
        "--sum",
        f"amount={sum(cents[::3]) / 100:.2f}",
    ]
    assert lines(*space, "--count") == ["1"]
    assert rows_of(*space, "--sample", 1) == [tuple(range(0, 36, 3))]


def test_nothing_qualifies():
    none = [*LINEUPS, "--sum", "points=1000.."]
    for extra, printed in (([], ""), (["--count"], "0\n"), (["--sample", 2], "")):
        done = run(*none, *extra)
        assert done.stdout == printed and "no row meets the constraints" in done.stderr
    found = solve(*none, "--minimize", "salary")
    assert (found["status"], found["best"]) == ("infeasible", [])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--sum wage=..5", '"wage"'),
        ("--quota position:guard=1", '"position"'),
        ("--maximize goals", '"goals"'),
        ("--sum salary=9..8", '"salary=9..8": the range is empty'),
        ("--quota club=3..1", "the range is empty"),
        ("--quota club=1.5", "whole numbers"),
        ("--quota role:Guard=1", 'the table writes "guard"'),
        ("--sum salary", "expected COLUMN=A..B"),
        ("--sum role=..3", "line 2"),
        ("--top 3", "--maximize"),
        ("--maximize points --count", "--count"),
    ],
)
def test_errors_name_their_cause(flags, cause):
    assert cause in run("combinations", "--table", ROSTER, "-k", 3, *flags.split(), code=2).stderr


def test_a_bad_conflict_names_its_line(write):
    assert (
        'line 2: "Teak"'
        in run(*LINEUPS, "--conflicts", write("Oak,Elm\nOak,Teak\n"), code=2).stderr
    )
