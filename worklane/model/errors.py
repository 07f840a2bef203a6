"""Each kind of refusal has its own error, and each message says what to do about it."""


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
