"""Gives each failure an error class, the word that decides whether it is retried."""

import re
import time
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime

from worklane.model import client_errors
from worklane.model.errors import InvalidInput, StorageError, WorklaneError
from worklane.model.input.tables import plain_key
from worklane.model.output.text import quoted
from worklane.model.times import Duration, retry_after_seconds

RETRIED = ("network", "rate_limit", "unavailable")
NOT_RETRIED = ("validation", "policy_denied", "misconfigured", "unclassified")

# A replayed exception has this attribute. It holds the Failure that the original was classified as.
RECORDED = "_worklane_failure"

_MAX_CAUSE_DEPTH = 12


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
    """The Retry-After, or None if it is unreadable: a bad header must not hide the failure."""
    with suppress(InvalidInput):
        if failure.retry_after is not None:
            retry_after_seconds(failure.retry_after, 0)
            return failure.retry_after
    return None


def classify(error: BaseException, retried: Collection[str] = RETRIED) -> Failure:
    """Return the `Failure` to record for an exception. This never raises.

    An exception group is retried only if each member would be, which is why this needs to know the
    classes that are `retried`.
    """
    return _classify(error, retried, _MAX_CAUSE_DEPTH)


def _classify(error: BaseException, retried: Collection[str], depth: int) -> Failure:
    error = vars(error).get(RECORDED, error)
    if isinstance(error, Failure):
        try:
            return Failure(error_class(error.error_class), text_of(error), error.retry_after)
        except (InvalidInput, AttributeError):  # a subclass may have set none of the fields
            return Failure("unclassified", text_of(error))
    description = f"{type(error).__name__}: {text_of(error)}".removesuffix(": ")
    if isinstance(error, InvalidInput | StorageError):
        return Failure(
            "validation" if isinstance(error, InvalidInput) else "unavailable", description
        )
    if isinstance(error, BaseExceptionGroup) and depth:
        members = [_classify(member, retried, depth - 1) for member in error.exceptions]
        final = next((each for each in members if each.error_class not in retried), None)
        chosen = final or max(members, key=_retry_after_or_zero)
        return Failure(chosen.error_class, f"{description}: {chosen.message}", chosen.retry_after)
    temporary, retry_after = client_errors.diagnose(error)
    if not temporary and depth and (cause := client_errors.cause_of(error)):
        of_cause = _classify(cause, retried, depth - 1)
        return Failure(of_cause.error_class, description, of_cause.retry_after)
    return Failure(temporary or "unclassified", description, retry_after)


def _retry_after_or_zero(failure: Failure) -> float:
    after = usable_retry_after(failure)
    return 0 if after is None else retry_after_seconds(after, time.time())


def text_of(error: object) -> str:
    try:
        return str(error)
    except Exception:
        return "(its message could not be read)"
