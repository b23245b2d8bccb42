"""Cells and classifiers, against linear programming and brute force on degenerate inputs."""

import functools
import itertools
import json
import math
import random
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.optimize import linprog

from harness import Cluster, lines, run, solve


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def sign_patterns(vectors, always=()):
    """Every pattern of signs that some direction gives the vectors, while `always` stay positive."""
    patterns = [()]
    for count in range(1, len(vectors) + 1):
        longer = [(*pattern, sign) for pattern in patterns for sign in (1, -1)]
        patterns = []
        for pattern in longer:
            rows = np.vstack([*always, *(np.array(pattern)[:, None] * np.array(vectors[:count]))])
            if (
                linprog(
                    np.zeros(rows.shape[1]),
                    A_ub=-rows,
                    b_ub=-np.ones(len(rows)),
                    bounds=(None, None),
                ).status
                == 0
            ):
                patterns.append(pattern)
    return patterns


@pytest.mark.parametrize("seed", range(8))
def test_cells_equal_linear_programming(write, seed):
    chance = random.Random(seed)
    dimensions = 1 + seed % 4
    planes = [[chance.randint(-1, 1) for _ in range(dimensions + 1)] for _ in range(8)]
    planes = [plane for plane in planes if any(plane[:-1])]
    patterns = sign_patterns(
        [[*plane[:-1], -plane[-1]] for plane in planes], [[0] * dimensions + [1]]
    )
    assert sorted(lines("cells", write(as_csv(planes)))) == sorted(
        "".join("-+"[s > 0] for s in p) for p in patterns
    )


def differences(n, constants):
    return [
        [(c == i) - (c == j) for c in range(n)] + [b]
        for i in range(n)
        for j in range(i + 1, n)
        for b in constants
    ]


@pytest.mark.parametrize(
    ("planes", "cells"),
    [
        *((differences(n, [0]), math.factorial(n)) for n in (3, 4, 5, 6)),
        *((differences(n, [0, 1]), (n + 1) ** (n - 1)) for n in (3, 4, 5, 6)),
        *(
            ([[*c, 0] for c in itertools.product((0, 1), repeat=n) if any(c)], cells)
            for n, cells in [(3, 32), (4, 370), (5, 11292)]
        ),
        (
            np.random.default_rng(1).normal(size=(20, 4)).tolist(),
            sum(math.comb(20, k) for k in range(4)),
        ),
        ([["0.1", "0.2", "0.3"], [1, 0, 1], [0, 1, 1]], 6),
    ],
    ids=lambda value: value if isinstance(value, int) else "",
)
def test_classic_arrangements(write, planes, cells):
    found = lines("cells", write(as_csv(planes)))
    assert len(found) == len(set(found)) == cells
    assert lines("cells", write(as_csv(planes)), "--count") == [str(cells)]


@pytest.mark.parametrize("seed", range(6))
def test_cells_are_the_same_in_every_width_of_integer(write, seed):
    """Scaling the equations changes no cell, but takes the numbers past 64 and 128 bits."""
    chance = random.Random(seed)
    planes = [[chance.randint(-2, 2) for _ in range(2 + seed % 4)] for _ in range(14)]
    planes = [plane for plane in planes if any(plane[:-1])]
    expected = sorted(lines("cells", write(as_csv(planes))))
    for scale in (1, 10**3, 10**30):
        path = write(as_csv([[each * scale for each in plane] for plane in planes]))
        whole = lines("cells", path)
        assert (sorted(whole), lines("cells", path, "--count")) == (expected, [str(len(expected))])
        assert [
            row for part in range(7) for row in lines("cells", path, "--shard", f"{part}/7")
        ] == whole


def apply(model, point):
    """A saved model in plain double arithmetic, from its documented format."""
    terms = [
        math.prod(term)
        for degree in range(1, model["degree"] + 1)
        for term in itertools.combinations_with_replacement(point, degree)
    ]

    def holds(test):
        if "weights" not in test:
            return point[test["feature"]] > test["threshold"]
        return float(np.dot(test["weights"], terms)) + test["bias"] > 0

    if model["kind"] != "tree":
        return model["classes"][any(map(holds, model.get("pieces", [model])))]
    node = model["root"]
    while "class" not in node:
        node = node["above" if holds(node) else "below"]
    return node["class"]


def fit(path, rows, *args):
    found = solve("classify", path, *args)
    assert found["status"] == "optimal"
    assert (
        sum(apply(found["model"], [float(x) for x in row[:-1]]) != row[-1] for row in rows)
        == found["errors"]
    )
    return found["errors"]


def best_tree(rules, labels, depth, splits):
    """Over the nested generator: every sequence of rules, as bit sets of rows."""
    classes = [
        sum(1 << i for i, each in enumerate(labels) if each == label) for label in set(labels)
    ]

    @functools.cache
    def errors(rows, depth, splits):
        leaf = rows.bit_count() - max((rows & members).bit_count() for members in classes)
        if leaf == 0 or depth == 0 or splits == 0:
            return leaf
        sides = {rows & rule for rule in rules}
        return min(
            errors(side, depth - 1, share) + errors(rows & ~side, depth - 1, splits - 1 - share)
            for side in sides
            for share in range(splits)
        )

    return errors(2 ** len(labels) - 1, depth, splits)


