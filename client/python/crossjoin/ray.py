"""Spaces and solves on a Ray cluster. Needs the "ray" extra, and crossjoin on every node."""

import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import ray

from crossjoin import _native
from crossjoin._requests import Fields
from crossjoin._rows import Block
from crossjoin._spaces import Rows

_Value = TypeVar("_Value")


def dataset(space: Rows, parts: int = 64, block_bytes: int = 16 << 20) -> Any:
    """A Ray Dataset whose column "row" holds the rows as indices, made where they are used.

    Each of the `parts` is a range of ranks. The space must have rows of one size.
    """

    def generate(batch: dict[str, Any]) -> Iterator[dict[str, Block]]:
        for part in batch["id"]:
            for block in space.shard(part, parts).blocks(block_bytes):
                yield {"row": block}

    return ray.data.range(parts, override_num_blocks=parts).map_batches(generate, batch_size=None)


_prepared: dict[str, _native.Shards] = {}  # in a Ray worker: the problem of its latest solve


def _run_task(solve_id: str, problem: list[Any], task: bytes) -> bytes:
    if solve_id not in _prepared:
        _prepared.clear()
        _prepared[solve_id] = _native.Shards(ray.get(problem[0]))
    return _prepared[solve_id].run(task)


@dataclass(frozen=True)
class Ray:
    """Pass this as the `server` of any solver, or of `reduce` or `best`, and its shards run as Ray tasks.

    They are split, run and merged by the server's own code, so the answer is the same. Ray runs a
    task again, up to `max_retries` times, if its worker dies.
    """

    max_retries: int = 10

    def cpus(self) -> int:
        return int(ray.cluster_resources().get("CPU", 0)) if ray.is_initialized() else 0

    def map(self, function: Callable[[Any], _Value], parts: Sequence[Any]) -> list[_Value]:
        remote = ray.remote(max_retries=self.max_retries)(function)
        tasks = [remote.remote(part) for part in parts]
        try:
            return list(ray.get(tasks))
        except BaseException:
            for task in tasks:
                ray.cancel(task)
            raise

    def solve(self, request: Fields, progress: Callable[[Fields], None] | None) -> Fields:
        start = time.monotonic()
        run = _native.SolveRun.start(
            _native.Shards(request["problem"]), request | {"problem": None}
        )
        solve_id = uuid.uuid4().hex
        problem = [ray.put(request["problem"])]  # in a list, it is fetched only on demand
        remote = ray.remote(max_retries=self.max_retries)(_run_task)
        at_once = 16 + 4 * self.cpus()

        def drive(limit: float | None) -> None:
            waiting: deque[Callable[[], bytes]] = deque()  # a task is large once it is made
            running: deque[Any] = deque()
            try:
                while not run.finished and (limit is None or time.monotonic() - start < limit):
                    waiting.extend(iter(run.next, None))
                    while waiting and len(running) < at_once:
                        running.append(remote.remote(solve_id, problem, waiting.popleft()()))
                    if ray.wait([running[0]], timeout=0.1)[0]:
                        run.merge(ray.get(running.popleft()))
                    if progress:
                        progress(run.progress() | {"seconds": time.monotonic() - start})
            finally:
                for task in running:
                    ray.cancel(task)

        try:
            drive(request["time_limit_seconds"])
        except KeyboardInterrupt as interrupt:
            run.end_search()
            stopped = {"verdict": "VERDICT_CANCELLED", "seconds": time.monotonic() - start}
            vars(interrupt)["result"] = run.conclude() | stopped
            raise
        if run.end_search():
            drive(None)
        return run.conclude() | {"seconds": time.monotonic() - start}
