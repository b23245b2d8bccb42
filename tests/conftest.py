"""Whatever a test starts can be interrupted, and ends with the test."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

import pytest

# A shell starts a background job with SIGINT ignored, and children inherit that. A handler, in
# contrast, becomes the default action in each program that is started.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


def family_of(pid):
    children = []
    for listed in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            children += map(int, listed.read_text().split())
    return [pid, *(each for child in children for each in family_of(child))]


@pytest.fixture(autouse=True)
def end_what_it_started(monkeypatch):
    started, start = [], subprocess.Popen.__init__

    def record(process, *args, **options):
        start(process, *args, **options)
        started.append(process)

    monkeypatch.setattr(subprocess.Popen, "__init__", record)
    yield
    for process in started:
        if process.poll() is None:
            for pid in family_of(process.pid):
                with contextlib.suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            process.wait()
