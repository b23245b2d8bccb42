"""Workers, many clients, and faults."""

import contextlib
import math
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np

import crossjoin
from chaos import chaos
from harness import (
    BIN,
    CITIES,
    DATA,
    Cluster,
    Server,
    cpu_seconds,
    detach,
    process_field,
    run,
    wait_until,
)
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
        np.save(costs.name, np.random.default_rng(1).integers(0, 100, (150, 150)))
        jobs = {
            "exhaustive Yeast, K=3": [
                DATA / "kmedoids/Yeast.csv",
                "-k",
                3,
                "--method",
                "exhaustive",
            ],
            "proof, 150×150 random costs, K=8": [costs.name, "-k", 8, "--metric", "precomputed"],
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


def beside():
    header(
        "K-medoids of examples/cities.csv", "alone, s", "beside a long solve: median", "worst of 20"
    )
    with tempfile.NamedTemporaryFile(suffix=".npy") as points:
        np.save(points.name, np.random.default_rng(1).random((100_000, 8)))
        for name, place in [("one thread", Server("--threads", 1)), ("two workers", Cluster(2))]:
            with place:
                small = [
                    "kmedoids",
                    CITIES,
                    "-k",
                    5,
                    "--metric",
                    "haversine",
                    "--server",
                    place.address,
                ]
                alone = timed(lambda small=small: run(*small), rounds=5)[0]
                detach(place, "kmedoids", points.name, "-k", 20)
                times = []
                for _ in range(20):
                    time.sleep(1)
                    times.append(timed(lambda small=small: run(*small))[0])
                row(name, alone, np.median(times), max(times))


def stored_jobs():
    with (
        tempfile.TemporaryDirectory() as folder,
        Server("--state-dir", folder, "--max-queued", 10_000) as server,
    ):
        jobs = crossjoin.Jobs(server.address)
        submitting, made = timed(
            lambda: [jobs.submit(crossjoin.knapsack, [i, 2], [1, 1], 1) for i in range(10_000)]
        )
        made[-1].result()
        server.restart()
        with grpc.insecure_channel(server.address) as channel:
            status = channel.unary_unary("/crossjoin.v1.CrossjoinService/GetStatus")
            page = channel.unary_unary("/crossjoin.v1.JobService/ListJobs")
            times = [
                np.median([timed(lambda call=call: call(b""))[0] for _ in range(300)])
                for call in (status, page)
            ]
    header("stored jobs", "a submission, ms", "status call, ms", "page of 100, ms", "ratio")
    row(
        len(made),
        1000 * submitting / len(made),
        1000 * times[0],
        1000 * times[1],
        times[1] / times[0],
    )


def sleeping_workers():
    """The coordinator is real. Each worker's shard sleeps, and splits in two."""
    header(
        "64 workers: threads each",
        "a shard, ms",
        "shards a second",
        "threads kept busy",
        "coordinator's CPU a shard, ms",
    )
    for threads, milliseconds in [(1, 100), (16, 900), (32, 900), (64, 900), (16, 100), (16, 10)]:
        with contextlib.ExitStack() as stack:
            addresses = []
            for _ in range(64):
                line = [BIN / "sleeping_worker_bench", str(threads), str(milliseconds)]
                worker = stack.enter_context(
                    subprocess.Popen(line, stdout=subprocess.PIPE, text=True)
                )
                stack.callback(worker.kill)
                addresses.append(worker.stdout.readline().strip())
            server = stack.enter_context(Server("--workers", ",".join(addresses)))
            detach(server, "kmedoids", CITIES, "-k", 5, "--metric", "haversine")
            # A search keeps a quarter as many shards out as it has merged.
            ramp = 5 * 64 * threads
            wait_until(
                lambda s=server, ramp=ramp: time.sleep(0.5) or s.metric("shards_total") > ramp, 120
            )
            before = server.metric("shards_total"), cpu_seconds(server.process.pid)
            time.sleep(9)
            shards = server.metric("shards_total") - before[0]
            feeding = cpu_seconds(server.process.pid) - before[1]
        busy = shards / 9 * milliseconds / 1000
        row(
            threads,
            milliseconds,
            shards / 9,
            f"{busy:,.0f} of {64 * threads:,}",
            1000 * feeding / shards,
        )


def faults():
    chaos(kills=1000, seed=1)


BENCHMARKS = [workers, clients, beside, stored_jobs, sleeping_workers, faults]
