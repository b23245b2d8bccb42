"""A plain evaluator of formulas, in fractions, and random formulas for it. It shares no code with
the product: Python's own parser reads the formula, and every measure is its definition."""

import ast
import itertools
import math
import operator
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

OPERATORS = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Mod: operator.mod, ast.FloorDiv: operator.floordiv, ast.Pow: operator.pow,
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
    ast.Eq: operator.eq, ast.NotEq: operator.ne,
}  # fmt: skip
FUNCTIONS = {"abs": abs, "floor": math.floor, "sqrt": math.sqrt, "log": math.log, "exp": math.exp}


def dot(a, b):
    return sum(map(operator.mul, a, b))


def residual(columns, target):
    """By Gram-Schmidt."""
    basis = []
    for vector in [[1] * len(target), *columns, target]:
        for other in basis:
            share = Fraction(dot(vector, other)) / dot(other, other)
            vector = [x - share * y for x, y in zip(vector, other, strict=True)]
        if any(vector):
            basis.append(vector)
    return dot(vector, vector)


def determinant(matrix):
    """By elimination."""
    at = next((at for at, row in enumerate(matrix) if row[0]), None)
    if at is None:
        return 0 if matrix else 1
    pivot, rest = matrix[at], matrix[:at] + matrix[at + 1 :]
    minor = [
        [x - row[0] * y / pivot[0] for x, y in zip(row, pivot, strict=True)][1:] for row in rest
    ]
    return (-1) ** at * pivot[0] * determinant(minor)


@dataclass
class World:
    table: dict  # of columns
    matrices: dict  # of lists of rows
    firsts: list = field(default_factory=lambda: [0])  # the item of cell 0 at each place
    blocks: bool = False

    def items(self, cells):
        return [self.firsts[min(at, len(self.firsts) - 1)] + x for at, x in enumerate(cells)]

    def value(self, formula, cells):
        """None for no value."""
        try:
            return self.evaluate(ast.parse(formula, mode="eval").body, cells, {})
        except (ZeroDivisionError, ValueError):
            return None

    def evaluate(self, node, cells, names):
        def of(child):
            return self.evaluate(child, cells, names)

        match node:
            case ast.Constant(value=value):
                return value if isinstance(value, str) else Fraction(str(value))
            case ast.Name(id=name):
                return names[name]
            case ast.UnaryOp(op=op, operand=x):
                return -of(x) if isinstance(op, ast.USub) else Fraction(not of(x))
            case ast.BinOp(left=a, op=op, right=b):
                return Fraction(OPERATORS[type(op)](of(a), of(b)))
            case ast.BoolOp(op=op, values=values):
                return Fraction((all if isinstance(op, ast.And) else any)(map(of, values)))
            case ast.Compare(left=a, ops=ops, comparators=rest):
                pairs = zip(ops, [a, *rest], rest, strict=False)
                return Fraction(all(OPERATORS[type(op)](of(x), of(y)) for op, x, y in pairs))
            case ast.IfExp(test=test, body=yes, orelse=no):
                return of(yes if of(test) else no)
        name, args = node.func.id, node.args
        if name in FUNCTIONS:
            return Fraction(FUNCTIONS[name](of(args[0])))
        if name in ("min", "max") and len(args) > 1:
            return (min if name == "min" else max)([of(x) for x in args])
        if name == "at":
            return self.table[args[0].id][int(names["place"])]
        if args and getattr(args[0], "id", "") in self.matrices:
            return Fraction(self.of_matrices(name, [self.matrices[x.id] for x in args], cells))
        return Fraction(self.of_items(name, args, cells))

    def term(self, node, row, place, cell):
        names = {name: column[row] for name, column in self.table.items()}
        return self.evaluate(node, None, names | {"item": Fraction(cell), "place": Fraction(place)})

    def of_items(self, name, args, cells):
        if name == "size":
            return len(cells)
        if name == "total":
            return sum(self.term(args[0], row, row, row) for row in range(len(self.table["a"])))
        rows = range(len(cells)) if self.blocks else self.items(cells)
        terms = [self.term(args[0], row, at, cells[at]) for at, row in enumerate(rows)]
        if name == "spread":
            sums = [
                sum(x for x, own in zip(terms, cells, strict=True) if own == b) for b in set(cells)
            ]
            return max(sums) - min(sums)
        return {
            "sum": sum, "prod": math.prod, "min": min, "max": max,
            "mean": lambda xs: Fraction(sum(xs)) / len(xs),
            "distinct": lambda xs: len(set(xs)),
            "most": lambda xs: max(Counter(xs).values(), default=0),
        }[name](terms)  # fmt: skip

    def of_matrices(self, name, matrices, cells):
        row, first, last = self.items(cells), matrices[0], matrices[-1]
        if name in ("cover", "nearest"):
            weights = last if len(matrices) > 1 else [[1]] * len(first)
            best = [(max if name == "cover" else min)(own[x] for x in row) for own in first]
            return dot(best, [w for (w,) in weights])
        if name == "rss":
            return residual([[own[x] for own in first] for x in row], [y for (y,) in last])
        if name == "logdet":
            return math.log(determinant([[first[a][b] for b in row] for a in row]))
        if name == "flow":
            return sum(
                first[p][q] * last[a][b] for p, a in enumerate(row) for q, b in enumerate(row)
            )
        links = {
            "quad": itertools.product(row, row),
            "path": itertools.pairwise(row),
            "tour": itertools.pairwise(row + row[:1]),
            "placed": zip(row, itertools.count()),
        }.get(name, itertools.combinations(row, 2))
        return (min if name == "closest" else sum)(first[a][b] for a, b in links)


