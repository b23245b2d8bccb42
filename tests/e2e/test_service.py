"""One server, as a stock gRPC client and an operator see it."""

import itertools
import json
import os
import signal
import subprocess
import time

import grpc
import numpy as np
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from harness import (
    BIN,
    Server,
    cpu_seconds,
    free_port,
    lines,
    process_field,
    run,
    solve,
    start,
    wait_until,
)

ENDLESS = {"space": {"combinations": {"n": 300, "k": 20}}}
LONG_SOLVE = {
    "problem": {
        "kmedoids": {"data": {"columns": 1, "values": range(600)}, "k": 9, "exhaustive": True}
    }
}


def health_of(address):
    with grpc.insecure_channel(address) as channel:
        return (
            health_pb2_grpc.HealthStub(channel)
            .Check(health_pb2.HealthCheckRequest(), timeout=10)
            .status
        )


@pytest.mark.sanitized
def test_a_stock_client_gets_plain_blocks_that_carry_their_ranks(server, stock):
    rows = []
    with grpc.insecure_channel(server.address) as channel:
        for response in stock.call(
            channel, "Enumerate", {"space": {"combinations": {"n": 40, "k": 4, "max_k": 5}}}
        ):
            block = response.block
            assert int(block.first_rank) == len(rows)
            rows += map(
                tuple,
                np.frombuffer(block.cells, "u1").reshape(block.rows, block.shape.size).tolist(),
            )
    assert rows == [*itertools.combinations(range(40), 4), *itertools.combinations(range(40), 5)]


def test_the_factored_encoding_is_as_documented(server, stock):
    tables, rows = [], []
    with grpc.insecure_channel(server.address) as channel:
        request = {
            "space": {"permutations": {"n": 9, "k": 5, "order": "ORDER_SPLIT"}},
            "factored": True,
        }
        for response in stock.call(channel, "Enumerate", request):
            factors, width = response.block.factors, response.block.shape.columns
            tables = ([] if factors.forget else tables) + list(factors.tables)
            lefts = iter(factors.lefts)
            for number, first, count in zip(
                factors.table, factors.first, factors.rows, strict=True
            ):
                table = tables[number]
                left = list(itertools.islice(lefts, table.window + table.palette_bytes))
                for at in range(first * width, (first + count) * width, width):
                    picked = [
                        left[b if b < table.window else table.window + table.picks[at + b]]
                        for b in range(width)
                    ]
                    offsets = table.offsets[at : at + width] or bytes(width)
                    rows.append(
                        " ".join(str((x + y) % 256) for x, y in zip(picked, offsets, strict=True))
                    )
    assert rows == lines("permutations", "-n", 9, "-k", 5, "--order", "split")


@pytest.mark.parametrize("factored", [False, True])
@pytest.mark.parametrize("family", ["combinations", "permutations"])
def test_the_widest_rows_fit_the_default_message_limit(server, stock, family, factored):
    space = {
        family: {"n": 65537, "k": 65536} if family == "combinations" else {"n": 70000, "k": 20000}
    }
    with grpc.insecure_channel(server.address) as channel:
        blocks = stock.call(
            channel, "Enumerate", {"space": space, "limit": 100, "factored": factored}
        )
        assert sum(response.block.rows for response in blocks) == 100


@pytest.mark.parametrize("encoding", ["factored", "rows"])
def test_a_stalled_reader_holds_memory_flat_and_starves_nobody(encoding):
    with Server("--threads", 1) as server:
        args = [
            "combinations",
            "-n",
            300,
            "-k",
            20,
            "--format",
            "binary",
            "--server",
            server.address,
        ]
        with start(*args, "--encoding", encoding) as reader:
            reader.stdout.read(40 * 1000)
            wait_until(
                lambda: (
                    server.metric("rows_total") == (time.sleep(0.5) or server.metric("rows_total"))
                )
            )
            assert (
                max(process_field(pid, "VmHWM") for pid in (reader.pid, server.process.pid)) < 150e6
            )
            assert lines("combinations", "-n", 5, "-k", 5, "--server", server.address) == [
                "0 1 2 3 4"
            ]
            assert (
                reader.stdout.read(40 * 500_000)
                == run(*args, "--from", 1000, "--limit", 500_000, text=False).stdout
            )
            reader.stdout.close()
        wait_until(lambda: server.metric("jobs") == 0)


