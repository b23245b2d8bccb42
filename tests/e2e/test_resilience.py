"""Clients, workers and operators that misbehave, and a server that goes on."""

import contextlib
import math
import os
import shutil
import signal
import socket
import ssl
import subprocess
import threading
import time

import grpc
import numpy as np
import pytest
from grpc_reflection.v1alpha import reflection_pb2

from harness import (
    BIN,
    CITIES,
    ROOT,
    TOKEN,
    Server,
    cpu_seconds,
    free_port,
    identity,
    lines,
    run,
    solve,
    start,
    wait_until,
)

PLACES = ["kmedoids", CITIES, "-k", 5, "--metric", "haversine"]
PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\4\0\0\0\0\0"
WIDE = {"space": {"combinations": {"n": 60, "k": 8}}}


def connect(address):
    host, port = address.split(":")
    return socket.create_connection((host, int(port)), timeout=10)


def serves(server):
    return solve(*PLACES, "--server", server.address)["status"] == "optimal"


@pytest.fixture
def rare_sums(write):
    """A filtered space that takes a few seconds to search, and has few rows if any."""
    weights = np.random.default_rng(1).integers(10**11, 10**12, 420)
    total = int(weights.mean() * 4)
    path = write("\n".join(map(str, weights)), "weights.txt")
    return ["combinations", "--weights", path, "-k", 4, "--min-sum", total, "--max-sum", total]


@pytest.mark.parametrize("greeting", [b"", PREFACE])
def test_a_burst_of_connections_passes(greeting):
    with Server(limits={"nofile": 128}) as server:
        with contextlib.ExitStack() as burst:
            for _ in range(300):
                with contextlib.suppress(ConnectionError):
                    burst.enter_context(connect(server.address)).sendall(greeting)
            wait_until(lambda: server.events("too many connections"))
            assert greeting or serves(server)
        wait_until(lambda: len(os.listdir(f"/proc/{server.process.pid}/fd")) < 64)
        assert serves(server)


def test_an_idle_connection_does_not_block_scrapes(server):
    with connect(server.metrics_address), connect(server.metrics_address) as slow:
        slow.sendall(b"GET /met")
        assert server.metric("memory_budget_bytes") > 0


