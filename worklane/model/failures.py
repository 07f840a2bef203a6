"""Error classes: the word for a failure that decides whether it is retried."""

import re
from contextlib import suppress
from datetime import datetime

from worklane.model import clients
from worklane.model.errors import InvalidInput, StorageError, WorklaneError
from worklane.model.tables import plain_key
from worklane.model.text import quoted
from worklane.model.times import Duration, retry_after_seconds

RETRIED = ("network", "rate_limit", "unavailable")
NOT_RETRIED = ("validation", "policy_denied", "misconfigured", "unclassified")

# The attribute in which a replayed exception carries the Failure that it first counted as.
RECORDED = "_worklane_failure"


def error_class(value: object, what: str = "error_class") -> str:
    word = plain_key(value)
    if not isinstance(value, str) or not re.fullmatch(r"[a-z0-9_.]{1,64}", word):
        raise InvalidInput(
            f"{what} cannot be {quoted(value)}: use one word of at most 64 letters, digits and "
            f"underscores, such as {', '.join(RETRIED + NOT_RETRIED[:3])}"
        )
    return word


class Failure(WorklaneError):
    """Raise this from tracked work to say what class of failure it met."""

    def __init__(
        self, error_class: str, message: str = "", retry_after: Duration | datetime | None = None
    ) -> None:
        super().__init__(error_class, message, retry_after)
        self.error_class = error_class
        self.message = message
        self.retry_after = retry_after

    def __str__(self) -> str:
        return str(self.message or self.error_class)


def usable_retry_after(failure: Failure) -> Duration | datetime | None:
    """None for one that cannot be read: a server's bad header must not hide the failure."""
    with suppress(InvalidInput):
        if failure.retry_after is not None:
            retry_after_seconds(failure.retry_after, 0)
            return failure.retry_after
    return None


def classify(error: BaseException) -> Failure:
    """What to record for an exception. Whatever the exception holds, this does not raise."""
    error = vars(error).get(RECORDED, error)
    if isinstance(error, Failure):
        try:
            return Failure(error_class(error.error_class), _text(error), error.retry_after)
        except (InvalidInput, AttributeError):  # a subclass may have set none of the fields
            return Failure("unclassified", _text(error))
    description = f"{type(error).__name__}: {_text(error)}".removesuffix(": ")
    if isinstance(error, InvalidInput | StorageError):
        return Failure(
            "validation" if isinstance(error, InvalidInput) else "unavailable", description
        )
    passing, retry_after = clients.diagnose(error)
    return Failure(passing or "unclassified", description, retry_after)


def _text(error: BaseException) -> str:
    try:
        return str(error)
    except Exception:
        return "(its message could not be read)"
