"""Solves that outlive this process."""

import functools
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from crossjoin import _native
from crossjoin._errors import CrossjoinError, InvalidRequestError
from crossjoin._reductions import Ranking, Tally, read_reduction
from crossjoin._requests import Fields, Watcher, reporting, with_status
from crossjoin._servers import Remote, connect
from crossjoin._solvers import Clustering, Packing

_Result = Clustering | Packing | Ranking | Tally


@dataclass(frozen=True)
class JobStatus:
    """`state` is "queued", "running", "done", "failed" or "cancelled". Times are Unix times."""

    id: str
    name: str
    state: str
    objective: float | None
    bound: float | None
    submitted: float
    expires: float | None
    durable: bool  # False if the job ends with its server
    error: str
    warning: str

    @staticmethod
    def of(job: Fields) -> "JobStatus":
        progress = job.get("progress", {})
        return JobStatus(
            job["id"],
            job["name"],
            job["state"].removeprefix("JOB_STATE_").lower(),
            progress.get("objective"),
            progress.get("bound"),
            job["submit_time"],
            job["expiry_time"] if job["done"] else None,
            job["durable"],
            job["error"],
            job["warning"],
        )


_READERS: dict[str, Callable[[Fields], _Result]] = {
    "kmedoids": Clustering.of,
    "knapsack": Packing.of,
    "best_rows": Ranking.of,
    "reduce": read_reduction,
}


def _client(server: Remote | str | None) -> _native.Jobs:
    connection = connect(server)
    if not isinstance(connection, _native.Remote):
        raise InvalidRequestError("detached jobs need a server: name one, or set CROSSJOIN_SERVER")
    return connection.jobs()


@dataclass(frozen=True)
class Job:
    """A handle, which any process can make again from the id."""

    id: str
    server: Remote | str | None = None

    def status(self) -> JobStatus:
        return JobStatus.of(_client(self.server).get(self.id))

    def result(self, progress: Watcher = False) -> _Result:
        """Waits for what the solver would have returned. Ctrl-C leaves the job running."""
        with reporting(progress) as report:
            whole = _client(self.server).wait(self.id, report)
        kind = whole["job"]["kind"]
        if kind not in _READERS:
            raise CrossjoinError(f"fetch the result of a {kind} job with `crossjoin jobs wait`")
        return _READERS[kind](with_status(whole["result"]) | {"legend": whole.get("legend")})

    def cancel(self) -> JobStatus:
        """Ends the job, which keeps its best so far."""
        return JobStatus.of(_client(self.server).cancel(self.id))

    def delete(self) -> None:
        _client(self.server).delete(self.id)


@dataclass(frozen=True)
class Jobs:
    """The detached jobs of a server. Iterating gives their statuses, the newest first."""

    server: Remote | str | None = None

    def submit(
        self,
        solver: Callable[..., _Result],
        /,
        *args: Any,
        name: str = "",
        request_id: str = "",
        **kwargs: Any,
    ) -> Job:
        """Leaves `solver(*args, **kwargs)` with the server; `kmedoids`, `knapsack` or a reduction.

        Submitting the same problem with the same `request_id` again gives the same job.
        """
        call = functools.partial(solver, *args, **kwargs)  # which undoes any partial within
        if not hasattr(call.func, "request"):
            raise TypeError(
                "the solver must be crossjoin.kmedoids, knapsack or a reduction such as best_rows"
            )
        request = call.func.request(*call.args, **call.keywords)
        fields = {"solve": request.message(), "legend": request.legend() or None}
        job = _client(self.server).submit(fields | {"name": name, "request_id": request_id})
        if not job["durable"]:
            warnings.warn("the server has no --state-dir, so the job ends with it", stacklevel=2)
        return Job(job["id"], self.server)

    def __getitem__(self, job_id: str) -> Job:
        return Job(job_id, self.server)

    def __iter__(self) -> Iterator[JobStatus]:
        token = ""
        while True:
            page = _client(self.server).page(token)
            yield from map(JobStatus.of, page["jobs"])
            token = page["next_page_token"]
            if not token:
                return
