"""Coordinators and workers as real processes, which are killed, frozen and restarted."""

import hashlib
import json
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest
from dnslib import QTYPE, RR, A
from dnslib.server import DNSLogger, DNSServer

from chaos import SLOW_STREAM, chaos
from harness import BIN, Cluster, Server, free_port, run, solve, start, wait_until

STREAM = [*SLOW_STREAM, "--from", 10**50]
RACED = BIN.parent.name == "sanitize-threads"  # where a search is far slower


def answer(found):
    return {key: value for key, value in found.items() if key != "seconds"}


def digest(stream, between=lambda: None):
    """Of everything that a command prints. Calls `between` once the output has begun."""
    with stream:
        total = hashlib.md5(stream.stdout.read(1 << 16))
        between()
        while chunk := stream.stdout.read(1 << 20):
            total.update(chunk)
        assert stream.wait() == 0, stream.stderr.read()
    return total.hexdigest()


@pytest.fixture(scope="module")
def proof(hard_matrix):
    args = hard_matrix(*((80, 8) if RACED else (140, 9)))
    return args, answer(solve(*args))


@pytest.fixture(scope="module")
def rows():
    return digest(start(*STREAM))


@pytest.mark.sanitized
def test_every_kind_of_job_gives_one_machines_output(proof, rows, hard_matrix):
    with Cluster(2) as cluster:
        remote = ["--server", cluster.address]
        assert answer(solve(*proof[0], *remote)) == proof[1]
        assert answer(solve(*proof[0], *remote)) == proof[1]
        assert cluster.coordinator.metric("job_uploads") == 2, "each worker gets the data once"
        exhaustive = [*hard_matrix(60 if RACED else 120, 4), "--method", "exhaustive"]
        assert answer(solve(*exhaustive, *remote)) == answer(solve(*exhaustive))
        assert digest(start(*STREAM, *remote, "--encoding", "rows")) == rows
        assert all(worker.metric("shards_total") > 0 for worker in cluster.workers)
        assert cluster.coordinator.metric('shards_total{runner="cpu"') == 0


@pytest.mark.parametrize("fault", [Server.kill, Server.freeze, Server.restart])
@pytest.mark.sanitized
def test_a_failing_worker_costs_only_time(proof, rows, fault):
    with Cluster(2, "--worker-timeout", 1) as cluster:
        victim = cluster.workers[0]
        with start(*proof[0], "--json", "--server", cluster.address) as solving:
            wait_until(lambda: victim.metric("shards_total") >= 2)
            fault(victim)
            assert answer(json.load(solving.stdout)) == proof[1]
        assert cluster.coordinator.metric("shard_retries") > 0
        victim.restart()
        assert digest(start(*STREAM, "--server", cluster.address), lambda: fault(victim)) == rows


@pytest.mark.parametrize(
    ("shape", "flags"),
    [
        ((60_000, 3), ["-k", 3]),
        ((2_000, 2), ["-k", 300, "--metric", "euclidean"]),
        ((24_000, 2), ["-k", 2, "--metric", "euclidean", "--silhouette"]),
    ],
    ids=["pricing", "islands", "silhouette"],
)
def test_a_root_spreads_over_workers_that_may_die(tmp_path, shape, flags):
    clumps = np.arange(shape[0])[:, None] % flags[1] % 3 * 4
    np.save(tmp_path / "points.npy", np.random.default_rng(1).normal(size=shape) + clumps)
    args = ["kmedoids", tmp_path / "points.npy", *flags]
    expected = answer(solve(*args, "--threads", 2))
    assert expected["status"] == "optimal"
    with Cluster(2) as cluster:
        assert answer(solve(*args, "--server", cluster.address)) == expected
        victim = cluster.workers[0]
        before = victim.metric("shards_total")
        assert cluster.coordinator.metric("shards_total") > 5
        with start(*args, "--json", "--server", cluster.address) as solving:
            wait_until(lambda: victim.metric("shards_total") > before or solving.poll() is not None)
            victim.kill()
            assert answer(json.load(solving.stdout)) == expected


@pytest.mark.sanitized
def test_a_stop_collects_what_a_worker_has_found(stock, write):
    def work(requests, _context):
        """Holds its task until it is halted, and then has the set {0, 3}."""
        for request in requests:
            if request.HasField("offer"):
                yield stock.message("WorkResponse", acceptance={"has_job": True, "slots": 1})
            elif request.HasField("task"):
                task = request.task
            else:
                found = {
                    "best": {"cost": 83, "choice": [0, 3]},
                    "open": [{"bound": 1.5}],
                    "closed_bound": 99,
                }
                yield stock.message("WorkResponse", outcome={"id": task.id, "shard": found})

    handler = grpc.stream_stream_rpc_method_handler(
        work, type(stock.message("WorkRequest")).FromString, lambda each: each.SerializeToString()
    )
    worker = grpc.server(ThreadPoolExecutor(4))
    worker.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler("crossjoin.v1.WorkerService", {"Work": handler})]
    )
    port = worker.add_insecure_port("127.0.0.1:0")
    worker.start()
    try:
        with Server("--workers", f"127.0.0.1:{port}") as coordinator:
            args = ["kmedoids", write("0\n1\n2\n3\n12\n"), "-k", 2, "--time-limit", 1.5]
            found = solve(*args, "--server", coordinator.address)
    finally:
        worker.stop(0)
    assert (found["status"], found["medoids"], found["lower_bound"]) == ("time_limit", [0, 3], 1.5)


