"""The real host code and PTX on the emulator; and the emulator itself, by planted faults."""

import json
import os
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

from harness import BIN, Server, solve, wait_until

EMULATED = BIN.parent / "emulated"
TRANSLATE = [sys.executable, "-B", Path(__file__).parent / "ptx/translate.py"]

pytestmark = pytest.mark.skipif(not EMULATED.exists(), reason="built without nvcc")


def machine(**settings):
    return os.environ | {f"CROSSJOIN_EMULATOR_{k.upper()}": str(v) for k, v in settings.items()}


def emulate(program, *args, **settings):
    line = [EMULATED / program, *map(str, args)]
    return subprocess.run(
        line, env=machine(**settings), capture_output=True, text=True, timeout=200
    )


def calls_in(trace):
    """Each as its name, its device, and its bytes or blocks."""
    calls = map(str.split, trace.read_text().split("\n")[:-1])
    return [(name, int(device), int(amount)) for name, device, amount in calls]


def clustering(folder, points, dimensions, *flags):
    rng = random.Random(points)
    centres = [[rng.gauss(0, 1.5) for _ in range(dimensions)] for _ in range(5)]
    rows = ([f"{rng.gauss(x, 1):.5f}" for x in centres[at % 5]] for at in range(points))
    path = folder / "points.csv"
    path.write_text("\n".join(map(",".join, rows)))
    return ["kmedoids", path, *flags]


def answer(found):
    return found["status"], found["cost"], found["medoids"]


@pytest.mark.parametrize("age", ["oldest", "newest"])
def test_parity_with_the_cpu(age):
    done = emulate("kernels_test", "--gtest_filter=*/Real", modules=EMULATED / f"{age}.so")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "SKIPPED" not in done.stdout and re.search(r"PASSED  \] [1-9]", done.stdout)


@pytest.mark.parametrize(
    ("points", "dimensions", "flags", "kernel"),
    [
        (130, 3, "-k 3 --method exhaustive", "MinPlusKernel"),
        (66, 2, "-k 3 --method exhaustive --include 1,5", "MinPlusKernel"),
        (1100, 16, "-k 5", "FloatSavingsKernel"),
    ],
)
def test_the_command_gives_the_cpus_answer(tmp_path, points, dimensions, flags, kernel):
    job = clustering(tmp_path, points, dimensions, *flags.split(), "--threads", 1)
    done = emulate("crossjoin", *job, "--json", "--device", "cuda", trace=tmp_path / "trace")
    assert done.returncode == 0, done.stderr
    assert answer(json.loads(done.stdout)) == answer(solve(*job, "--device", "cpu"))
    assert [name for name, _, _ in calls_in(tmp_path / "trace")].count(kernel) > 1  # past its check


def test_a_failure_of_each_call_gives_the_answer_or_an_error(tmp_path):
    job = clustering(tmp_path, 30, 2, "-k", 3, "--method", "exhaustive", "--threads", 1)
    expected = answer(solve(*job, "--device", "cpu"))
    job += ["--json", "--device", "cuda"]
    emulate("crossjoin", *job, trace=tmp_path / "trace")
    outcomes = set()
    for call in range(1, len(calls_in(tmp_path / "trace")) + 1):
        done = emulate("crossjoin", *job, fail=call)
        outcomes.add(done.returncode == 0)
        if done.returncode == 0:
            assert answer(json.loads(done.stdout)) == expected, call
        else:
            assert done.returncode in (1, 2) and "emulated" in done.stderr, (call, done.stderr)
            assert "the driver has" not in done.stderr, call
    assert outcomes == {False, True}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"driver": 11040}, "the driver has CUDA 11"),
        ({"devices": 0}, "no GPU is emulated"),
        ({"memory": 1000}, "out of memory"),
    ],
)
def test_an_unusable_gpu_is_named_or_passed_over(tmp_path, settings, cause):
    job = clustering(tmp_path, 30, 2, "-k", 3)
    assert cause in emulate("crossjoin", *job, "--device", "cuda", **settings).stderr
    assert emulate("crossjoin", *job, "--device", "auto", **settings).returncode == 0