@pytest.mark.parametrize("seed", range(8))
def test_classifiers_equal_brute_force_on_a_grid(write, seed):
    chance = random.Random(seed)
    dimensions, side = [(2, 4), (2, 3), (3, 2), (1, 9)][seed % 4]
    points = [tuple(chance.randrange(side) for _ in range(dimensions)) for _ in range(14)]
    distinct = sorted(set(points))
    patterns = sign_patterns([[*point, 1] for point in distinct])
    planes = [
        sum(1 << i for i, point in enumerate(points) if pattern[distinct.index(point)] > 0)
        for pattern in patterns
    ]
    axes = [
        sum(1 << i for i, point in enumerate(points) if point[c] > t)
        for c in range(dimensions)
        for t in range(side)
    ]

    for _ in range(3):
        labels = [chance.choice(["no", "yes"]) for _ in points]
        rows = [
            [*(f"{x / 10}" for x in point), f"{point[0] * 3 / 10}", label]
            for point, label in zip(points, labels, strict=True)
        ]
        path = write(as_csv(rows))  # its last feature is redundant
        yes = sum(1 << i for i, label in enumerate(labels) if label == "yes")
        assert fit(path, rows, "--model", "linear") == min(
            (plane ^ yes).bit_count() for plane in planes
        )
        unions = set(planes)
        for pieces in (2, 3):
            unions = {union | plane for union in unions for plane in planes}
            expected = min(
                (union ^ outside).bit_count() for union in unions for outside in (yes, ~yes % 2**14)
            )
            assert fit(path, rows, "--model", "maxout", "--pieces", pieces) == expected

        labels = [chance.randrange(2 + seed % 3) for _ in points]
        rows = [[*point, label] for point, label in zip(points, labels, strict=True)]
        path = write(as_csv(rows))
        for depth, splits in [(1, 1), (2, 2), (2, 3), (3, 4), (3, 7)]:
            tree = ["--model", "tree", "--depth", depth, "--splits", splits]
            assert fit(path, rows, *tree) == best_tree(axes, labels, depth, splits)
            if splits <= 3:
                assert fit(path, rows, *tree, "--rules", "hyperplane") == best_tree(
                    planes, labels, depth, splits
                )