def random_term(random):
    return random.choice(
        [
            "a",
            "b",
            "a",
            "b",
            "a * b",
            "a - item",
            "a * place",
            "at(b) * item",
            "team == 'x'",
            "a / b",
            "a if b > 1 else 0.5",
        ]
    )


def random_measure(random, blocks):
    fold = random.choice(
        ["sum", "sum", "sum", "mean", "min", "max", "prod", "spread" if blocks else "sum"]
    )
    if random.random() < 0.5:
        return f"{fold}({random_term(random)})"
    return random.choice(
        [
            "size()",
            "distinct(team)",
            "most(team)",
            "distinct(item)",
            "most(a>1)",
            "total(a)",
            "pairs(M)",
            "pairs(S)",
            "closest(M)",
            "quad(M)",
            "path(M)",
            "tour(M)",
            "tour(S)",
            "placed(P)",
            "flow(F,M)",
            "flow(F,S)",
            "cover(X)",
            "cover(B)",
            "nearest(X,w)",
            "cover(B,w)",
            "rss(X,y)",
        ]
    )


def random_formula(random, blocks, depth=2):
    """Its value is a fraction, so that the two evaluators must agree on every tie."""
    if depth == 0 or random.random() < 0.3:
        return random_measure(random, blocks)
    x, y, z = (random_formula(random, blocks, depth - 1) for _ in range(3))
    c = random.choice(["2", "0.1", "3", "7.25", "1"])
    return (
        "("
        + random.choice(
            [
                f"{x} + {y}",
                f"{x} - {y}",
                f"{x} * {y}",
                f"{x} / {y}",
                f"{c} * {x} - {c}",
                f"{c} - {x}",
                f"{x} / {c}",
                f"{x} % {c}",
                f"{x} // {y}",
                f"{x} ** 2",
                f"{x} ** -1",
                f"abs({x} - {c})",
                f"floor({x} / 3)",
                f"min({x}, {y})",
                f"max({x}, {c}, {y})",
                f"{x} if {y} > {c} else {z}",
                f"({x} <= {y}) + {z}",
                f"{x} == {y}",
                f"{x} < {c} or not {y}",
                f"{x} and {y} >= {z}",
            ]
        )
        + ")"
    )