def test_a_server_on_two_gpus_loses_one_midway(tmp_path):
    job = clustering(tmp_path, 150, 3, "-k", 3, "--method", "exhaustive")
    expected = answer(solve(*job, "--device", "cpu"))
    trace = tmp_path / "trace"
    flags = ["--threads", 1, "--device", "cuda"]
    with Server(*flags, folder=EMULATED, env=machine(devices=2, trace=trace)) as server:
        assert server.metric("devices") == 2
        checks = sum(device == 1 for _, device, _ in calls_in(trace))
    with Server(*flags, folder=EMULATED, env=machine(devices=2, lose=checks + 12)) as server:
        assert server.metric("devices") == 2
        for _ in range(20):  # the scheduler need not give this GPU a share of each job
            assert answer(solve(*job, "--server", server.address)) == expected
            if server.metric("device_failures") > 0:
                break
        wait_until(lambda: server.metric("devices") == 1)
        assert answer(solve(*job, "--server", server.address)) == expected


def plant(folder, kernel, pattern, replacement, occurrence=0):
    """Translates one kernel with one instruction changed."""
    entries = re.split(r"(?=\.entry )", (EMULATED / "newest.ptx").read_text())
    entry = next(each for each in entries if re.match(rf"\.entry \S*\d{kernel}Kernel", each))
    found = list(re.finditer(pattern, entry))[occurrence]
    mutant = entry[: found.start()] + found.expand(replacement) + entry[found.end() :]
    (folder / "mutant.ptx").write_text(mutant)
    line = [*TRANSLATE, folder / "mutant.ptx", folder / "mutant.so"]
    return subprocess.run(line, capture_output=True, text=True)


BARRIER = r"bar\.sync\s+0;"


@pytest.mark.parametrize(
    ("fault", "test", "report"),
    [
        (("MinPlus", BARRIER, "", 0), "Survivors", "shared memory"),
        (("MinPlus", BARRIER, "", 1), "Survivors", "a race in shared memory"),
        (("Savings", BARRIER, "", 2), "Savings", "a race in shared memory"),
        (("Minima", r"st\.shared\.u32[^;]*;", ""), "Survivors", "never written"),
        (("Minima", r"st\.global\.u32[^;]*;", "", -2), "Survivors", "never written"),
        (("Distances", r"setp\.ge\.u32", "setp.gt.u32"), "Distances", "out of bounds"),
        (("Expand", r"(st\.global\.u64\s+\[%rd\d+)\]", r"\1+4]"), "Expands", "misaligned"),
        (("MinPlus", r"atom\.global\.min", "atom.global.max"), "Survivors", "FAILED"),
        (("MinPlus", r"shfl\.sync\.down", "shfl.sync.idx"), "Survivors", "FAILED"),
    ],
)
def test_a_planted_fault_is_caught(tmp_path, fault, test, report):
    assert plant(tmp_path, *fault).returncode == 0
    modules = f"{tmp_path / 'mutant.so'}:{EMULATED / 'newest.so'}"
    done = emulate("kernels_test", f"--gtest_filter=*{test}*/Real", modules=modules)
    assert done.returncode != 0 and report in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("instruction", "why"),
    [
        ("mul.f32", "may fuse"),
        ("mul.rn.ftz.f32", "an unknown modifier"),
        ("ex2.f32", "an unknown instruction"),
    ],
)
def test_the_translator_refuses_what_it_does_not_know(tmp_path, instruction, why):
    done = plant(tmp_path, "FloatSavings", r"mul\.rn\.f32", instruction)
    assert done.returncode != 0 and re.search(rf"line \d+: .*`{instruction} .*{why}", done.stderr)