def test_half_sent_solves_hold_no_place_and_time_out():
    over = threading.Event()

    def half():
        yield b""
        over.wait(30)

    with (
        Server("--max-jobs", 2, "--upload-timeout", 1) as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        stub = channel.stream_stream("/crossjoin.v1.CrossjoinService/Solve")
        calls = [stub(half(), timeout=30) for _ in range(4)]
        assert serves(server)
        assert all("no more of the request" in call.details() for call in calls)
        over.set()


@pytest.mark.parametrize("limit", [("--memory", "256M"), ("--max-jobs", 6)])
def test_stalled_readers_give_way(stock, limit):
    with Server("--threads", 1, *limit) as server, contextlib.ExitStack() as readers:
        stalled = []
        for _ in range(6):
            channel = grpc.insecure_channel(server.address, [("grpc.use_local_subchannel_pool", 1)])
            stalled.append(stock.call(readers.enter_context(channel), "Enumerate", WIDE))
            with contextlib.suppress(grpc.RpcError):
                next(stalled[-1])

        def admitted():
            with start(
                "combinations", "-n", 40, "-k", 5, "--encoding", "rows", "--server", server.address
            ) as reader:
                return reader.communicate()[0].count(b"\n") == math.comb(40, 5)

        wait_until(admitted, 60)


def test_a_frozen_coordinator_blocks_nobody_else():
    with (
        Server("--threads", 1) as worker,
        Server("--workers", worker.address) as coordinator,
        start(
            "permutations",
            "-n",
            70,
            "-k",
            60,
            "--order",
            "split",
            "--encoding",
            "rows",
            "--limit",
            10**9,
            "--format",
            "binary",
            "--server",
            coordinator.address,
        ) as stream,
    ):
        stream.stdout.read(1 << 20)
        coordinator.freeze()
        time.sleep(1)
        expected = lines("combinations", "-n", 60, "-k", 4, "--format", "csv")
        assert (
            lines("combinations", "-n", 60, "-k", 4, "--format", "csv", "--server", worker.address)
            == expected
        )
        assert serves(worker)
        stream.kill()


@pytest.mark.parametrize("ask", [["--count"], []])
def test_a_quiet_call_resumes_after_a_restart(rare_sums, ask):
    with (
        Server("--threads", 1) as server,
        start(*rare_sums, *ask, "--server", server.address) as client,
    ):
        wait_until(lambda: server.metric("jobs") > 0 and cpu_seconds(server.process.pid) > 0.2)
        server.restart()
        assert client.communicate(timeout=100)[0].decode() == run(*rare_sums, *ask).stdout
        assert client.returncode == 0
        assert server.events("request")


def test_a_stock_client_resumes_exactly_with_its_limit(server, stock):
    request, rows = WIDE | {"limit": 1_000_000}, 0
    with grpc.insecure_channel(server.address) as channel:
        while request["limit"] > 0:
            call = stock.call(channel, "Enumerate", request)
            response = next(call)
            call.cancel()
            rows += response.block.rows
            request = WIDE | {
                "begin": response.resume_begin,
                "skip": response.resume_skip,
                "limit": response.resume_limit,
            }
    assert rows == 1_000_000


def test_half_a_million_weights(write):
    weights = write("\n".join(str(10**9 + i) for i in range(500_000)), "weights.txt")
    assert lines(
        "combinations",
        "--weights",
        weights,
        "-k",
        2,
        "--min-sum",
        2 * 10**9 + 3,
        "--max-sum",
        2 * 10**9 + 3,
        "--count",
    ) == ["2"]


def test_unusable_workers_are_named_with_the_cause(keys, hard_matrix):
    dead = f"127.0.0.1:{free_port()}"
    with (
        Server("--token-file", keys / "token") as guarded,
        Server("--memory", "1MiB") as tiny,
        Server("--workers", f"{dead},{guarded.address}", "--worker-wait", 1) as none_usable,
        Server("--workers", tiny.address, "--worker-wait", 3) as too_small,
    ):
        assert "no worker is usable" in run("status", "--server", none_usable.address).stdout
        run(*PLACES, "--server", none_usable.address, code=1)
        workers = {
            w["address"]: w for w in solve("status", "--server", none_usable.address)["workers"]
        }
        assert "token" in workers[guarded.address]["last_error"]
        assert not workers[dead]["healthy"]
        assert dead in none_usable.read_log()
        assert guarded.address in none_usable.read_log()
        assert {entry["peer"][:15] for entry in guarded.events("request")} == {"ipv4:127.0.0.1:"}

        run(*hard_matrix(400, 10), "--server", too_small.address, code=1)
        assert "budget" in run("status", "--server", too_small.address).stdout
        assert too_small.metric("job_uploads_total") <= 3


def test_secrets_reload_and_bad_ones_change_nothing(keys, tmp_path):
    def install(name, token):
        for kind in ("pem", "key"):
            shutil.copy(keys / f"{name}.{kind}", tmp_path / f"own.{kind}")
        (tmp_path / "token").write_text(token)

    def certificate():
        host, port = server.address.split(":")
        return ssl.get_server_certificate((host, int(port)), timeout=10)

    def status(token, code):
        run(
            "status",
            "--server",
            server.address,
            "--tls-ca",
            keys / "ca.pem",
            code=code,
            env=os.environ | {"CROSSJOIN_TOKEN": token},
        )

    install("server", TOKEN)
    with Server(*identity(tmp_path, "own"), "--token-file", tmp_path / "token") as server:
        assert certificate() == (keys / "server.pem").read_text()
        install("client", "another-long-token")
        wait_until(lambda: certificate() == (keys / "client.pem").read_text())
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: len(server.events("reloaded")) >= 2)
        status(TOKEN, 1)
        (tmp_path / "own.key").write_text((keys / "other.key").read_text())
        server.process.send_signal(signal.SIGHUP)
        wait_until(lambda: server.events("not reloaded"))
        status("another-long-token", 0)


