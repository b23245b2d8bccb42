"""Random formulas on random spaces, against the plain evaluator, with pruning on and off."""

import dataclasses
import math
import os
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import crossjoin as cj
from plain_formulas import World, random_formula, random_measure

SEEDS = range(int(os.environ.get("CROSSJOIN_SEEDS", 150)))


def random_space(rng):
    """The space, its number of items, and the first item at each place."""
    n, k = rng.randint(4, 9), rng.randint(1, 4)
    order = rng.choice(["lex", "lex", "colex", "revolving-door", "split"])
    return rng.choice(
        [
            lambda: (cj.combinations(n + 3, k, order=order), n + 3, [0]),
            lambda: (cj.combinations(n, range(k + 2)), n, [0]),
            lambda: (cj.combinations(n, k, repeat=True), n, [0]),
            lambda: (cj.combinations([0, 0, 1, 2, 2, 2, 3, 4], k, distinct=True), 5, [0]),
            lambda: (cj.permutations(k + 2), k + 2, [0]),
            lambda: (
                cj.permutations(6, range(k // 2, k + 1), order=rng.choice(["lex", "split"])),
                6,
                [0],
            ),
            lambda: (cj.permutations(4, k, repeat=True), 4, [0]),
            lambda: (cj.permutations(k + 2, derangements=True), k + 2, [0]),
            lambda: (cj.product(3, k, n), 3 + k + n, [0, 3, 3 + k]),
            lambda: (cj.combinations(5, 2) * cj.permutations(4, range(1, 3)), 9, [0, 0, 5]),
            lambda: (cj.compositions(n, k, weak=True), n + 1, [0]),
            lambda: (cj.partitions(n + 3), n + 4, [0]),
            lambda: (cj.set_partitions(6, range(2, 4)), 3, [0]),
        ]
    )()


class Case:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.space, n, firsts = random_space(rng)
        self.blocks = "set_partitions" in self.space._message
        digits = rng.choice([0, 0, 2, 15])  # many ties; sums that are exact in doubles; and not
        least = rng.choice([0, -3])

        def number():
            return Decimal(rng.randint(least * 10**digits, 4 * 10**digits)).scaleb(-digits)

        def grid(rows, columns, entry=number):
            return [[entry() for _ in range(columns)] for _ in range(rows)]

        rows, square = 6 if self.blocks else n, grid(n, n)
        table = {name: grid(1, rows)[0] for name in "ab"} | {"team": rng.choices("xyz", k=rows)}
        matrices = {
            "M": square,
            "S": [[square[min(a, b)][max(a, b)] for b in range(n)] for a in range(n)],
            "F": grid(13, 13, lambda: rng.choice([0, 1, 1, 1, least]))
            if seed % 2
            else [[int(p // 2 == q // 2) for q in range(13)] for p in range(13)],
            "P": grid(n, 13),
            "X": grid(7, n),
            "B": grid(7, n, lambda: rng.randint(0, 1)),
            "y": grid(7, 1),
            "w": grid(7, 1, lambda: abs(number())),
        }
        self.given = {"matrices": {name: np.array(x, dtype=object) for name, x in matrices.items()}}
        self.given["table"] = [
            {name: column[a:b] for name, column in table.items()}
            for a, b in zip(sorted(set(firsts)), [*sorted(set(firsts))[1:], rows], strict=True)
        ]
        self.world = World(
            {
                name: [x if name == "team" else Fraction(x) for x in own]
                for name, own in table.items()
            },
            {name: [list(map(Fraction, row)) for row in own] for name, own in matrices.items()},
            firsts,
            self.blocks,
        )
        self.rows = list(self.space)
        self.conditions = []
        self.constrain()
        self.space = self.space.where(condition=self.conditions, **self.given)

    def formula(self, depth=2):
        return random_formula(self.rng, self.blocks, depth)

    def keep(self, condition):
        self.rows = [row for row in self.rows if self.world.value(condition, row)]

    def constrain(self):
        rng = self.rng
        for _ in range(rng.choice([0, 0, 1, 2])):
            formula = rng.choice(
                [self.formula(1), "sum(a) - 2 * size()", "abs(sum(a - b)) * 2", "sum(b)"]
            )
            met = self.world.value(formula, rng.choice(self.rows or [()])) or Fraction(0)
            self.conditions.append(
                f"{formula} {rng.choice(['<', '<=', '>', '>=', '!=', '>='])} {met.numerator} / {met.denominator}"
            )
            self.keep(self.conditions[-1])
        if rng.random() < 0.3 and not self.blocks:
            self.given |= {"sums": {"a": (None, 8)}, "quotas": {("team", "x"): (0, 2)}}
            self.keep("sum(a) <= 8 and sum(team == 'x') <= 2")

    def scored(self, formula):
        values = ((self.world.value(formula, row), row) for row in self.rows)
        return [(value, row) for value, row in values if value is not None]

    def run(self, solver, *args, **options):
        request = solver.request(self.space, *args, **options)
        exhaustive = {"reduce": request.problem["reduce"] | {"exhaustive": True}}
        found, plain = request.run(), dataclasses.replace(request, problem=exhaustive).run()
        assert list(found) == list(plain) and found.status == plain.status
        assert found.status in ("optimal", "infeasible")
        return found


def near(value):
    return pytest.approx(float(value), rel=1e-15, abs=0)


def assert_ranks(found, expected):
    assert found.rows == [row for _, row in expected]
    assert list(map(float, found.scores)) == [near(value) for value, _ in expected]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_rows(seed):
    case = Case(seed)
    for formula in (random_measure(case.rng, case.blocks), case.formula()):
        sense, top = case.rng.choice(["maximize", "minimize"]), case.rng.choice([1, 1, 4])
        ranked = sorted(case.scored(formula), key=lambda each: each[0], reverse=sense == "maximize")
        assert_ranks(case.run(cj.best_rows, **{sense: formula}, top=top), ranked[:top])

    size = (lambda row: len(set(row))) if case.blocks else len
    firsts = {size(row): (value, row) for value, row in reversed(ranked)}
    assert_ranks(
        case.run(cj.best_rows, **{sense: formula}, per_size=True),
        [firsts[k] for k in sorted(firsts)],
    )
    if case.blocks:
        return
    formula = case.rng.choice([formula, "sum(a) + 1"])
    overlap, uses, chosen = case.rng.randint(0, 4), case.rng.randint(1, 4), []
    for value, row in sorted(case.scored(formula), key=lambda each: -each[0]):
        items, earlier = case.world.items(row), [set(case.world.items(x)) for _, x in chosen]
        if all(sum(x in other for x in items) <= overlap for other in earlier) and all(
            sum(x in other for other in earlier) < uses for x in items
        ):
            chosen.append((value, row))
    assert_ranks(
        case.run(cj.best_rows, maximize=formula, top=5, max_overlap=overlap, max_uses=uses),
        chosen[:5],
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_listings_tallies_and_fronts(seed):
    case = Case(seed + 10**6)
    assert list(case.space) == case.rows
    assert case.run(cj.count_rows).count == case.space.count == len(case.rows)
    if not case.blocks:
        uses = Counter(item for row in case.rows for item in set(case.world.items(row)))
        counts = case.run(cj.item_counts).counts
        assert counts == [uses[item] for item in range(len(case.world.table["a"]))]

    formula, other = case.formula(), case.formula(1)
    values = sorted(value for value, _ in case.scored(formula))
    found = case.run(cj.histogram, formula)
    assert [float(value) for value, rows in found for _ in range(rows)] == list(map(near, values))
    if values and values[0] < values[-1]:
        bins = Counter(min(5, (x - values[0]) * 6 // (values[-1] - values[0])) for x in values)
        assert case.run(cj.histogram, formula, bins=6).counts == [bins[at] for at in range(6)]

    points = {}
    for value, row in case.scored(formula):
        if (cost := case.world.value(other, row)) is not None:
            points.setdefault((value, -cost), row)
    front = []
    for point in sorted(points, reverse=True):
        if not front or point[1] > front[-1][1]:
            front.append(point)
    assert case.run(cj.best_rows, maximize=formula, minimize=other, pareto=True).rows == [
        points[x] for x in front
    ]


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_functions_that_round(seed):
    case = Case(seed + 2 * 10**6)
    x, y = (random_measure(case.rng, case.blocks) for _ in range(2))
    formula = case.rng.choice(
        [
            f"sqrt({x}) - {y}",
            f"log({x}) * {y}",
            f"exp({x} / (1 + abs({x}))) + {y}",
            f"abs({x}) ** 1.5",
            "logdet(M)",
            "logdet(S)",
        ]
    )
    expected = sorted((float(value) for value, _ in case.scored(formula)), reverse=True)[:3]
    assert list(
        map(float, case.run(cj.best_rows, maximize=formula, top=3).scores)
    ) == pytest.approx(expected)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_bounds_on_spaces_too_large_for_the_plain_evaluator(seed):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    space, n = rng.choice(
        [
            (cj.combinations(22, 6), 22),
            (cj.permutations(8), 8),
            (cj.permutations(11, 5), 11),
            (cj.product(9, repeat=5), 9),
            (cj.combinations(12, 7, repeat=True), 12),
        ]
    )
    digits = rng.choice([0, 3, 17])

    def draw(*shape):
        return (numbers.random(shape) * 9 - rng.choice([0, 0, 3])).round(digits)

    square, spread = draw(n, n), draw(n + 5, n)
    matrices = {
        "M": square,
        "S": square + square.T,
        "F": draw(8, 8),
        "P": draw(n, 8),
        "X": draw(30, n),
        "y": draw(30),
        "w": abs(draw(30)),
    }
    matrices |= {"B": numbers.random((30, n)) < 0.2, "C": spread.T @ spread}
    table = {"a": draw(n), "b": draw(n) + 10, "team": rng.choices("xyz", k=n)}
    case = Case(0)
    case.space = space.where(table, matrices=matrices)
    for formula in (
        random_measure(rng, False),
        random_formula(rng, False, 1),
        "logdet(C) + sum(a)" if n == 22 else "tour(S)",
    ):
        if "rss" not in formula or n == 22:
            found = case.run(
                cj.best_rows,
                **{rng.choice(["maximize", "minimize"]): formula},
                top=rng.choice([1, 3]),
            )
            assert all(map(math.isfinite, found.scores))