@pytest.mark.parametrize(
    ("method", "request_fields"), [("Enumerate", ENDLESS), ("Solve", LONG_SOLVE)]
)
def test_deadlines_and_cancellation_stop_the_work(stock, method, request_fields):
    with Server() as server, grpc.insecure_channel(server.address) as channel:
        with pytest.raises(grpc.RpcError) as error:
            sum(1 for _ in stock.call(channel, method, request_fields, timeout=0.3))
        assert error.value.code() == grpc.StatusCode.DEADLINE_EXCEEDED
        call = stock.call(channel, method, request_fields)
        next(call)
        call.cancel()
        wait_until(lambda: server.metric("jobs") == 0 and server.metric("memory_reserved") == 0)
        before = cpu_seconds(server.process.pid)
        time.sleep(0.3)
        assert cpu_seconds(server.process.pid) - before < 0.1


@pytest.mark.sanitized
def test_a_long_solve_lets_small_ones_through_and_stops_on_request(stock, hard_matrix):
    with Server("--threads", 1) as server, grpc.insecure_channel(server.address) as channel:
        call = stock.call(channel, "Solve", LONG_SOLVE)
        solve_id = next(call).progress.solve_id
        assert solve(*hard_matrix(40, 3), "--server", server.address)["status"] == "optimal"
        assert stock.code(channel, "StopSolve", {"solve_id": solve_id}) == "OK"
        assert len(list(call)[-1].result.solution.clustering.medoids) == 9


def test_admission_refuses_before_the_stream_begins(stock):
    with (
        Server("--max-jobs", 1, "--memory", "100MiB") as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        big = {
            "problem": {
                "kmedoids": {
                    "data": {"columns": 1, "values": range(20000)},
                    "k": 3,
                    "exhaustive": True,
                }
            }
        }
        with pytest.raises(grpc.RpcError, match="memory budget"):
            next(stock.call(channel, "Solve", big))
        held = stock.call(channel, "Enumerate", ENDLESS)
        next(held)
        with pytest.raises(grpc.RpcError, match=r"RESOURCE_EXHAUSTED[\s\S]*limit of 1 jobs"):
            next(stock.call(channel, "Enumerate", ENDLESS))
        assert solve("status", "--server", server.address)["jobs"] == 1


@pytest.mark.sanitized
def test_health_reflection_metrics_and_logs():
    probe = f"127.0.0.1:{free_port()}"
    with Server("--health-listen", probe, env={**os.environ, "CROSSJOIN_THREADS": "3"}) as server:
        assert (
            health_of(server.address) == health_of(probe) == health_pb2.HealthCheckResponse.SERVING
        )
        with grpc.insecure_channel(server.address) as channel:
            assert (
                "crossjoin.v1.CrossjoinService"
                in ProtoReflectionDescriptorDatabase(channel).get_services()
            )
        assert (
            "threads  3"
            in run("status", env={**os.environ, "CROSSJOIN_SERVER": server.address}).stdout
        )
        run("status", "--health", "--server", probe)
        run("status", "--health", "--server", f"127.0.0.1:{free_port()}", code=1)
        run("combinations", "-n", 10, "-k", 3, "--server", server.address)
        run(
            "combinations",
            "-n",
            10,
            "-k",
            3,
            "--rank-of",
            "1,1,1",
            "--server",
            server.address,
            code=2,
        )
        assert server.metric("rows_total") == 120
        assert server.metric('requests_total{code="INVALID_ARGUMENT"') == 1
        assert "too often" in server.events("request")[-1]["error"]


def test_a_second_server_on_the_port_says_so(server):
    second = subprocess.run(
        [BIN / "crossjoin-server", "--listen", server.address],
        capture_output=True,
        text=True,
        timeout=20,
    )
    assert second.returncode == 1
    assert "already in use" in second.stderr


def test_no_server_is_a_clear_error():
    assert (
        "cannot reach the server"
        in run("status", "--server", f"127.0.0.1:{free_port()}", code=1).stderr
    )


@pytest.mark.sanitized
def test_sigterm_lets_short_jobs_finish_and_ends_the_rest(stock, hard_matrix):
    with Server("--drain-seconds", 3) as server, grpc.insecure_channel(server.address) as channel:
        endless = stock.call(channel, "Enumerate", ENDLESS)
        next(endless)
        with start(
            *hard_matrix(400, 10), "--time-limit", 1, "--json", "--server", server.address
        ) as short:
            wait_until(lambda: server.metric("jobs") == 2)
            server.process.send_signal(signal.SIGTERM)
            wait_until(
                lambda: health_of(server.address) == health_pb2.HealthCheckResponse.NOT_SERVING
            )
            assert stock.code(channel, "Enumerate", ENDLESS) == "UNAVAILABLE"
            assert json.load(short.stdout)["status"] == "time_limit"
        assert server.process.wait(30) == 0


def test_demanding_a_gpu_that_is_not_there_is_a_clear_error():
    hidden = {**os.environ, "CUDA_VISIBLE_DEVICES": ""}
    assert "no usable CUDA device" in run("status", "--device", "cuda", env=hidden, code=2).stderr
    assert len(solve("status", env=hidden)["devices"]) == 1