def test_a_halted_worker_answers_with_its_best_so_far(stock, server):
    values = np.random.default_rng(1).integers(0, 100, 300 * 300).tolist()
    costs = {"data": {"columns": 300, "values": values}, "k": 9, "metric": "METRIC_PRECOMPUTED"}
    job = {"problem": {"kmedoids": costs}}
    shard = {"subtree": {}, "incumbent": {"cost": np.inf}, "budget": 3_000_000_000}
    done = threading.Event()

    def requests(version):
        digest = hashlib.sha256(stock.message("Job", **job).SerializeToString()).digest()
        offer = {"version": version, "run_id": b"halted", "job_digest": digest}
        for step in ({"offer": offer}, {"job": job}, {"task": {"shard": shard}}, {"halt": {}}):
            yield stock.message("WorkRequest", **step).SerializeToString()
        done.wait(60)

    with grpc.insecure_channel(server.address) as channel:
        version = next(stock.call(channel, "GetStatus", {})).version
        call = channel.stream_stream(
            "/crossjoin.v1.WorkerService/Work",
            response_deserializer=type(stock.message("WorkResponse")).FromString,
        )(requests(version), timeout=60)
        found = [next(call), next(call)][1].outcome.shard
        done.set()
    assert len(found.best.choice) == 9
    assert len(found.open) == 1, "an unhalted shard would have branched many times"


def test_a_job_waits_for_its_first_worker_and_fails_without_any(proof):
    address = f"127.0.0.1:{free_port()}"
    with Server("--workers", address, "--worker-wait", 0.5) as impatient:
        assert (
            "no worker has taken the job for 500ms"
            in run(*proof[0], "--server", impatient.address, code=1).stderr
        )
    with (
        Server("--workers", address) as patient,
        start(*proof[0], "--json", "--server", patient.address) as solving,
    ):
        wait_until(lambda: patient.metric("jobs") == 1)
        with Server(address=address):
            assert answer(json.load(solving.stdout)) == proof[1]


def test_dns_finds_workers_that_appear_during_a_job(hard_matrix):
    hosts = ["127.0.0.2"]

    class Resolver:
        def resolve(self, request, _handler):
            reply = request.reply()
            if request.q.qtype == QTYPE.A:
                reply.add_answer(*(RR(request.q.qname, rdata=A(host), ttl=1) for host in hosts))
            return reply

    dns_port, port = free_port(), free_port()
    dns = DNSServer(Resolver(), "127.0.0.1", dns_port, logger=DNSLogger(logf=lambda _: None))
    dns.start_thread()
    with (
        Server("--threads", 1, address=f"127.0.0.2:{port}") as first,
        Server("--workers", f"dns://127.0.0.1:{dns_port}/workers.test.:{port}") as coordinator,
        start(*hard_matrix(400, 10), "--json", "--server", coordinator.address) as solving,
        Server("--threads", 1, address=f"127.0.0.3:{port}") as second,
    ):
        wait_until(lambda: first.metric("shards_total") > 0)
        assert second.metric("shards_total") == 0
        hosts.append("127.0.0.3")
        wait_until(lambda: second.metric("shards_total") > 0)
        assert coordinator.metric("busy_workers") == 2
        solving.send_signal(signal.SIGINT)
        assert json.load(solving.stdout)["status"] == "cancelled"
    dns.stop()


@pytest.mark.sanitized
def test_clients_resume_when_the_server_comes_back(proof, rows):
    with Server("--threads", 1) as server:
        assert digest(start(*STREAM, "--server", server.address), server.restart) == rows
        with start(*proof[0], "--json", "--server", server.address) as solving:
            wait_until(lambda: server.metric("shards_total") >= 3)
            server.restart()
            assert answer(json.load(solving.stdout)) == proof[1]
        with start(*STREAM, "--server", server.address, "--reconnect", 0.2) as abandoned:
            abandoned.stdout.read(1)
            server.kill()
            assert b"cannot reach" in abandoned.communicate()[1]
        assert abandoned.returncode == 1


def test_a_checkpoint_carries_a_solve_across_clients(proof, hard_matrix, tmp_path):
    path = tmp_path / "solve.checkpoint"
    args = [*proof[0], "--checkpoint", path]
    bounds = [solve(*args, "--time-limit", 0.1, "--threads", 1)["lower_bound"] for _ in range(3)]
    assert bounds == sorted(bounds)
    assert solve(*args, "--time-limit", 0)["lower_bound"] >= bounds[-1] > 0
    assert solve(*args)["cost"] == proof[1]["cost"]
    assert solve(*args, "--time-limit", 0)["status"] == "optimal"

    good = path.read_bytes()
    assert "another job" in run(*hard_matrix(140, 9, seed=2), "--checkpoint", path, code=2).stderr
    for damaged in (
        good[:-1],
        good[:-1] + bytes([good[-1] ^ 1]),
        good.replace(b" 2\n", b" 9\n", 1),
        b"",
        b"x",
    ):
        path.write_bytes(damaged)
        assert "damaged" in run(*args, code=2).stderr
        assert path.read_bytes() == damaged


def test_a_short_chaos_run():
    assert chaos(kills=8, seed=1) >= 4
