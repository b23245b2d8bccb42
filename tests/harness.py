"""Runs the built programs as a user would, for the tests and the benchmarks."""

import contextlib
import csv
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from socket import socket

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(os.environ.get("CROSSJOIN_BIN", ROOT / "build/bin"))
DATA = Path(os.environ.get("CROSSJOIN_DATA", ROOT.parent / "shared/data"))
CITIES = ROOT / "examples/cities.csv"
PYTHON_PATH = os.environ.get("CROSSJOIN_PYTHON_PATH", str(BIN.parent / "python"))
TOKEN = "correct-horse-battery"


def python(*args, **options):
    """Another interpreter that can import the built package."""
    return subprocess.Popen(
        [sys.executable, *args], env={**os.environ, "PYTHONPATH": PYTHON_PATH}, **options
    )


def command(*args):
    return [str(BIN / "crossjoin"), *map(str, args)]


def limited(line, limits):
    """A command under limits such as {"nofile": 128}. A preexec_fn would run grpcio's handlers for
    fork, whose threads abort the child when it closes their descriptors."""
    return ["prlimit", *(f"--{k}={v}" for k, v in limits.items()), *line] if limits else line


def run(*args, code=0, text=True, timeout=120, limits=None, **options):
    done = subprocess.run(
        limited(command(*args), limits), capture_output=True, text=text, timeout=timeout, **options
    )
    assert done.returncode == code, done.stderr
    return done


def start(*args, stderr=subprocess.PIPE, **options):
    return subprocess.Popen(command(*args), stdout=subprocess.PIPE, stderr=stderr, **options)


def lines(*args, **options):
    return run(*args, **options).stdout.splitlines()


def solve(*args, **options):
    return json.loads(run(*args, "--json", **options).stdout)


def identity(keys, name, prefix="--"):
    return [f"{prefix}tls-cert", keys / f"{name}.pem", f"{prefix}tls-key", keys / f"{name}.key"]


def detach(server, *args, **options):
    return run(*args, "--server", server.address, "--detach", **options).stdout.strip()


def jobs_of(server):
    return {job["id"]: job for job in solve("jobs", "list", "--server", server.address)}


def optima(folder, table="OPTIMA"):
    with (DATA / folder / f"{table}.tsv").open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return value


def free_port():
    with socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def process_field(pid, name):
    """A size from /proc/PID/status, in bytes."""
    for line in Path(f"/proc/{pid}/status").read_text().splitlines():
        if line.startswith(name + ":"):
            return int(line.split()[1]) * 1024
    raise KeyError(name)


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


class Server(contextlib.AbstractContextManager):
    """A crossjoin-server process on loopback. It keeps its address across restarts."""

    def __init__(self, *args, address="127.0.0.1:0", limits=None, folder=BIN, **options):
        self.program = folder / "crossjoin-server"
        self.args = [*map(str, args)]
        self.address = address
        self.limits = limits
        self.options = options
        self.start()

    def start(self):
        descriptor, path = tempfile.mkstemp()
        self.log_file = open(path)  # noqa: SIM115
        os.unlink(path)
        self.log = ""
        self.metrics_address = f"127.0.0.1:{free_port()}"
        addresses = ["--listen", self.address, "--metrics-listen", self.metrics_address]
        line = limited([self.program, *addresses, *self.args], self.limits)
        self.process = subprocess.Popen(line, stderr=descriptor, **self.options)
        os.close(descriptor)
        wait_until(lambda: self.process.poll() is not None or "\n" in self.read_log())
        assert self.process.poll() is None, self.read_log()
        self.address = wait_until(lambda: self.events("listening"))[0]["address"]

    def read_log(self):
        self.log += self.log_file.read()
        return self.log

    def events(self, name):
        entries = [json.loads(line) for line in self.read_log().split("\n")[:-1]]
        return [entry for entry in entries if entry["event"] == name]

    def metric(self, name):
        """The sum of the series whose names start with crossjoin_NAME."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        text = opener.open(f"http://{self.metrics_address}/metrics", timeout=10).read().decode()
        return sum(
            float(x.split()[-1]) for x in text.splitlines() if x.startswith("crossjoin_" + name)
        )

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.log_file.close()

    def restart(self):
        self.kill()
        self.start()

    def __exit__(self, *exception):
        self.kill()


class Cluster(contextlib.ExitStack):
    """A coordinator with one-thread workers."""

    def __init__(self, workers, *args):
        super().__init__()
        self.workers = [self.enter_context(Server("--threads", 1)) for _ in range(workers)]
        targets = ",".join(worker.address for worker in self.workers)
        self.coordinator = self.enter_context(Server("--workers", targets, *args))
        self.address = self.coordinator.address
