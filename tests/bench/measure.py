"""Timing, and Markdown tables."""

import json
import subprocess
import sys
import time

import numpy as np

from harness import BIN, DATA, ROOT


def timed(action, rounds=1):
    """The least seconds of some rounds, and the last result."""
    times = []
    for _ in range(rounds):
        began = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - began)
    return min(times), result


def first_release():
    """The folder of version 0.1.0's programs, which are built once from the history."""
    tree = ROOT / "build/released"
    if not (tree / "build/bin/crossjoin").exists():
        tree.mkdir(exist_ok=True)
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", "0b1f670"])
        subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
        subprocess.run([tree / "scripts/build"], check=True)
    return tree / "build/bin"


def gap(found):
    if found["status"] == "optimal":
        return "proved"
    return f"gap {1 - found['lower_bound'] / found['cost']:.3%}"


def whole(*args, folder=BIN):
    """A solver's answer, with the whole process's "wall" seconds and peak "megabytes"."""
    line = ["time", "--format", "%M", folder / "crossjoin", *map(str, args), "--json"]
    wall, done = timed(lambda: subprocess.run(line, capture_output=True, text=True, check=True))
    return json.loads(done.stdout) | {
        "wall": wall,
        "megabytes": int(done.stderr.split()[-1]) * 1024 / 1e6,
    }


def native(name, *args):
    sys.stdout.flush()
    subprocess.run([BIN / f"{name}_bench", *map(str, args)], check=True)


def numbers(folder, name):
    with (DATA / folder / f"{name}.csv").open() as file:
        return np.loadtxt(file, delimiter=",", skiprows=1)


def row(*cells):
    def spell(cell):
        if not isinstance(cell, float):
            return str(cell)
        return f"{cell:.3g}" if cell < 100 else f"{cell:,.0f}"

    print("| " + " | ".join(map(spell, cells)) + " |", flush=True)


def header(*names):
    row(*names)
    print("|---" + "|--:" * (len(names) - 1) + "|")