@pytest.mark.parametrize("seed", range(3))
def test_deep_axis_trees_equal_brute_force(write, seed):
    chance = random.Random(seed)
    rows = [[chance.randrange(9) for _ in range(3)] for _ in range(90)]
    rows = [
        [*row, (row[0] * row[1] // 9 + (chance.random() < 0.2)) % (2 + 4 * seed)] for row in rows
    ]
    axes = [
        sum(1 << i for i, row in enumerate(rows) if row[c] > t) for c in range(3) for t in range(8)
    ]
    for flags, depth, splits in [(["--depth", 3], 3, 7), (["--splits", 4], 4, 4)]:
        assert fit(write(as_csv(rows)), rows, "--model", "tree", *flags) == best_tree(
            axes, [row[-1] for row in rows], depth, splits
        )


def test_polynomial_boundaries_and_saved_models(write, tmp_path):
    rows = [
        [x, y, "<in>" if x * x + y * y < 5 else "out"] for x in range(-3, 4) for y in range(-2, 3)
    ]
    path = write("x,y,side\n" + as_csv(rows))
    model, plot = tmp_path / "model.json", tmp_path / "plot.svg"
    assert fit(path, rows) > 0
    assert fit(path, rows, "--model", "tree", "--splits", 1, "--degree", 2) == 0
    for kind in (
        ["--degree", 2],
        ["--model", "maxout", "--pieces", 6],
        ["--model", "tree", "--depth", 5],
    ):
        errors = fit(path, rows, *kind, "--save", model, "--plot", plot)
        predicted = lines(
            "predict", model, write("y,x\n" + as_csv(row[1::-1] for row in rows), "new.csv")
        )
        assert sum(label != row[-1] for label, row in zip(predicted, rows, strict=True)) == errors
        assert "<in>" in {element.text for element in ElementTree.parse(plot).iter()}
    saved = json.loads(model.read_text())
    for damage, message in [
        ({"version": 2}, "later version"),
        ({"features": []}, "does not suit"),
        ({"root": 1}, "not a valid"),
    ]:
        assert (
            message
            in run("predict", write(json.dumps(saved | damage), "bad.json"), path, code=2).stderr
        )


def test_an_optimum_that_doubles_cannot_hold_is_not_called_optimal(write):
    found = solve("classify", write("1.00000000000000000001,a\n1.00000000000000000002,b\n"))
    assert (found["status"], found["errors"], found["lower_bound"]) == ("gap", 1, 0)


def test_axis_rules_tell_apart_decimals_that_share_a_double(write):
    close = write("x,y\n0.1,a\n0.10000000000000000001,b\n1e-1,a\n")
    found = solve("classify", close, "--model", "tree")
    assert (found["status"], found["errors"], found["lower_bound"]) == ("gap", 1, 0)
    equal = write("x,y\n0.1,a\n0.100,b\n1e-1,a\n")
    found = solve("classify", equal, "--model", "tree")
    assert (found["status"], found["errors"]) == ("optimal", 1)


@pytest.mark.parametrize(
    "model", [["linear"], ["maxout"], ["tree", "--splits", 1, "--rules", "hyperplane"]]
)
def test_a_column_in_other_units_does_no_harm(write, model):
    generator = np.random.default_rng(1)
    celsius, age = generator.normal(37.5, 1, 22).round(1), generator.integers(20, 80, 22)
    labels = 1 * (celsius + generator.normal(size=22) > 37.5)
    rows = np.column_stack([celsius, celsius * 1.8 + 32, age, labels])
    expected = solve("classify", write(as_csv(rows[:, [0, 2, 3]].tolist())), "--model", *model)
    found = solve("classify", write(as_csv(rows.tolist())), "--model", *model)
    assert found["lower_bound"] <= found["errors"] <= expected["errors"]
    assert (found["status"] == "optimal") == (found["lower_bound"] == found["errors"])
    assert sum(apply(found["model"], row[:-1]) != row[-1] for row in rows) == found["errors"]


@pytest.mark.parametrize("model", ["linear", "maxout"])
def test_many_features(write, model):
    generator = np.random.default_rng(1)
    points = generator.normal(size=(500, 210)).round(3)
    rows = np.column_stack([points, points @ generator.normal(size=210) > 0]).tolist()
    assert fit(write(as_csv(rows)), rows, "--model", model) == 0


def test_too_many_features_to_prove_give_a_true_bound(write):
    generator = np.random.default_rng(1)
    points = generator.normal(size=(300, 26)).round(2)
    labels = (points[:, 0] > 0) ^ (np.arange(300) < 12)
    found = solve("classify", write(as_csv(np.column_stack([points, labels]).tolist())))
    assert found["status"] == "gap"
    assert 0 < found["lower_bound"] < found["errors"] <= 12


@pytest.mark.parametrize("model", [["maxout", "--pieces", 3], ["tree", "--rules", "hyperplane"]])
def test_a_table_that_outgrows_the_budget_leaves_the_best_so_far(write, model):
    generator = np.random.default_rng(1)
    rows = np.column_stack(
        [generator.normal(size=(150, 3)), generator.integers(2, size=150)]
    ).tolist()
    found = solve("classify", write(as_csv(rows)), "--model", *model, "--memory", "32MiB")
    assert found["status"] == "gap"
    assert sum(apply(found["model"], row[:-1]) != row[-1] for row in rows) == found["errors"]


def test_two_spellings_of_a_class_are_pointed_out(write):
    notes = run("classify", write("x,y\n1,yes\n2,Yes\n3,no\n"), "--model", "tree").stderr
    assert 'classes Yes, no, yes; "Yes" and "yes" differ only in case' in notes


@pytest.mark.parametrize(
    "model", [["linear"], ["maxout"], ["tree", "--rules", "hyperplane"], ["tree", "--depth", 6]]
)
def test_a_huge_job_says_its_size_and_stops_on_time(write, model):
    generator = np.random.default_rng(1)
    rows = np.column_stack(
        [generator.normal(size=(400, 8)), generator.integers(2, size=400)]
    ).tolist()
    done = run("classify", write(as_csv(rows)), "--model", *model, "--time-limit", 0.3, "--json")
    found = json.loads(done.stdout)
    assert "candidates" in done.stderr
    assert found["status"] == "time_limit"
    assert sum(apply(found["model"], row[:-1]) != row[-1] for row in rows) == found["errors"]


def test_workers_give_one_machines_answers(write):
    generator = np.random.default_rng(2)
    points = write(
        as_csv(
            np.column_stack(
                [generator.integers(0, 40, (90, 2)), generator.integers(2, size=90)]
            ).tolist()
        )
    )
    planes = write(as_csv(differences(5, [0, 1])), "planes.csv")
    with Cluster(2) as cluster:
        assert lines("cells", planes, "--server", cluster.address) == lines("cells", planes)
        for model in (
            ["linear"],
            ["maxout"],
            ["tree", "--depth", 3],
            ["tree", "--splits", 2, "--rules", "hyperplane"],
        ):
            args = ["classify", points, "--model", *model]
            assert solve(*args, "--server", cluster.address)["model"] == solve(*args)["model"]


@pytest.mark.parametrize(
    ("name", "args", "errors"),
    [
        ("voicepath", "linear", 19),
        ("haberman", "linear", 66),
        ("caesarian", "linear", 18),
        ("voicepath", "maxout", 16),
        ("bank", "tree --depth 2", 82),
        ("raisin", "tree --depth 2", 91),
        ("bank", "tree --depth 3", 19),
    ],
)
def test_published_optima(data, name, args, errors):
    path = data / "classify" / f"{name}.csv"
    assert (
        fit(path, np.loadtxt(path, delimiter=",", skiprows=1).tolist(), "--model", *args.split())
        == errors
    )
