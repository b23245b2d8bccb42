import itertools
import math
import os
import signal

import numpy as np
import pytest
import ray

import crossjoin
import crossjoin.ray
from harness import PYTHON_PATH, python


@pytest.mark.parametrize("modules", ["crossjoin, grpc, ray", "ray, grpc, crossjoin"])
def test_imports_beside_grpcio_and_ray(modules):
    code = f"import {modules}; grpc.insecure_channel('127.0.0.1:1'); assert crossjoin.combinations(5, 2)[9] == (3, 4)"
    assert python("-c", code).wait(100) == 0


def test_on_a_local_cluster_that_loses_a_worker(monkeypatch, tmp_path):
    # Without this file, the head process asks cloud metadata addresses who hosts it.
    (tmp_path / "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", PYTHON_PATH)
    monkeypatch.setenv("RAY_USAGE_STATS_ENABLED", "0")
    monkeypatch.setenv("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")  # keeps Ray on loopback
    with ray.init(
        address="local",
        num_cpus=2,
        include_dashboard=False,
        object_store_memory=200 << 20,
        _node_ip_address="127.0.0.1",
    ):
        costs = np.random.default_rng(1).integers(0, 100, (140, 140))
        expected = crossjoin.kmedoids(costs, 9, metric="precomputed")
        victims = [ray.get(ray.remote(lambda: os.getpid()).remote())]

        def kill_once(progress):
            if victims and progress.bound is not None:
                os.kill(victims.pop(), signal.SIGKILL)

        found = crossjoin.kmedoids(
            costs, 9, metric="precomputed", server=crossjoin.ray.Ray(), progress=kill_once
        )
        assert not victims
        assert (found.status, found.medoids.tolist()) == ("optimal", expected.medoids.tolist())

        space = crossjoin.combinations(20, 4)
        assert space.reduce(len, server=crossjoin.ray.Ray()) == len(space)
        assert space.best(lambda block: block.sum(1), server=crossjoin.ray.Ray()) == [
            (70, space[-1])
        ]
        spread = crossjoin.combinations(45, 6), "max(item) - min(item)"
        on_ray = crossjoin.histogram(*spread, server=crossjoin.ray.Ray())
        assert list(on_ray) == [(d, (45 - d) * math.comb(d - 1, 4)) for d in range(5, 45)]

        rows = crossjoin.ray.dataset(crossjoin.combinations(20, 4), parts=3)
        products = rows.map_batches(
            lambda batch: {"product": batch["row"].astype(int).prod(axis=1)}
        )
        assert sum(batch["product"].sum() for batch in products.iter_batches()) == sum(
            np.prod(row) for row in itertools.combinations(range(20), 4)
        )
