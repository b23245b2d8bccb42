"""Kills workers and coordinators at random under streams, solves and detached jobs, and compares
every result.

Usage: build/venv/bin/python tests/chaos.py [KILLS [SEED]]
"""

import hashlib
import json
import random
import shlex
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from harness import Cluster, detach, jobs_of, start, wait_until

SLOW_STREAM = shlex.split("permutations -n 70 -k 60 --order split --limit 3000000 --format binary")


def outcome(args):
    with start(*args) as process:
        if "--json" in args:
            result = json.load(process.stdout) | {"seconds": 0}
        else:
            result = hashlib.file_digest(process.stdout, "md5").hexdigest()
        assert process.wait() == 0, process.stderr.read()
    return result


def chaos(kills, seed):
    """Returns how many results it compared."""
    chance = random.Random(seed)
    with (
        tempfile.TemporaryDirectory() as folder,
        Cluster(3, "--worker-timeout", 1, "--state-dir", folder) as cluster,
        ThreadPoolExecutor(1) as pool,
    ):

        def matrix(size):
            costs = Path(folder) / f"{size}.npy"
            np.save(costs, np.random.default_rng(1).integers(0, 100, (size, size)))
            return ["kmedoids", costs, "--metric", "precomputed", "--json"]

        jobs = [
            [*matrix(140), "-k", 9],
            SLOW_STREAM,
            [*matrix(72), "-k", 6, "--method", "exhaustive"],
            ["combinations", "-n", 110, "-k", 5, "--format", "binary", "--encoding", "rows"],
        ]
        expected = [outcome(job) for job in jobs]
        submitted = set()
        killed = restarts = compared = 0
        while killed < kills or compared < len(jobs):
            assert compared < 10 * kills + len(jobs), "the jobs end before anything can be killed"
            index = compared % len(jobs)
            before = cluster.coordinator.metric("shards_total")
            args = jobs[index]
            if "--json" in args and (compared // len(jobs) + index // 2) % 2 == 0:
                submitted.add(job := detach(cluster, *args))
                args = ["jobs", "wait", job, "--json"]
            running = pool.submit(outcome, [*args, "--server", cluster.address])
            wait_until(
                lambda before=before: cluster.coordinator.metric("shards_total") > before + 2
            )
            for _ in range(3):
                time.sleep(chance.uniform(0.02, 0.3))
                if running.done():
                    break
                victim = (
                    cluster.coordinator
                    if chance.random() < 0.15
                    else chance.choice(cluster.workers)
                )
                if chance.random() < 0.15:
                    victim.freeze()
                    time.sleep(1.3)
                victim.restart()
                killed += 1
                restarts += victim is cluster.coordinator
            assert running.result(200) == expected[index], jobs[index]
            compared += 1
        states = {job: fields["state"] for job, fields in jobs_of(cluster).items()}
        assert states == dict.fromkeys(submitted, "done")
    print(
        f"{killed} kills, {restarts} of the coordinator, during {compared} jobs, {len(submitted)} "
        "of them detached; every result equalled one machine's, and no job was lost"
    )
    return compared


if __name__ == "__main__":
    chaos(
        int(sys.argv[1]) if len(sys.argv) > 1 else 100, int(sys.argv[2]) if len(sys.argv) > 2 else 1
    )
