"""What every solver shares: it builds a request, which then runs or is left with a server.

Each takes `time_limit` in seconds and `gap` as a fraction. Its status is "optimal" only when proved,
and otherwise "time_limit", "gap" or "sampled". `progress` is True to show it on standard error, or a callback.
On Ctrl-C, the KeyboardInterrupt has the best so far as its `result`, with the status "cancelled".
"""

import functools
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, ParamSpec, Protocol, TypeVar, runtime_checkable

from crossjoin._servers import Server, connect

Fields = dict[str, Any]
_Answer = TypeVar("_Answer")
_Arguments = ParamSpec("_Arguments")

HARD_SECONDS = 10


@dataclass(frozen=True)
class Progress:
    """The best objective so far and the bound on any other; None until they exist."""

    seconds: float
    objective: float | None
    bound: float | None
    fraction: float | None  # done, for a method that visits everything
    worst_case_seconds: float  # roughly, on one core, if nothing can be pruned; 0 if unknown


@runtime_checkable
class Cluster(Protocol):
    """Something other than a crossjoin server that can run a solve, such as crossjoin.ray.Ray."""

    def solve(self, request: Fields, progress: Callable[[Fields], None] | None) -> Fields: ...


Watcher = bool | Callable[[Progress], None]
Runner = Server | Cluster


def _show(progress: Progress) -> None:
    done = "" if progress.fraction is None else f"  {progress.fraction:.0%}"
    print(
        f"\r{progress.seconds:.1f} s{done}  best {progress.objective}  bound {progress.bound}\x1b[K",
        end="",
        file=sys.stderr,
        flush=True,
    )


@contextmanager
def reporting(progress: Watcher) -> Iterator[Callable[[Fields], None] | None]:
    """Gives the callback for the fields of each progress message, if any is wanted."""
    watcher = progress if callable(progress) else _show if progress else None

    def report(fields: Fields) -> None:
        fraction = fields["work"] / fields["total_work"] if fields["total_work"] else None
        if watcher:
            watcher(
                Progress(
                    fields["seconds"],
                    fields.get("objective"),
                    fields.get("bound"),
                    fraction,
                    fields["worst_case_seconds"],
                )
            )

    try:
        yield report if watcher else None
    finally:
        if watcher is _show:
            print(file=sys.stderr)


def with_status(result: Fields) -> Fields:
    return result | {"status": result["verdict"].removeprefix("VERDICT_").lower()}


def _warn_if_hard() -> Callable[[Progress], None]:
    warned = False

    def watch(now: Progress) -> None:
        nonlocal warned
        if now.seconds > HARD_SECONDS and not warned:
            warned = True
            warnings.warn(
                f"this problem is hard to prove: after {now.seconds:.0f} s the best is {now.objective} and the "
                f"bound {now.bound}. Pass time_limit= or gap= to stop sooner, or progress=True to watch. "
                "Ctrl-C keeps the best so far.",
                stacklevel=1,
            )

    return watch


@dataclass(frozen=True)
class Request(Generic[_Answer]):
    problem: Fields
    read: Callable[[Fields], _Answer]  # gets the result's fields, and its "status"
    time_limit: float | None
    gap: float
    progress: Watcher
    server: Runner
    legend: Callable[[], Fields] = dict  # for a detached job

    def message(self) -> Fields:
        return {"problem": self.problem, "time_limit_seconds": self.time_limit, "gap": self.gap}

    def run(self) -> _Answer:
        runner = self.server if isinstance(self.server, Cluster) else connect(self.server)
        endless = self.time_limit is None and not self.gap
        with reporting(self.progress or (endless and _warn_if_hard())) as report:
            try:
                result = runner.solve(self.message(), report)
            except KeyboardInterrupt as interrupt:
                best = vars(interrupt).pop("result", {})
                found = self.read(with_status(best)) if "solution" in best else None
                vars(interrupt)["result"] = found
                raise
        return self.read(with_status(result))


def solver(build: Callable[_Arguments, Request[_Answer]]) -> Callable[_Arguments, _Answer]:
    """Makes a function that builds a request run it too. Its attribute `request` only builds."""

    @functools.wraps(build, assigned=("__module__", "__name__", "__qualname__", "__doc__"))
    def run(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Answer:
        return build(*args, **kwargs).run()

    vars(run)["request"] = build
    return run
