"""Workers, many clients, and faults."""

import math
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import crossjoin
from chaos import chaos
from harness import DATA, Cluster, Server, cpu_seconds, process_field
from measure import header, numbers, row, timed, whole


def on_workers(count, args):
    """Returns the answer, the shards, and the CPU seconds of the coordinator and of the workers."""
    with Cluster(count) as cluster:
        idle = cpu_seconds(cluster.coordinator.process.pid)
        found = whole("kmedoids", *args, "--server", cluster.address)
        feeding = cpu_seconds(cluster.coordinator.process.pid) - idle
        working = sum(cpu_seconds(worker.process.pid) for worker in cluster.workers)
        return found, cluster.coordinator.metric("shards_total"), feeding, working


def workers():
    numbers("kmedoids", "Yeast")  # skips without the data
    header(
        "job",
        "one worker, s",
        "two, s",
        "ratio",
        "ms a shard: worker",
        "coordinator",
    )
    with tempfile.NamedTemporaryFile(suffix=".npy") as costs:
        np.save(costs.name, np.random.default_rng(1).integers(0, 100, (116, 116)))
        jobs = {
            "exhaustive Yeast, K=3": [
                DATA / "kmedoids/Yeast.csv",
                "-k",
                3,
                "--method",
                "exhaustive",
            ],
            "proof, 116×116 random costs, K=8": [costs.name, "-k", 8, "--metric", "precomputed"],
        }
        for name, args in jobs.items():
            one = on_workers(1, args)[0]
            two, shards, feeding, working = on_workers(2, args)
            assert one["medoids"] == two["medoids"]
            per_shard = (1000 * working / shards, 1000 * feeding / shards)
            row(name, one["wall"], two["wall"], one["wall"] / two["wall"], *per_shard)


def clients():
    points = np.random.default_rng(1).normal(size=(200, 4))
    medoids = list(crossjoin.kmedoids(points, 3, method="exhaustive").medoids)
    requests = {
        "count C(68,34)": lambda at: (
            crossjoin.combinations(68, 34, server=at).count == math.comb(68, 34)
        ),
        "stream C(60,5)": lambda at: (
            sum(
                int(block[:, 0].sum())
                for block in crossjoin.combinations(60, 5, server=at).blocks()
            )
            == math.comb(60, 6)
        ),
        "K-medoids, 200 points": lambda at: (
            list(crossjoin.kmedoids(points, 3, server=at).medoids) == medoids
        ),
    }
    latencies = {name: [] for name in requests}

    def client(number):
        own = crossjoin.Remote(
            server.address, reconnect=30 + number
        )  # other settings, another channel
        for turn in range(6):
            name = list(requests)[(number + turn) % len(requests)]
            seconds, right = timed(lambda name=name: requests[name](own))
            assert right, name
            latencies[name].append(1000 * seconds)

    with Server("--memory", "4GiB") as server, ThreadPoolExecutor(200) as pool:
        list(pool.map(client, range(200)))
        peak = process_field(server.process.pid, "VmHWM")
    header("200 clients, 6 requests each", "median ms", "99th percentile")
    for name, each in latencies.items():
        row(name, *np.percentile(each, [50, 99]))
    print(
        f"\nEvery answer was right. The server's peak was {peak / 1e6:.0f} MB, with a budget of 4 GiB."
    )


def faults():
    chaos(kills=100, seed=1)


BENCHMARKS = [workers, clients, faults]
