"""Where the work runs. These are plain settings, so they pickle; connections are made on demand."""

import os
import threading
from dataclasses import dataclass

from crossjoin import _native
from crossjoin._errors import CrossjoinError

Path = str | os.PathLike[str]


@dataclass(frozen=True)
class Embedded:
    """A server inside this process. With `threads` 0, it uses every CPU."""

    threads: int = 0
    device: str = "auto"

    def _connect(self) -> _native.Connection:
        return _native.Connection.embedded(self.threads, self.device)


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

    def _connect(self) -> _native.Connection:
        files = (self.tls_ca, self.tls_cert, self.tls_key, self.token_file)
        ca, cert, key, token = (os.fspath(file) for file in files)
        return _native.Connection.remote(
            self.address, self.tls, ca, cert, key, self.tls_name, token, self.reconnect
        )


Server = Embedded | Remote | str | None


class _Connections:
    """One connection for each server. They close before a fork, as their threads cannot follow."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._open: dict[Embedded | Remote, _native.Connection] = {}
        self._used = False
        self._orphaned = False
        os.register_at_fork(
            before=self._close, after_in_parent=self._lock.release, after_in_child=self._adopt
        )

    def get(self, server: Server) -> _native.Connection:
        server = server or os.environ.get("CROSSJOIN_SERVER") or Embedded()
        key = Remote(server) if isinstance(server, str) else server
        if self._orphaned:
            raise CrossjoinError(
                "this process was forked during a stream or a solve; use the 'spawn' start method"
            )
        with self._lock:
            self._used = True
            if key not in self._open:
                self._open[key] = key._connect()
            return self._open[key]

    def _close(self) -> None:
        self._lock.acquire()
        self._open.clear()
        self._used = self._used and not _native.quiesce()

    def _adopt(self) -> None:
        self._orphaned = self._used
        self._lock.release()


connect = _Connections().get
