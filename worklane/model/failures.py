"""Gives each failure an error class, the word that decides whether it is retried."""

import re
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime

from worklane.model import client_errors
from worklane.model.errors import InvalidInput, StorageError, WorklaneError
from worklane.model.input.tables import plain_key
from worklane.model.output.text import quoted
from worklane.model.times import Duration, retry_after_seconds

RETRIED = ("network", "rate_limit", "unavailable")
NOT_RETRIED = ("validation", "policy_denied", "misconfigured", "unclassified")

# A replayed exception has this attribute if it has lost what gave the original its class. It holds
# the Failure that the original was classified as.
RECORDED = "_worklane_failure"

_MAX_DEPTH = 50  # of causes and nested groups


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


def classify(error: BaseException, retried: Mapping[str, int] | None = None) -> Failure:
    """Return the `Failure` to record for an exception. This never raises.

    An exception group is retried only if each member would be, which is why this needs to know the
    classes that are `retried`, and how many attempts each gets.
    """
    retried = dict.fromkeys(RETRIED, 1) if retried is None else retried
    return _Classifier(retried).classify(error, _MAX_DEPTH)


class _Classifier:
    """Follows causes and group members. It visits each once, as they may repeat or form a cycle."""

    def __init__(self, retried: Mapping[str, int]) -> None:
        self._retried = retried
        self._found: dict[int, Failure] = {}

    def classify(self, error: BaseException, depth: int) -> Failure:
        if (key := id(error)) not in self._found:
            self._found[key] = own = _own_failure(error)
            if depth and RECORDED not in vars(error):
                if isinstance(error, BaseExceptionGroup) and not isinstance(error, Failure):
                    self._found[key] = self._of_group(own, error.exceptions, depth - 1)
                elif (cause := client_errors.cause_of(error)) is not None:
                    self._found[key] = self._with_cause(error, own, self.classify(cause, depth - 1))
        return self._found[key]

    def _of_group(self, own: Failure, errors: Sequence[BaseException], depth: int) -> Failure:
        members = [self.classify(error, depth) for error in errors]
        members.sort(key=_retry_after_or_zero, reverse=True)
        chosen = min(members, key=lambda member: self._retried.get(member.error_class, 0))
        after = (members[0] if chosen.error_class in self._retried else chosen).retry_after
        return Failure(chosen.error_class, f"{own.message}: {chosen.message}", after)

    def _with_cause(self, error: BaseException, own: Failure, cause: Failure) -> Failure:
        # A framework's wrapper may copy the status 429, but not the code that says "out of credit".
        hides_quota = (own.error_class, cause.error_class) == ("rate_limit", "policy_denied")
        if (own.error_class == "unclassified" or hides_quota) and not isinstance(error, Failure):
            return Failure(cause.error_class, own.message, cause.retry_after)
        if own.retry_after is None and own.error_class in self._retried:
            return Failure(own.error_class, own.message, cause.retry_after)
        return own


def _own_failure(error: BaseException) -> Failure:
    """What the error itself says, apart from its cause or its members."""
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
    found = retry_after = None
    with suppress(Exception):  # the error's attributes may be any objects
        found, retry_after = client_errors.diagnose(error)
    return Failure(found or "unclassified", description, retry_after)


def _retry_after_or_zero(failure: Failure) -> float:
    after = usable_retry_after(failure)
    return 0 if after is None else retry_after_seconds(after, time.time())


def text_of(error: object) -> str:
    try:
        return str(error)
    except Exception:
        return "(its message could not be read)"
