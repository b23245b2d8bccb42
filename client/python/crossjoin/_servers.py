"""Where the work runs. These are plain settings, so they pickle; connections are made on demand."""

import ctypes
import os
import threading
from dataclasses import dataclass
from typing import Any

from crossjoin import _native
from crossjoin._errors import CrossjoinError

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Embedded:
    """The server's solvers inside this process. With `threads` 0, it uses every CPU."""

    threads: int = 0
    device: str = "auto"


@dataclass(frozen=True)
class Remote:
    """A server at HOST:PORT. Its token comes from `token_file`, or else $CROSSJOIN_TOKEN."""

    address: str
    tls: bool = False
    tls_ca: Path = ""
    tls_cert: Path = ""
    tls_key: Path = ""
    tls_name: str = ""
    token_file: Path = ""
    reconnect: float = 30

    def _connect(self) -> _native.Remote:
        files = (self.tls_ca, self.tls_cert, self.tls_key, self.token_file)
        ca, cert, key, token = (os.fspath(file) for file in files)
        return _native.Remote.connect(
            self.address, self.tls, ca, cert, key, self.tls_name, token, self.reconnect
        )


Server = Embedded | Remote | str | None


class _Connections:
    """One for each server. Threads do not follow a fork, so a child makes its own."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._embedded: dict[Embedded, _native.Embedded] = {}
        self._remote: dict[Remote, _native.Remote] = {}
        self._grpc_runs = False
        self._orphaned = False
        os.register_at_fork(
            before=self._close,
            after_in_parent=lambda: self._lock.release(),
            after_in_child=self._adopt,
        )

    def embedded(self, server: Embedded) -> _native.Embedded:
        with self._lock:
            if server not in self._embedded:
                self._embedded[server] = _native.Embedded.start(server.threads, server.device)
            return self._embedded[server]

    def remote(self, server: Remote | str) -> _native.Remote:
        key = Remote(server) if isinstance(server, str) else server
        if self._orphaned:
            raise CrossjoinError(
                "this process was forked during a call to a server, so it cannot reach one; "
                "use the 'spawn' start method"
            )
        with self._lock:
            self._grpc_runs = True
            if key not in self._remote:
                self._remote[key] = key._connect()
            return self._remote[key]

    def _close(self) -> None:
        """gRPC works in a child only if it had shut down."""
        self._lock.acquire()
        self._remote.clear()
        self._grpc_runs = self._grpc_runs and not _native.quiesce()

    def _adopt(self) -> None:
        # The parent's runtimes must never be destroyed here: that would wait for their threads.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._embedded))
        self._embedded = {}
        self._orphaned = self._grpc_runs
        self._lock = threading.RLock()


_connections = _Connections()


def connect(server: Server) -> _native.Embedded | _native.Remote:
    server = server or _native.default_server() or Embedded()
    return (
        _connections.embedded(server)
        if isinstance(server, Embedded)
        else _connections.remote(server)
    )


def remote_source(server: Embedded | Remote | str, space: dict[str, Any]) -> _native.Source | None:
    """None for an embedded server, since spaces need none."""
    return None if isinstance(server, Embedded) else _connections.remote(server).source(space)
