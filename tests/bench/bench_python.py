"""The ordinary ways into a space from Python, beside the standard library and more-itertools."""

import itertools
import math
import random
import timeit

import more_itertools
import numba
import numpy as np

import crossjoin
from measure import header, row, timed

WORDS = [f"item{number}" for number in range(40)]


def drain(rows):
    for _ in rows:
        pass


def in_turn(ours, theirs, rounds=7):
    """The least seconds of each, taken alternately."""
    pairs = [(timed(ours)[0], timed(theirs)[0]) for _ in range(rounds)]
    return map(min, zip(*pairs, strict=True))


def iteration():
    cases = {
        "C(40,5) of numbers": (crossjoin.combinations(40, 5), itertools.combinations, range(40), 5),
        "C(40,5) of items": (crossjoin.combinations(WORDS, 5), itertools.combinations, WORDS, 5),
        "C(1500,2) of numbers": (
            crossjoin.combinations(1500, 2),
            itertools.combinations,
            range(1500),
            2,
        ),
        "P(9,9) of numbers": (crossjoin.permutations(9), itertools.permutations, range(9)),
        "P(9,9) of items": (crossjoin.permutations(WORDS[:9]), itertools.permutations, WORDS[:9]),
        "10^6 of numbers": (crossjoin.product(10, repeat=6), itertools.product, *[range(10)] * 6),
        "30^4 of items": (
            crossjoin.product(WORDS[:30], repeat=4),
            itertools.product,
            *[WORDS[:30]] * 4,
        ),
    }
    header("rows", "`for`, ns a row", "× itertools' time", "`list`, ns a row", "× itertools' time")
    for name, (space, function, *args) in cases.items():
        cells = []
        for consume in (drain, list):
            ours, theirs = in_turn(
                lambda consume=consume, space=space: bool(consume(space)),
                lambda consume=consume, function=function, args=args: bool(
                    consume(function(*args))
                ),
            )
            cells += [ours / len(space) * 1e9, ours / theirs]
        row(name, *cells)


def calls():
    def compare(name, ours, theirs, inputs):
        mine, other = in_turn(lambda: drain(map(ours, inputs)), lambda: drain(map(theirs, inputs)))
        row(name, mine / len(inputs) * 1e6, mine / other)

    header("call", "µs", "× the time of itertools or more-itertools")
    for name, items in (("5", 5), ("'abcde'", "abcde")):
        pool = range(5) if items == 5 else items
        compare(
            f"`list(combinations({name}, 2))`",
            lambda _, items=items: list(crossjoin.combinations(items, 2)),
            lambda _, pool=pool: list(itertools.combinations(pool, 2)),
            range(20_000),
        )
    more, fifty, twelve = more_itertools, range(50), range(12)
    cases = {
        "C(50,8)": (
            crossjoin.combinations(50, 8),
            lambda i: more.nth_combination(fifty, 8, i),
            lambda r: more.combination_index(r, fifty),
        ),
        "C(40,8) of items": (
            crossjoin.combinations(WORDS, 8),
            lambda i: more.nth_combination(WORDS, 8, i),
            lambda r: more.combination_index(r, WORDS),
        ),
        "P(12,12)": (
            crossjoin.permutations(12),
            lambda i: more.nth_permutation(twelve, 12, i),
            lambda r: more.permutation_index(r, twelve),
        ),
        "12^8": (
            crossjoin.product(12, repeat=8),
            lambda i: more.nth_product(i, *[twelve] * 8),
            lambda r: more.product_index(r, *[twelve] * 8),
        ),
    }
    for name, (space, nth, index) in cases.items():
        ranks = random.Random(1).sample(range(len(space)), 10_000)
        rows = list(map(nth, ranks))
        assert rows == [space[each] for each in ranks]
        compare(f"`space[i]`, {name}", space.__getitem__, nth, ranks)
        compare(f"`space.index`, {name}", space.index, index, rows)


def arrays():
    space = crossjoin.combinations(50, 6)
    ranks = np.random.default_rng(1).integers(len(space), size=10**6)
    header("C(50,6) as an array", "M rows/s")
    for name, action, rows in (
        ("`np.array(space)`, int64", lambda: np.array(space), len(space)),
        (
            "blocks joined as int64",
            lambda: np.concatenate(list(space.blocks()), dtype=np.int64),
            len(space),
        ),
        ("`np.array(space, np.uint8)`", lambda: np.array(space, np.uint8), len(space)),
        ("blocks joined", lambda: np.concatenate(list(space.blocks())), len(space)),
        ("`space[ranks]`, at random", lambda: space[ranks], len(ranks)),
    ):
        row(name, rows / min(timeit.repeat(action, number=1, repeat=3)) / 1e6)


@numba.njit(inline="always")
def chain(links, a, b, c, d, e, f, g):
    return (
        links[a, b]
        + links[b, c]
        + links[c, d]
        + links[d, e]
        + links[e, f]
        + links[f, g]
        + links[g, a]
    )


@numba.njit(inline="always")
def entropy(links, a, b, c, d, e, f, g):
    total = chain(links, a, b, c, d, e, f, g)
    return total * math.log(total)


def searches(objective):
    """The greatest value by nested loops, and that of one block."""

    @numba.njit
    def loops(links):
        most, n = -np.inf, np.uint64(len(links))
        one = np.uint64(1)
        for a in range(n):
            for b in range(a + one, n):
                for c in range(b + one, n):
                    for d in range(c + one, n):
                        for e in range(d + one, n):
                            for f in range(e + one, n):
                                for g in range(f + one, n):
                                    most = max(most, objective(links, a, b, c, d, e, f, g))
        return most

    @numba.njit(nogil=True)
    def of_block(links, block):
        most = -np.inf
        for at in range(len(block)):
            r = block[at]
            most = max(most, objective(links, r[0], r[1], r[2], r[3], r[4], r[5], r[6]))
        return most

    return loops, of_block


def objectives():
    space, links = crossjoin.combinations(60, 7), np.random.default_rng(1).random((60, 60))
    header(
        "numba over C(60,7)",
        "nested loops, M rows/s",
        "the function alone",
        "`reduce`, 1 thread",
        "share",
        "2 threads",
        "× 1 thread",
    )
    for name, objective in (("the length of a cycle", chain), ("x log x of that", entropy)):
        loops, of_block = searches(objective)
        seconds, most = timed(lambda loops=loops: loops(links), 3)
        rates = []
        for threads in (1, 2):
            taken, found = timed(
                lambda f=of_block, threads=threads: space.reduce(
                    lambda block: f(links, block), max, threads=threads
                ),
                3,
            )
            assert found == most
            rates.append(len(space) / taken / 1e6)
        base = len(space) / seconds / 1e6
        cached = next(space[len(space) // 2 :][:36_000].blocks()).repeat(8, axis=0)
        alone = len(cached) / timed(lambda f=of_block, rows=cached: f(links, rows), 200)[0] / 1e6
        row(name, base, alone, rates[0], f"{rates[0] / base:.0%}", rates[1], rates[1] / rates[0])


BENCHMARKS = [iteration, calls, arrays, objectives]
