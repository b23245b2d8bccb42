"""The exceptions that the package raises."""


class CrossjoinError(Exception):
    """Any failure that crossjoin reports."""


class InvalidRequestError(CrossjoinError, ValueError):
    """The arguments or the data are wrong, or past a stated limit."""


class ResourceError(CrossjoinError, MemoryError):
    """The server has no room for the job."""


class UnavailableError(CrossjoinError, ConnectionError):
    """The server cannot be reached, or refuses the credentials."""


def error_for(code: str, message: bytes) -> CrossjoinError:
    """The exception for a gRPC status. The native module calls this."""
    kinds: dict[str, type[CrossjoinError]] = {
        "INVALID_ARGUMENT": InvalidRequestError,
        "OUT_OF_RANGE": InvalidRequestError,
        "RESOURCE_EXHAUSTED": ResourceError,
        "UNAVAILABLE": UnavailableError,
        "UNAUTHENTICATED": UnavailableError,
    }
    return kinds.get(code, CrossjoinError)(message.decode(errors="replace"))
