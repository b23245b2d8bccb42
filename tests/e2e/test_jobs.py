"""Detached jobs, and the store that keeps them."""

import re
import resource
import shutil
import signal
import sqlite3
import subprocess
import time

import grpc
import numpy as np
import pytest

import crossjoin
from harness import BIN, CITIES, ROOT, Server, detach, jobs_of, run, solve, start, wait_until

STORED = ROOT / "tests/stored"
PLACES = ["kmedoids", CITIES, "-k", 5, "--metric", "haversine"]


def untimed(text):
    return re.sub(r'( in |"seconds":)[\d.e-]+( \w+)?', "", text)


def jobs(server, *args, **options):
    return run("jobs", *args, "--server", server.address, **options)


def result(server, job):
    return solve("jobs", "wait", job, "--server", server.address)


def refusal(*args):
    done = subprocess.run(
        [BIN / "crossjoin-server", "--listen", "127.0.0.1:0", *args],
        capture_output=True,
        text=True,
        timeout=30,
    )
    assert done.returncode == 1
    return done.stderr


@pytest.mark.parametrize("style", [[], ["--json"]])
@pytest.mark.sanitized
def test_waiting_prints_what_the_attached_command_would(server, write, style):
    mixed = write("size,colour\n1,red\n,blue\n2,red\n9,\n8,blue\n", "mixed.csv")
    gaps = write("x,y\n1,1\n,\n2,\n8,9\n9,9\n", "gaps.csv")
    items = write("name,value,weight\na,3,2\na,4,3\nb,5,4\n", "items.csv")
    for args in (
        PLACES,
        ["kmedoids", mixed, "-k", 2, "--metric", "gower"],
        ["kmedoids", gaps, "-k", 2, "--drop-missing", "--silhouette"],
        ["kmedoids", STORED / "costs.csv", "-k", 2, "--metric", "precomputed"],
        ["knapsack", items, "--capacity", 5],
        ["knapsack", items, "--capacity", 1, "--exactly", 2],
        ["classify", STORED / "labelled.csv", "--model", "tree", "--depth", 1],
    ):
        job = detach(server, *args)
        assert re.fullmatch("[0-9a-f]{32}", job)
        assert untimed(jobs(server, "wait", job, *style).stdout) == untimed(
            run(*args, *style).stdout
        )


@pytest.mark.sanitized
def test_files_come_from_repeating_the_command(server, tmp_path):
    at = ["--server", server.address]
    labels = tmp_path / "labels.csv"
    assert "--job ID" in run(*PLACES, *at, "--detach", "--labels", labels, code=2).stderr
    job = detach(server, *PLACES)
    run(*PLACES, *at, "--job", job, "--labels", labels)
    assert labels.read_text() == run(*PLACES, "--labels", "-").stdout
    assert (
        "another problem"
        in run(
            "kmedoids", CITIES, "-k", 4, "--metric", "haversine", *at, "--job", job, code=2
        ).stderr
    )
    assert "--server" in run(*PLACES, "--detach", code=2).stderr
    assert "--state-dir" in run(*PLACES, *at, "--detach").stderr


def test_a_job_survives_kills_and_goes_on_from_its_checkpoint(tmp_path, hard_matrix):
    endless, short = hard_matrix(240, 10), hard_matrix(140, 9)
    with Server("--state-dir", tmp_path, "--threads", 1) as server:
        job = detach(server, *short)
        server.restart()
        assert result(server, job) | {"seconds": 0} == solve(*short) | {"seconds": 0}

        long = detach(server, *endless)
        before = wait_until(lambda: (now := jobs_of(server)[long])["seconds"] > 2.5 and now)
        server.restart()
        assert jobs_of(server)[long]["seconds"] > 1
        jobs(server, "cancel", long)
        server.restart()
        found = result(server, long)
        assert found["status"] == "cancelled"
        assert found["cost"] >= before["bound"] > 0 < found["lower_bound"]
        assert {each["state"] for each in jobs_of(server).values()} == {"done", "cancelled"}


def test_a_drained_server_keeps_its_jobs_and_their_watchers(tmp_path, hard_matrix):
    with Server("--state-dir", tmp_path) as server:
        job = detach(server, *hard_matrix(240, 10), "--time-limit", 2)
        with start("jobs", "wait", job, "--server", server.address) as waiting:
            wait_until(lambda: jobs_of(server)[job]["seconds"] > 0.5)
            server.process.send_signal(signal.SIGTERM)
            assert server.process.wait(30) == 0
            server.restart()
            assert b"time_limit" in waiting.communicate(timeout=60)[0]


