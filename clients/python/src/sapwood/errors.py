"""What can go wrong. The classes are named after gRPC's status codes; see docs/api.md."""

import inspect
import warnings
from collections.abc import Iterable


class Error(Exception):
    """Its text is the server's message."""

    code = "UNKNOWN"


class InvalidArgument(Error, ValueError):
    code = "INVALID_ARGUMENT"


class NotFound(Error, LookupError):
    code = "NOT_FOUND"


class AlreadyExists(Error):
    code = "ALREADY_EXISTS"


class Aborted(Error):
    """The session is not at the expected revision."""

    code = "ABORTED"


class FailedPrecondition(Error):
    code = "FAILED_PRECONDITION"


class OutOfRange(Error):
    code = "OUT_OF_RANGE"


class ResourceExhausted(Error):
    code = "RESOURCE_EXHAUSTED"


class Unauthenticated(Error):
    code = "UNAUTHENTICATED"


class PermissionDenied(Error):
    code = "PERMISSION_DENIED"


class DeadlineExceeded(Error):
    code = "DEADLINE_EXCEEDED"


class Unavailable(Error):
    """No server answered, for as long as the client kept trying."""

    code = "UNAVAILABLE"


class ServerWarning(UserWarning):
    """Something that the server assumed or dropped, an option without effect, or a death."""


def error_for(code: str, message: str) -> Error:
    error = next((kind for kind in Error.__subclasses__() if kind.code == code), Error)(message)
    error.code = code
    return error


def warn(messages: Iterable[str]) -> None:
    """Reports at the line that called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, ServerWarning, stacklevel=level)