def test_a_bad_client_ca_is_named(keys, write):
    broken = write("-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n", "ca.pem")
    done = subprocess.run(
        [
            BIN / "crossjoin-server",
            "--listen",
            "127.0.0.1:0",
            *identity(keys, "server"),
            "--tls-client-ca",
            broken,
        ],
        capture_output=True,
        text=True,
        timeout=30,
    )
    assert "--tls-client-ca holds no certificate" in done.stderr


def test_loopback_bypasses_a_proxy(server):
    proxy = f"http://127.0.0.1:{free_port()}"
    run("status", "--server", server.address, env={"https_proxy": proxy, "grpc_proxy": proxy})


@pytest.mark.parametrize("version", ["v1", "v1alpha"])
def test_reflection_describes_every_service_that_it_lists(server, version):
    with grpc.insecure_channel(server.address) as channel:
        stub = channel.stream_stream(
            f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
            reflection_pb2.ServerReflectionRequest.SerializeToString,
            reflection_pb2.ServerReflectionResponse.FromString,
        )

        def ask(**fields):
            return next(stub(iter([reflection_pb2.ServerReflectionRequest(**fields)]), timeout=10))

        names = [each.name for each in ask(list_services="").list_services_response.service]
        assert {"grpc.health.v1.Health", "crossjoin.v1.JobService"} <= set(names)
        for name in names:
            assert ask(file_containing_symbol=name).file_descriptor_response.file_descriptor_proto
        assert ask(file_containing_symbol="no.Such").error_response.error_code == 5


@contextlib.contextmanager
def nginx(folder, server, edit=lambda text: text):
    address = f"127.0.0.1:{free_port()}"
    site = (ROOT / "deploy/nginx.conf").read_text()
    site = edit(site.replace("127.0.0.1:50080", address).replace("127.0.0.1:50051", server.address))
    paths = "".join(
        f"{kind}_temp_path {folder};"
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ access_log off; {paths}\n{site} }}"
    )
    program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
    with subprocess.Popen([program, "-e", folder / "log", "-c", folder / "nginx.conf"]) as process:
        try:
            wait_until((folder / "pid").exists)
            yield address
        finally:
            process.terminate()


def test_behind_nginx(tmp_path, write):
    np.save(tmp_path / "costs.npy", np.random.default_rng(1).random((500, 500)))
    large = ["kmedoids", tmp_path / "costs.npy", "-k", 1, "--metric", "precomputed"]
    with Server("--threads", 1) as server:
        with nginx(tmp_path, server) as address:
            assert solve(*large, "--server", address)["cost"] == solve(*large)["cost"]
        with nginx(tmp_path, server, lambda text: text.replace("size 0", "size 1m")) as address:
            assert "client_max_body_size" in run(*large, "--server", address, code=1).stderr


@pytest.mark.parametrize("ask", [["--count"], []])
def test_heartbeats_keep_a_quiet_call_open_behind_nginx(tmp_path, rare_sums, ask):
    def impatient(text):
        return text.replace("grpc_read_timeout 1h", "grpc_read_timeout 2500ms")

    total = rare_sums[-1] * 2
    endless = [*rare_sums[:4], 8, "--min-sum", total, "--max-sum", total]
    with (
        Server("--threads", 1) as server,
        nginx(tmp_path, server, impatient) as address,
        start(*endless, *ask, "--reconnect", 0, "--server", address) as client,
    ):
        with pytest.raises(subprocess.TimeoutExpired):
            client.wait(4)
        client.kill()