@pytest.mark.sanitized
def test_the_queue_is_bounded_and_retries_make_one_job(hard_matrix):
    with Server("--max-jobs", 1, "--max-queued", 2) as server:
        first = detach(server, *hard_matrix(240, 10))
        wait_until(lambda: jobs_of(server)[first]["state"] == "running")
        second = detach(server, *PLACES, "--request-id", "mine")
        third = detach(server, *PLACES)
        assert detach(server, *PLACES, "--request-id", "mine") == second
        at = ["--server", server.address, "--detach"]
        assert "different" in run(*PLACES, *at, "--gap", 0.5, "--request-id", "mine", code=1).stderr
        assert "limit of 2" in run(*PLACES, *at, code=1).stderr
        assert [job["state"] for job in jobs_of(server).values()] == ["queued", "queued", "running"]
        jobs(server, "cancel", third)
        assert result(server, third)["status"] == "cancelled"
        jobs(server, "delete", first)
        assert result(server, second)["status"] == "optimal"
        assert "no job has the id" in jobs(server, "wait", first, code=1).stderr


def test_a_job_waits_for_memory_unless_it_can_never_fit(stock, hard_matrix):
    def submit(size):
        costs = np.random.default_rng(1).integers(0, 100, size * size).tolist()
        problem = {
            "k": 10,
            "metric": "METRIC_PRECOMPUTED",
            "data": {"columns": size, "values": costs},
        }
        request = {"solve": {"problem": {"kmedoids": problem}}}
        return next(stock.call(channel, "SubmitJob", request)).job

    with Server("--threads", 1) as roomy, grpc.insecure_channel(roomy.address) as channel:
        need = submit(400).memory_bytes
    with (
        Server("--threads", 1, "--memory", need * 3 // 2) as server,
        grpc.insecure_channel(server.address) as channel,
    ):
        first, second = submit(400).id, submit(400).id
        wait_until(lambda: jobs_of(server)[first]["seconds"] > 0.5)
        assert jobs_of(server)[second]["state"] == "queued"
        jobs(server, "cancel", first)
        wait_until(lambda: jobs_of(server)[second]["state"] == "running")
    with Server("--threads", 1, "--memory", need // 2) as small:
        refused = run(*hard_matrix(400, 10), "--server", small.address, "--detach", code=1)
        assert "budget" in refused.stderr
        assert jobs_of(small) == {}


def test_results_expire_and_pages_cover_every_job(stock):
    request = {
        "solve": {"problem": {"knapsack": {"values": ["1"], "weights": ["1"], "capacity": "1"}}}
    }
    with Server("--keep-seconds", 3) as server, grpc.insecure_channel(server.address) as channel:
        made = [next(stock.call(channel, "SubmitJob", request)).job.id for _ in range(5)]
        listed, token = [], ""
        for _ in range(3):
            page = next(stock.call(channel, "ListJobs", {"page_size": 2, "page_token": token}))
            listed, token = listed + [job.id for job in page.jobs], page.next_page_token
        assert (listed, token) == (made[::-1], "")
        assert stock.code(channel, "SubmitJob", request | {"more": True}) == "INVALID_ARGUMENT"
        assert stock.code(channel, "SubmitJob", {"name": "no problem"}) == "INVALID_ARGUMENT"
        assert stock.code(channel, "ListJobs", {"page_token": "?"}) == "INVALID_ARGUMENT"
        wait_until(lambda: jobs_of(server) == {})


def test_a_full_disk_loses_nothing(tmp_path, hard_matrix):
    def allow(size):
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    with Server("--state-dir", tmp_path) as server:
        done = detach(server, *PLACES)
        expected = result(server, done)
        running = detach(server, *hard_matrix(240, 10), "--time-limit", 1.5)
        allow(1)
        assert "job store" in run(*PLACES, "--server", server.address, "--detach", code=1).stderr
        held = result(server, running)
        assert "only in memory" in jobs_of(server)[running]["warning"]
        assert result(server, done) == expected
        allow(resource.RLIM_INFINITY)
        wait_until(lambda: "warning" not in jobs_of(server)[running])
        server.restart()
        assert [result(server, job) for job in (done, running)] == [expected, held]


def test_damage_stays_with_its_job(tmp_path, hard_matrix):
    with Server("--state-dir", tmp_path) as server:
        sound, bad_result, bad_record = (detach(server, *PLACES) for _ in range(3))
        expected = [result(server, job) for job in (bad_result, bad_record, sound)][-1]
        bad_checkpoint = detach(server, *hard_matrix(240, 10), "--time-limit", 3)
        wait_until(lambda: jobs_of(server)[bad_checkpoint]["seconds"] > 1.5)
        server.kill()
        with sqlite3.connect(tmp_path / "jobs.sqlite") as store:
            for job, part in ((bad_result, 4), (bad_checkpoint, 3)):
                query = "UPDATE pieces SET bytes = x'00' WHERE job = ? AND part = ?"
                assert store.execute(query, (job.encode(), part)).rowcount == 1
            store.execute("UPDATE jobs SET record = x'ff' WHERE id = ?", (bad_record.encode(),))
        store.close()
        server.start()
        assert result(server, sound) == expected
        assert result(server, bad_checkpoint)["status"] == "time_limit"
        for job in (bad_result, bad_record):
            assert "damaged" in jobs(server, "wait", job, code=1).stderr
            jobs(server, "delete", job)
        assert "in use" in refusal("--state-dir", tmp_path)


def test_a_store_that_cannot_be_read_is_left_as_it_is(tmp_path):
    path = tmp_path / "jobs.sqlite"
    store = sqlite3.connect(path)
    store.execute("PRAGMA user_version = 99")
    store.close()
    assert "version 99" in refusal("--state-dir", tmp_path)
    path.write_bytes(b"not a database" * 100)
    assert f"{path} is damaged" in refusal("--state-dir", tmp_path)
    assert path.read_bytes() == b"not a database" * 100


@pytest.mark.sanitized
def test_the_stored_sample_opens_and_its_unfinished_job_ends(tmp_path):
    shutil.copy(STORED / "jobs-1.sqlite", tmp_path / "jobs.sqlite")
    with Server("--state-dir", tmp_path) as server:
        listed = {job["kind"]: job["id"] for job in jobs_of(server).values()}
        packed = solve("knapsack", STORED / "items.csv", "--capacity", 5 * 10**12)
        assert result(server, listed["knapsack"])["value"] == packed["value"]
        clustered = solve("kmedoids", STORED / "costs.csv", "-k", 7, "--metric", "precomputed")
        assert result(server, listed["kmedoids"])["cost"] == clustered["cost"]


def test_python_submits_lists_cancels_and_deletes(tmp_path):
    points = np.random.default_rng(1).normal(size=(60, 3))
    costs = np.random.default_rng(1).integers(0, 100, (240, 240))
    with Server("--state-dir", tmp_path) as server:
        there = crossjoin.Jobs(server.address)
        job = there.submit(crossjoin.kmedoids, points, 3, name="sixty")
        assert there[job.id].result().cost == crossjoin.kmedoids(points, 3).cost
        assert there.submit(crossjoin.knapsack, [3, 4], [2, 3], 3).result().items == [1]
        long = there.submit(crossjoin.kmedoids, costs, 10, metric="precomputed")
        wait_until(lambda: long.status().objective)
        assert long.cancel().state == "cancelled"
        assert len(long.result().medoids) == 10
        long.delete()
        assert [(each.name, each.state) for each in there] == [("", "done"), ("sixty", "done")]
        assert job.status().expires > time.time()
        shown = result(server, job.id)
        assert shown["labels"] == job.result().labels.tolist()
        pairs = crossjoin.combinations("abcd", 2).where({"x": [1, 2, 3, 4]}, "sum(x) > 4")
        assert there.submit(crossjoin.count_rows, pairs).result().count == 4
        by_sum = there.submit(crossjoin.histogram, pairs, "sum(x)").result()
        assert list(by_sum) == [(5, 2), (6, 1), (7, 1)]
        by_item = there.submit(crossjoin.item_counts, pairs).result()
        assert dict(by_item) == {"a": 1, "b": 2, "c": 2, "d": 3}
    with pytest.raises(crossjoin.InvalidRequestError, match="need a server"):
        crossjoin.Jobs().submit(crossjoin.kmedoids, points, 3)
