"""Talks to a server with nothing but grpcio and stubs generated from proto/.

Usage: python examples/stock_client.py HOST:PORT
"""

import importlib
import sys
import tempfile
from pathlib import Path

import grpc
from grpc_tools import protoc

PROTO = Path(__file__).resolve().parent.parent / "proto"

with tempfile.TemporaryDirectory() as stubs:
    files = [str(path) for path in PROTO.rglob("*.proto")]
    protoc.main(
        ["protoc", f"-I{PROTO}", f"--python_out={stubs}", f"--grpc_python_out={stubs}", *files]
    )
    Path(stubs, "crossjoin/__init__.py").touch()  # so that it hides an installed crossjoin package
    sys.path.insert(0, stubs)
    messages = importlib.import_module("crossjoin.v1.crossjoin_pb2")
    services = importlib.import_module("crossjoin.v1.crossjoin_pb2_grpc")

with grpc.insecure_channel(sys.argv[1]) as channel:
    server = services.CrossjoinServiceStub(channel)

    for response in server.Enumerate(
        messages.EnumerateRequest(space={"combinations": {"n": 4, "k": 2}})
    ):
        block = response.block  # below 257 items, a cell is one byte
        width = block.shape.columns
        print([tuple(block.cells[at : at + width]) for at in range(0, len(block.cells), width)])

    points = {"columns": 1, "values": [0, 1, 2, 10, 11, 12]}
    result = messages.Result()
    for response in server.Solve(
        iter([messages.SolveRequest(problem={"kmedoids": {"data": points, "k": 2}})])
    ):
        result.MergeFrom(response.result)
    print(
        messages.Verdict.Name(result.verdict), result.objective, result.solution.clustering.medoids
    )
