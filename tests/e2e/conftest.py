import subprocess
import sys
import tempfile

import numpy as np
import pytest

from harness import DATA, ROOT, TOKEN, Server


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def data():
    if not DATA.exists():
        pytest.skip(f"no public data at {DATA}; set CROSSJOIN_DATA")
    return DATA


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture(scope="session")
def hard_matrix(tmp_path_factory):
    """Makes K-medoids arguments with random integer costs, whose proof must branch."""

    def make(size, k, seed=1):
        path = tmp_path_factory.mktemp("costs") / "costs.npy"
        np.save(path, np.random.default_rng(seed).integers(0, 100, (size, size)))
        return ["kmedoids", path, "-k", k, "--metric", "precomputed"]

    return make


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name, signer in [
        ("ca", None),
        ("other", None),
        ("server", "ca"),
        ("client", "ca"),
        ("stranger", "other"),
    ]:
        signing = (
            f"-CA {signer}.pem -CAkey {signer}.key -addext subjectAltName=IP:127.0.0.1"
            if signer
            else ""
        )
        subprocess.run(
            f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name} "
            f"-keyout {name}.key -out {name}.pem {signing}".split(),
            cwd=folder,
            check=True,
            capture_output=True,
        )
    (folder / "token").write_text(TOKEN + "\n")
    (folder / "wrong").write_text(TOKEN[:-1])
    return folder


class Stock:
    """A gRPC client with default settings, made from descriptors alone."""

    def __init__(self, descriptors):
        import grpc
        from google.protobuf import descriptor_pb2, descriptor_pool

        self.grpc = grpc
        self.pool = descriptor_pool.DescriptorPool()
        self.methods = {}
        for file in descriptor_pb2.FileDescriptorSet.FromString(descriptors).file:
            self.pool.Add(file)
            for service in self.pool.FindFileByName(file.name).services_by_name.values():
                self.methods |= {method.name: method for method in service.methods}

    def message(self, name, /, **fields):
        from google.protobuf.message_factory import GetMessageClass

        return GetMessageClass(self.pool.FindMessageTypeByName("crossjoin.v1." + name))(**fields)

    def call(self, channel, name, *requests, timeout=60, **options):
        """Any RPC as a stream of responses. A request is a dict of fields, or raw bytes."""
        method = self.methods[name]
        stub = channel.stream_stream(
            f"/{method.containing_service.full_name}/{name}",
            response_deserializer=type(self.message(method.output_type.name)).FromString,
        )
        encoded = [
            each
            if isinstance(each, bytes)
            else self.message(method.input_type.name, **each).SerializeToString()
            for each in requests
        ]
        return stub(iter(encoded), timeout=timeout, **options)

    def code(self, *args, **options):
        """The name of the status that a call ends with."""
        call = self.call(*args, **options)
        try:
            for _ in zip(range(50), call, strict=False):
                pass
        except self.grpc.RpcError as error:
            return error.code().name
        call.cancel()
        return "OK"


@pytest.fixture(scope="session")
def stock():
    with tempfile.NamedTemporaryFile() as file:
        flags = [f"-I{ROOT / 'proto'}", "--include_imports", f"-o{file.name}"]
        protos = (ROOT / "proto").rglob("*.proto")
        subprocess.run([sys.executable, "-m", "grpc_tools.protoc", *flags, *protos], check=True)
        return Stock(file.read())


@pytest.fixture(scope="session")
def first_client():
    """It knows only the API of 0.1.0."""
    return Stock((ROOT / "tests/stored/api.binpb").read_bytes())
