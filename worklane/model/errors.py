"""Defines worklane's errors, with the exit status and HTTP status of each.

Each kind of refusal has its own error, and each message should say what to do about it.
"""

from typing import NamedTuple


class WorklaneError(Exception):
    """The base of every error that worklane raises."""


class StorageError(WorklaneError):
    """The ledger could not be opened, read or written."""


class Locked(StorageError):
    """The database answers, but another client's lock outlasted `storage.busy_timeout`."""


class Unreachable(StorageError):
    """The server gave no answer within `storage.busy_timeout`, or it cannot take writes."""


class InvalidInput(WorklaneError, ValueError):
    """An argument, a setting or a line of input is wrong. Nothing was changed."""


class NotFound(WorklaneError, LookupError):
    """The ledger holds no such item."""


class NotAllowed(WorklaneError):
    """The item's status does not allow this."""


class WaitAnswered(NotAllowed):
    """An earlier reply has already answered this wait."""


class WaitOver(NotAllowed):
    """The wait ended without a reply: it timed out, or was cancelled or resumed."""


class LeaseLost(WorklaneError):
    """The token no longer holds the item. Stop working on it."""


class UnreadableValue(WorklaneError):
    """A stored value cannot be rebuilt here, as when its class has gone. It is still stored."""


class ErrorKind(NamedTuple):
    """An error's name in JSON, its exit status in the CLI, and its status in the HTTP API."""

    name: str
    exit_status: int
    http_status: int


UNEXPECTED = ErrorKind("unexpected", 1, 500)

# The first match applies, so a subclass must come before its base.
KINDS: dict[type[Exception], ErrorKind] = {
    StorageError: ErrorKind("storage", 1, 503),
    InvalidInput: ErrorKind("invalid_input", 2, 400),
    NotFound: ErrorKind("not_found", 3, 404),
    WaitAnswered: ErrorKind("wait_answered", 4, 409),
    WaitOver: ErrorKind("wait_over", 4, 409),
    NotAllowed: ErrorKind("not_allowed", 4, 409),
    LeaseLost: ErrorKind("lease_lost", 5, 409),
}


def kind_of(error: BaseException) -> ErrorKind:
    return next((kind for cls, kind in KINDS.items() if isinstance(error, cls)), UNEXPECTED)
