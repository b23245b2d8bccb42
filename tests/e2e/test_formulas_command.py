"""Formulas through the command: public answers, hard cases, bad input, and every way to run a job."""

import itertools
import math
import random
import shlex

import pytest

from harness import ROOT, Cluster, detach, lines, optima, run, solve

ROSTER = ["combinations", "--table", ROOT / "examples/roster.csv"]
ROADS = ROOT / "examples/recipes/roads.csv"


def table_of(write, **columns):
    rows = zip(*columns.values(), strict=True)
    return write("\n".join(",".join(map(str, row)) for row in [columns, *rows]) + "\n")


def test_the_public_answers(data):
    for case in optima("scores", "ANSWERS"):
        found = solve(*shlex.split(case["arguments"]), cwd=data / "scores")
        value = int(found["count"]) if "count" in found else found["best"][0]["score"]
        places = len(case["answer"].partition(".")[2])
        assert (found["status"], value) == (
            "optimal",
            pytest.approx(float(case["answer"]), abs=10**-places),
        ), case


@pytest.mark.parametrize(("n", "k", "noise"), [(1000, 8, 0), (1000, 8, 1), (40, 20, 0)])
def test_spending_a_budget_is_proved_and_first_in_rank(write, n, k, noise):
    rng = random.Random(n)
    prices = [rng.randint(5, 200) for _ in range(n)]
    values = [price + noise * rng.randint(0, 1) for price in prices]
    limit = 500 if n > 40 else sum(prices) // 2
    sums = [[{0}] + [set()] * k]  # of so many of the last few items that have the noise
    for price, value in zip(prices[::-1], values[::-1], strict=True):
        last, usable = sums[-1], value == price + noise
        sums.append(
            [{0}]
            + [
                last[j + 1] | {x + price for x in last[j] if usable and x + price <= limit}
                for j in range(k)
            ]
        )
    row, room = [], limit
    for item, price in enumerate(prices):
        if (
            len(row) < k
            and values[item] == price + noise
            and room - price in sums[n - 1 - item][k - 1 - len(row)]
        ):
            row, room = [*row, item], room - price
    path = table_of(write, price=prices, value=values)
    found = solve(
        "combinations", "--table", path, "-k", k, "--sum", f"price=..{limit}", "--maximize", "value"
    )
    assert (found["status"], found["best"]) == (
        "optimal",
        [{"score": limit + noise * k, "row": row}],
    )


@pytest.mark.parametrize("repeat", [[], ["--repeat"]])
def test_ties_among_many_items(write, repeat):
    values = random.Random(1).choices(range(50), k=5000)
    best = [item for item, value in enumerate(values) if value == 49]
    found = solve(
        "combinations", "--table", table_of(write, v=values), "-k", 10, "--maximize", "v", *repeat
    )
    assert found["best"] == [{"score": 490, "row": best[:1] * 10 if repeat else best[:10]}]


def test_slots_lists_and_included_items(write):
    rng = random.Random(2)
    roles = ["/".join(rng.sample("GFC", rng.choice([1, 1, 2]))) for _ in range(11)]
    space = ["combinations", "--table", table_of(write, name=list("abcdefghijk"), pos=roles)]
    slots = ["G", "G", "F", "F/C"]

    def listed(keeps):
        return [
            " ".join(map(str, row))
            for row in itertools.combinations(range(11), 4)
            if keeps([roles[x] for x in row], row)
        ]

    def fills(own, _):
        return any(
            all(set(a.split("/")) & set(b.split("/")) for a, b in zip(order, slots, strict=True))
            for order in itertools.permutations(own)
        )

    assert lines(*space, "--slots", "pos=" + ",".join(slots)) == listed(fills)
    assert lines(*space, "--slots", "pos=" + ",".join(slots), "--count") == [
        str(len(listed(fills)))
    ]
    one_centre = listed(lambda own, row: "".join(own).count("C") == 1 and 2 in row)
    for rule in (["--quota", "pos:C=1"], ["--where", "sum(pos == 'C') == 1"]):
        assert (
            lines(*space, "-k", 4, "--include", "c", "--list-columns", "pos", *rule) == one_centre
        )
    assert lines(
        *space, "-k", 4, "--list-columns", "pos", "--where", "distinct(pos) == 2"
    ) == listed(lambda own, _: len(set("/".join(own)) - {"/"}) == 2)
    assert "--list-columns" in run(*space, "-k", 4, "--quota", "pos:C=1").stderr


def test_a_two_sided_exact_test_of_many_values(write):
    path = table_of(write, x=["0.25"] * 100 + ["1.75"] * 100)
    extreme = sum(math.comb(100, j) ** 2 for j in range(101) if abs(j - 50) >= 6)
    test = "abs(mean(x) - (total(x) - sum(x)) / 100) >= 0.18"
    assert lines("combinations", "--table", path, "-k", 100, "--where", test, "--count") == [
        str(extreme)
    ]


def test_a_hopeless_count_says_so_and_is_partial():
    count = ["combinations", "-n", 200, "-k", 30, "--where", "sum(item) % 2", "--count"]
    done = run(*count, "--time-limit", 3, "--json")
    assert "--sample" in done.stderr and '"status":"time_limit","partial":true' in done.stdout
    assert "partial" in run(*count, "--time-limit", 0).stderr
    sampled = solve(*count, "--sample", 4000, "--seed", 1)
    assert sampled["status"] == "sampled" and 1800 < int(sampled["count"]) < 2200


