"""Stores a finished future, such as the `last_attempt` of tenacity's `RetryError`."""

from concurrent.futures import Future
from typing import Any

from worklane.durable.values import plain
from worklane.model.output import redaction
from worklane.model.typed import classes


def error_in(value: object) -> BaseException | None:
    """The error with which a future ended. None for any other value."""
    return value.exception() if isinstance(value, Future) and _has_outcome(value) else None


def dump(value: object, special: plain.Hook) -> Any:
    """A hook for `plain.dump`: the tagged form of a finished future, or None for anything else."""
    if not isinstance(value, Future) or not _has_outcome(value):
        return None
    error = value.exception()
    stored = {
        "type": [type(value).__module__, type(value).__qualname__],
        "attributes": {n: each for n, each in vars(value).items() if not n.startswith("_")},
        **({"result": value.result()} if error is None else {"error": error}),
    }
    return plain.tagged("future", plain.dump(redaction.within(stored), special))


def load(stored: dict[str, Any]) -> Future[Any]:
    module, name = stored["type"]
    future: Future[Any] = object.__new__(classes.imported(module, name, Future) or Future)
    Future.__init__(future)
    vars(future).update(stored["attributes"])
    if "error" in stored:
        future.set_exception(stored["error"])
    else:
        future.set_result(stored["result"])
    return future


def _has_outcome(future: Future[Any]) -> bool:
    return future.done() and not future.cancelled()
