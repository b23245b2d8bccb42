"""Reading tables, and clustering mixed ones."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from harness import command
from measure import gap, header, row, timed, whole


def customers(count):
    """Four kinds of customer, with six measures, four categories and a gap in one cell of twenty."""
    chance = np.random.default_rng(1)
    kinds = chance.integers(4, size=count)
    centres = chance.normal(size=(4, 6)) * 2
    table = pd.DataFrame(centres[kinds] + chance.normal(size=(count, 6))).add_prefix("x").round(4)
    for name in ("plan", "region", "channel", "device"):
        usual = np.where(chance.random(count) < 0.7, kinds, chance.integers(6, size=count))
        table[name] = np.array([f"{name} {letter}" for letter in "abcdef"])[usual]
    return table.mask(chance.random(table.shape) < 0.05)


def reading():
    """A K past the number of rows is refused once the file is read and checked."""
    chance = np.random.default_rng(1)
    count = 1_000_000
    places = pd.DataFrame(chance.uniform(-80, 80, (count, 2)).round(5), columns=["lat", "lon"])
    named = places.assign(name=[f"Shop {i}" for i in chance.permutation(count)])
    header("a million rows", "MB", "seconds", "pandas.read_csv", "ratio")
    for name, table, suffix, *flags in [
        ("8 doubles", pd.DataFrame(chance.normal(size=(count, 8))).add_prefix("x"), ""),
        (
            "8 small integers",
            pd.DataFrame(chance.integers(99, size=(count, 8))).add_prefix("x"),
            "",
        ),
        ("named places", named, "", "--metric", "haversine"),
        ("the same, in gzip", named, ".gz", "--metric", "haversine"),
        ("mixed, with gaps", customers(count), "", "--metric", "gower"),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"table.csv{suffix}")
            table.to_csv(path, index=False)
            line = command("kmedoids", path, "-k", count + 1, *flags)
            ours, done = timed(lambda: subprocess.run(line, capture_output=True, check=False), 3)  # noqa: B023
            assert b"only 1000000 candidate" in done.stderr, done.stderr
            theirs, _ = timed(lambda: pd.read_csv(path), 3)  # noqa: B023
            row(name, path.stat().st_size / 1e6, ours, theirs, ours / theirs)


def mixed():
    header("rows, gower, K=4", "result", "seconds", "peak MB")
    for count in (10_000, 100_000):
        with tempfile.NamedTemporaryFile(suffix=".csv") as file:
            customers(count).to_csv(file.name, index=False)
            found = whole("kmedoids", file.name, "-k", 4, "--metric", "gower", "--time-limit", 300)
        row(f"{count:,}", gap(found), found["wall"], found["megabytes"])


BENCHMARKS = [reading, mixed]