def test_a_reduction_of_a_sample_is_of_the_listed_rows():
    sample = [
        "combinations",
        "-n",
        60,
        "-k",
        9,
        "--where",
        "sum(item) % 5 == 0",
        "--sample",
        300,
        "--seed",
        4,
    ]
    shown = [int(line.split()[-1]) for line in lines(*sample, "--show", "sum(item)")]
    found = solve(*sample, "--maximize", "sum(item)")
    assert len(shown) == 300 and all(x % 5 == 0 for x in shown)
    assert (found["status"], found["best"][0]["score"], found["bound"]) == (
        "sampled",
        max(shown),
        None,
    )


def test_what_has_no_value():
    rows = ["product", "-n", 3, "--show", "1 / sum(item)"]
    assert lines(*rows) == ["0 none", "1 1", "2 0.5"]
    assert lines(*rows, "--format", "jsonl")[0] == "[0,null]"
    assert lines(*rows, "--column-names")[:2] == ["item1,1 / sum(item)", "0,"]
    done = run("product", "-n", 3, "--histogram", "1 / sum(item)")
    assert done.stdout == "0.5 1\n1 1\n" and "no value in 1 rows" in done.stderr
    assert solve("product", "-n", 3, "--maximize", "log(-sum(item))")["status"] == "infeasible"


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("sum(piont)", 'character 5: there is no column "piont"; did you mean "points"?'),
        ("meen(points)", 'did you mean "mean"?'),
        ("points + 1", "as in sum(points)"),
        ("sum(points", 'character 11: expected ")", not the end'),
        ("sum(points) = 3", "write =="),
        ("sum(club)", "holds text|South|not a number"),
        ("sum(role == 3)", "compares a number with text"),
        ("sum(mean(points))", "inside another"),
        ("__import__('os').system('true')", "character 17"),
        ("pairs(E)", 'no matrix "E"; did you mean "D"?'),
        ("pairs(D)", "has 10 rows and 10 columns, but needs a column for each of 24 items"),
        ("spread(points)", "of a set partition"),
        ("sum(points, 2)", "takes 1 argument, not 2"),
        ("(" * 5000 + "1" + ")" * 5000, "nest at most"),
        ("-" * 5000 + "1", "nest at most"),
        ("1+" * 20000 + "1", "at most 20000 characters"),
    ],
    ids=lambda each: each[:20],
)
def test_an_error_points_at_its_cause(formula, words):
    error = run(*ROSTER, "-k", 3, "--matrix", f"D={ROADS}", f"--maximize={formula}", code=2).stderr
    assert any(each in error for each in words.split("|")), error


def test_matrices_are_matched_by_their_labels(write):
    towns = ROADS.read_text().splitlines()[0].split(",")[1:]
    far = ["--matrix", f"D={ROADS}", "-k", 3, "--maximize", "pairs(D)"]
    (expected,) = solve("combinations", *far)["best"]
    (found,) = solve("combinations", "--items", write("\n".join(towns[::-1])), *far)["best"]
    assert found == {"score": expected["score"], "row": expected["row"][::-1]}
    error = run(
        "combinations", "--items", write("\n".join([*towns[1:], "Zed"])), *far, code=2
    ).stderr
    assert "10 rows and 10 columns for 10 items" in error and '"Zed"' in error


def test_sizes_past_a_limit_are_refused():
    many = ["combinations", "-n", 60, "-k", 6]
    assert "bins" in run(*many, "--histogram", "sum(item ** 5)", code=2).stderr
    assert (
        "front"
        in run(
            "product",
            "-n",
            "200,200",
            "--pareto",
            "--maximize",
            "sum(item * 200 ** place)",
            "--minimize",
            "sum(item * 200 ** place)",
            code=2,
        ).stderr
    )


JOBS = [
    ["--maximize", "sum(points) * distinct(club)", "--top", 5, "--show", "sum(salary)"],
    ["--maximize", "points", "--top", 4, "--max-overlap", 3],
    ["--pareto", "--maximize", "points", "--minimize", "salary"],
    ["--histogram", "sum(points) / sum(salary)", "--bins", 9],
    ["--item-counts", "--where", "most(club) == 3"],
    ["--count", "--sum", "salary=..40000", "--time-limit", 200],
]


@pytest.mark.sanitized
def test_workers_detached_jobs_and_checkpoints_agree(tmp_path):
    with Cluster(2) as cluster:
        for number, job in enumerate(JOBS):
            args = [*ROSTER, "--name-column", "name", "-k", 6, *job]
            expected = lines(*args, "--checkpoint", tmp_path / str(number))
            assert expected and lines(*args, "--checkpoint", tmp_path / str(number)) == expected
            assert (
                lines("jobs", "wait", detach(cluster, *args), "--server", cluster.address)
                == expected
            )


def test_a_count_goes_on_from_its_checkpoints(tmp_path):
    args = [
        "combinations",
        "-n",
        64,
        "-k",
        7,
        "--where",
        "sum(item) % 2 == 0",
        "--count",
        "--checkpoint",
        tmp_path / "saved",
    ]
    counts = [solve(*args, "--time-limit", limit) for limit in (0, 0.03, 0.03, 200)]
    even = sum(math.comb(32, odd) * math.comb(32, 7 - odd) for odd in range(0, 8, 2))
    assert counts[0]["partial"] and (counts[-1]["status"], int(counts[-1]["count"])) == (
        "optimal",
        even,
    )


def test_a_matrix_may_end_its_lines_with_a_separator(write):
    trailing = write(ROADS.read_text().replace("\n", ",\n"))
    tours = [
        solve("permutations", "--matrix", f"D={path}", "--minimize", "tour(D)")["best"]
        for path in (ROADS, trailing)
    ]
    assert tours[0] == tours[1]
