"""TLS, mutual TLS and tokens, with a certificate authority that the tests make."""

import os
import subprocess

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from harness import BIN, TOKEN, Server, free_port, identity, lines, run

ROWS = ["combinations", "-n", 30, "-k", 4]


def channel_to(server, keys, client=None):
    own = [(keys / f"{client}.{kind}").read_bytes() for kind in ("key", "pem")] if client else []
    return grpc.secure_channel(
        server.address, grpc.ssl_channel_credentials((keys / "ca.pem").read_bytes(), *own)
    )


def is_healthy(channel):
    return (
        health_pb2_grpc.HealthStub(channel)
        .Check(health_pb2.HealthCheckRequest(), timeout=10)
        .status
        == 1
    )


def assert_no_reflection(channel):
    with pytest.raises(grpc.RpcError) as error:
        ProtoReflectionDescriptorDatabase(channel).get_services()
    assert error.value.code() == grpc.StatusCode.UNAUTHENTICATED


@pytest.mark.sanitized
def test_every_rpc_but_health_needs_the_token(keys, stock):
    with (
        Server(*identity(keys, "server"), "--token-file", keys / "token") as server,
        channel_to(server, keys) as channel,
    ):
        for method in stock.methods:
            for metadata in (
                [],
                [("authorization", "Bearer " + TOKEN[:-1])],
                [("authorization", TOKEN)],
            ):
                assert stock.code(channel, method, {}, metadata=metadata) == "UNAUTHENTICATED"
            assert (
                stock.code(channel, method, {}, metadata=[("authorization", "Bearer " + TOKEN)])
                != "UNAUTHENTICATED"
            )
        assert_no_reflection(channel)
        assert is_healthy(channel)

        args = [*ROWS, "--server", server.address, "--tls-ca", keys / "ca.pem"]
        assert lines(*args, env={**os.environ, "CROSSJOIN_TOKEN": TOKEN}) == lines(*ROWS)
        assert "token" in run(*args, "--token-file", keys / "wrong", code=1).stderr
        run(*ROWS, "--server", server.address, "--token-file", keys / "token", code=1)
        run(
            *ROWS,
            "--server",
            server.address,
            "--token-file",
            keys / "token",
            "--tls-ca",
            keys / "other.pem",
            code=1,
        )
        assert TOKEN[:-1] not in server.read_log()


def test_mutual_tls_refuses_strangers_and_leaves_a_probe_port(keys, stock):
    probe = f"127.0.0.1:{free_port()}"
    with Server(
        *identity(keys, "server"), "--tls-client-ca", keys / "ca.pem", "--health-listen", probe
    ) as server:
        for client in (None, "stranger"):
            with channel_to(server, keys, client) as channel:
                assert {stock.code(channel, method, {}) for method in stock.methods} == {
                    "UNAVAILABLE"
                }
        assert lines(
            *ROWS,
            "--server",
            server.address,
            "--tls-ca",
            keys / "ca.pem",
            *identity(keys, "client"),
        ) == lines(*ROWS)
        with grpc.insecure_channel(probe) as channel:
            assert is_healthy(channel)
            assert "OK" not in {stock.code(channel, method, {}) for method in stock.methods}
            assert_no_reflection(channel)


def test_a_coordinator_proves_itself_to_its_workers(keys):
    with Server(
        *identity(keys, "server"),
        "--tls-client-ca",
        keys / "ca.pem",
        "--token-file",
        keys / "token",
    ) as worker:
        args = [
            "--workers",
            worker.address,
            "--worker-tls-ca",
            keys / "ca.pem",
            *identity(keys, "client", "--worker-"),
        ]
        with Server(*args, "--worker-token-file", keys / "token") as coordinator:
            assert lines(*ROWS, "--server", coordinator.address) == lines(*ROWS)
            assert worker.metric("shards_total") > 0
        with Server(
            *args, "--worker-token-file", keys / "wrong", "--worker-wait", 1
        ) as coordinator:
            assert (
                "token is missing or wrong"
                in run(*ROWS, "--server", coordinator.address, code=1).stderr
            )


def test_unsafe_or_broken_settings_are_refused(keys):
    for args, message in [
        (["--listen", "0.0.0.0:0"], "--insecure"),
        (["--listen", "0.0.0.0:0", *identity(keys, "server")], "--insecure"),
        (["--listen", "0.0.0.0:0", "--token-file", keys / "token"], "--insecure"),
        (["--tls-cert", keys / "server.pem", "--tls-key", keys / "client.key"], "its own"),
        (["--token-file", "/dev/null"], "one token"),
        (["--listen", "nonsense"], "HOST:PORT"),
    ]:
        done = subprocess.run(
            [BIN / "crossjoin-server", *args], capture_output=True, text=True, timeout=20
        )
        assert done.returncode == 2
        assert message in done.stderr
