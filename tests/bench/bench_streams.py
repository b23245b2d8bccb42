"""Generation: into a buffer, over the wire, as text, and into NumPy."""

import collections
import itertools
import math
import subprocess
import sys

import more_itertools
import numpy as np
from sympy.utilities import iterables as sympy_iterables

import crossjoin
from harness import Server, command
from measure import first_release, header, native, row, timed


def generate():
    native("generate")


def peers():
    """The first million rows that each library in Python gives."""
    header("family", "library", "M rows/s")
    for family, library, rows in (
        ("partitions of 100 into 15", "SymPy", sympy_iterables.ordered_partitions(100, 15)),
        ("set partitions of 14", "more-itertools", more_itertools.set_partitions(range(14))),
        ("set partitions of 14", "SymPy", sympy_iterables.multiset_partitions(14)),
        ("derangements of 12", "SymPy", sympy_iterables.generate_derangements(range(12))),
        ("Trotter-Johnson order of 12", "SymPy", sympy_iterables.generate_bell(12)),
    ):
        seconds = timed(lambda rows=rows: collections.deque(itertools.islice(rows, 10**6), 0), 1)[0]
        row(family, library, 1 / seconds)


def wire():
    with Server() as server:
        native("wire", server.address, server.process.pid)
        line = command(
            "combinations", "-n", 50, "-k", 8, "--format", "binary", "--server", server.address
        )
        with subprocess.Popen(line, stdout=subprocess.PIPE) as client:
            size = int(subprocess.check_output(["wc", "-c"], stdin=client.stdout))
        assert size == 8 * math.comb(50, 8)
        print(f"The command line received all {size:,} bytes of C(50,8).")


def text():
    def rate(line, rows):
        return (
            rows
            / timed(lambda: subprocess.run(line, stdout=subprocess.DEVNULL, check=True), 2)[0]
            / 1e6
        )

    program = "import itertools\nfor row in itertools.islice(itertools.combinations(range(100), 5), 10**6): print(*row)"
    python = rate([sys.executable, "-I", "-c", program], 10**6)
    header("text to /dev/null", "M rows/s", "× 0.1.0", "× Python on the first")
    for name, flags, rows in (
        ("C(100,5)", ("combinations", "-n", 100, "-k", 5), math.comb(100, 5)),
        (
            "C(45,8) colex",
            ("combinations", "-n", 45, "-k", 8, "--order", "colex"),
            math.comb(45, 8),
        ),
        ("P(11,11)", ("permutations", "-n", 11, "-k", 11), math.factorial(11)),
    ):
        ours = rate(command(*flags), rows)
        row(
            name,
            ours,
            ours / rate([first_release() / "crossjoin", *map(str, flags)], rows),
            ours / python,
        )


def torch_rate(k):
    """torch.combinations makes all n^k rows first, so it gets only as many items as fit in memory."""
    n = int((1e8 / 8) ** (1 / k))
    if n < 2 * k:
        return "does not fit"
    program = (
        "import time, torch; began = time.perf_counter();"
        f"rows = len(torch.combinations(torch.arange({n}), {k}));"
        "print(rows / (time.perf_counter() - began))"
    )
    rate = float(
        subprocess.check_output(["/usr/bin/python3", "-I", "-c", program])
    )  # Debian's torch
    return f"{rate / 1e6:.2g} at n={n}"


def blocks_of(n, k):
    def some():
        return itertools.islice(itertools.combinations(range(n), k), 2 * 10**6)

    space = crossjoin.combinations(n, k)
    ours = space.count / timed(lambda: sum(map(len, space.blocks())), 3)[0] / 1e6
    fill = 2 / timed(lambda: np.fromiter(itertools.chain.from_iterable(some()), np.uint8), 2)[0]
    drain = 2 / timed(lambda: collections.deque(some(), maxlen=0), 3)[0]
    row(f"C({n},{k})", ours, ours / fill, ours / drain, torch_rate(k))


def python():
    header(
        "blocks into NumPy",
        "M rows/s",
        "× filling from itertools",
        "× draining it",
        "torch, M rows/s",
    )
    for n, k in ((150, 5), (90, 6), (64, 7), (50, 8)):
        blocks_of(n, k)

    points = np.random.default_rng(1).normal(size=(500, 4))
    distances = ((points[:, None] - points) ** 2).sum(2)
    sets = list(itertools.islice(itertools.combinations(range(500), 3), 100_000))
    loop = len(sets) / timed(lambda: min(distances[list(each)].min(0).sum() for each in sets), 2)[0]
    ours = (
        math.comb(500, 3) / timed(lambda: crossjoin.kmedoids(points, 3, method="exhaustive"), 3)[0]
    )
    print(f"\nExhaustive K-medoids, 500 points, K=3: {ours / loop:,.0f}× itertools with NumPy.")


def gpu():
    native("gpu")


BENCHMARKS = [generate, peers, wire, text, python, gpu]
