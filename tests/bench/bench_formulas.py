"""Formulas: against compiled loops, on public instances, and on two workers."""

import shlex

from harness import DATA, Cluster, optima, solve
from measure import header, native, row, timed


def formulas():
    native("formulas")
    count = shlex.split("combinations -n 90 -k 7 --where 'sum(item) * sum(item**2) % 7 == 0'")
    count.append("--count")
    seconds = []
    for workers in (1, 2):
        with Cluster(workers) as cluster:
            seconds.append(timed(lambda at=cluster.address: solve(*count, "--server", at), 3)[0])
    one, two = seconds
    print(f"\nA count of C(90,7): {one:.1f} s on one worker, {one / two:.2f} times as fast on two.")


def scores():
    header("arguments", "answer", "found", "status", "seconds")
    for case in optima("scores", "ANSWERS"):
        found = solve(*shlex.split(case["arguments"]), "--threads", 1, cwd=DATA / "scores")
        value = found["count"] if "count" in found else found["best"][0]["score"]
        row(f"`{case['arguments']}`", case["answer"], str(value), found["status"], found["seconds"])


BENCHMARKS = [formulas, scores]
