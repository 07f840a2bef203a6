"""Each kind of refusal has its own error, and each message says what to do about it."""

from typing import NamedTuple


class WorklaneError(Exception):
    """The base of every error that worklane raises."""


class StorageError(WorklaneError):
    """The ledger could not be opened, read or written."""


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


class Kind(NamedTuple):
    """What an error is called in JSON, and the number that goes with it in each interface."""

    name: str
    exit_status: int
    http_status: int


UNEXPECTED = Kind("unexpected", 1, 500)

# The first that fits applies.
KINDS: dict[type[Exception], Kind] = {
    StorageError: Kind("storage", 1, 503),
    InvalidInput: Kind("invalid_input", 2, 400),
    NotFound: Kind("not_found", 3, 404),
    WaitAnswered: Kind("wait_answered", 4, 409),
    WaitOver: Kind("wait_over", 4, 409),
    NotAllowed: Kind("not_allowed", 4, 409),
    LeaseLost: Kind("lease_lost", 5, 409),
}


def kind_of(error: BaseException) -> Kind:
    return next((kind for cls, kind in KINDS.items() if isinstance(error, cls)), UNEXPECTED)
