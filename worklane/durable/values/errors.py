"""Stores a step's error as JSON, and rebuilds the same error for a replay.

Nothing is imported because the ledger names it: only classes that are already loaded are used.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from types import MemberDescriptorType
from typing import Any

from worklane.durable.journal import Step
from worklane.durable.replay.compensation import error_chain
from worklane.durable.values import futures, plain, responses
from worklane.model import failures
from worklane.model.errors import InvalidInput, WorklaneError
from worklane.model.failures import Failure
from worklane.model.input import values
from worklane.model.output import redaction
from worklane.model.typed import classes

MAX_ATTRIBUTE = 64 * 1024  # characters of JSON
_MAX_SMALL_ATTRIBUTE = 500  # if the error is too large with all of its attributes
_MAX_ERRORS = 100  # in one chain or group
_UNSET = object()
_STAND_IN = "_worklane_stand_in"  # marks the classes that this module creates
_NOT_ATTRIBUTES = {"__weakref__", "__dict__", "__suppress_context__", failures.RECORDED}


def strip(error: BaseException) -> None:
    """Remove credentials from the error in place, so that the handler sees what a replay will."""
    pending, seen = [error], set()
    while pending:
        for link in (link for link in error_chain(pending.pop()) if id(link) not in seen):
            seen.add(id(link))
            for field, old in {"args": link.args, **_attributes(link)}.items():
                inside = old if type(old) in (list, tuple) else [old]
                inside = [futures.error_in(each) for each in inside] + [*inside]
                pending += [each for each in inside if isinstance(each, BaseException)]
                with suppress(Exception):  # the attribute is read-only, or cannot be compared
                    if (new := redaction.within(old, field)) != old:
                        object.__setattr__(link, field, new)


def capture(error: BaseException) -> dict[str, Any]:
    """JSON from which `rebuild` makes the same error. Call `strip` first."""
    for max_attribute in MAX_ATTRIBUTE, _MAX_SMALL_ATTRIBUTE:
        with suppress(InvalidInput, RecursionError):
            captured = _Capture(max_attribute).error(error)
            stored: dict[str, Any] = values.json_value(captured, "the error")
            return stored
    return _outline(error)


def _outline(error: BaseException) -> dict[str, Any]:
    """The part of an error that can always be stored: its types, its text and its error class."""
    kinds = _lineage(type(error))
    return {"types": kinds, "text": _as_text(error), "classified": _classified(error)}


def _lineage(kind: type) -> list[list[str]]:
    return [[each.__module__, each.__qualname__] for each in kind.__mro__[:-1]]


def _classified(error: BaseException) -> list[Any]:
    """The error's class and its Retry-After, as JSON."""
    failure = failures.classify(error)
    return [failure.error_class, plain.dump(failures.usable_retry_after(failure), lambda _: None)]


class _Capture:
    """Captures an error, and the errors that it refers to."""

    def __init__(self, max_attribute: int) -> None:
        self._max_attribute = max_attribute
        self._count = 0
        self._open: set[int] = set()  # the ids of the errors on the way here, to cut a cycle

    def error(self, error: BaseException) -> dict[str, Any]:
        if self._count > _MAX_ERRORS or id(error) in self._open:
            return _outline(error)
        self._count += 1
        self._open.add(id(error))
        try:
            return _outline(error) | self._details(error)
        finally:
            self._open.remove(id(error))

    def _details(self, error: BaseException) -> dict[str, Any]:
        stored: dict[str, Any] = {}
        # The cause comes first, so that its copies in the attributes cannot use up the count.
        if error.__cause__ is not None:
            stored["cause"] = self.error(error.__cause__)
        if responses.is_also_a_file(error):
            stored["body"] = responses.as_text(responses.read_and_rewind(error))
        if isinstance(error, BaseExceptionGroup):
            stored["message"] = redaction.text(error.message)
            stored["members"] = [*map(self.error, _members_to_keep(error.exceptions))]
        else:
            stored["args"] = [next(self._dumped(each), _as_text(each)) for each in error.args]
        stored["attributes"] = {
            name: found
            for name, value in _attributes(error).items()
            for found in self._dumped(value)
        }
        # pydantic's ValidationError keeps its state outside its attributes.
        if hasattr(type(error), "from_exception_data"):
            invalid: Any = error
            stored["title"] = invalid.title
            stored["faults"] = [
                {"input": None}
                | {
                    name: found
                    for name, value in fault.items()
                    for found in self._dumped(redaction.within(value))
                }
                for fault in invalid.errors()[:_MAX_ERRORS]
            ]
        return stored

    def _dumped(self, value: Any) -> Iterator[Any]:
        """Yield the value as JSON, or nothing if it cannot be stored."""
        with suppress(Exception):
            found = plain.dump(value, self._special)
            if len(values.dump_json(found)) <= self._max_attribute:
                return iter([found])
        return iter([])

    def _special(self, value: Any) -> Any:
        if isinstance(value, BaseException):
            return plain.tagged("error", self.error(value))
        return futures.dump(value, self._special) or responses.dump(value)


def _members_to_keep(members: Sequence[BaseException]) -> Sequence[BaseException]:
    """Cut a large group down, but keep a member of each type and error class.

    So a replay takes the same `except*` branches, and the rest of the group is retried alike.
    """
    if len(members) <= _MAX_ERRORS:
        return members
    first_of_kind: dict[tuple[type, str], int] = {}
    for place, member in enumerate(members):
        first_of_kind.setdefault((type(member), failures.classify(member).error_class), place)
    kept = list(dict.fromkeys([*first_of_kind.values(), *range(_MAX_ERRORS)]))[:_MAX_ERRORS]
    return [members[place] for place in sorted(kept)]


def _as_text(value: Any) -> Any:
    """The text to store in place of an argument that cannot be stored."""
    return values.prose(redaction.text(failures.text_of(value)))


def _attributes(error: BaseException) -> dict[str, Any]:
    """The attributes in the error's `__dict__`, its slots, and the fields of built-in classes."""
    found = {}
    for kind in type(error).__mro__:
        built_in = kind.__module__ == "builtins"
        for name, member in vars(kind).items() if kind is not BaseExceptionGroup else ():
            value = (
                getattr(error, name, None) if isinstance(member, MemberDescriptorType) else _UNSET
            )
            # Skip a built-in field that is None: setting it to None would change the error's text.
            if value is not _UNSET and not (built_in and value is None):
                found[name] = value
    return {n: value for n, value in (found | vars(error)).items() if n not in _NOT_ATTRIBUTES}


def replayed(failed: Step) -> BaseException:
    """Rebuild a failed step's error. It is classified as it was the first time."""
    failure = Failure(
        str(failed.get("error_class")), str(failed.get("error")), failed.get("retry_after")
    )
    error = rebuild(failed.raised or _from_format_1(failed, failure))
    # `rebuild` goes by the default policy, and the journal by the item's. Format 1 has only this.
    error_class, retry_after = _classified(error)
    lost_retry_after = retry_after is None and failure.retry_after is not None
    if (error_class != failure.error_class or lost_retry_after) and not isinstance(error, Failure):
        vars(error)[failures.RECORDED] = failure
    return error


def _from_format_1(failed: Step, failure: Failure) -> dict[str, Any]:
    """What `capture` would give, for an entry of format 1, which has only a class and a message."""
    module, name = failed.get("type") or ("", "")
    kind = _find_class(module, name) or Failure
    if issubclass(kind, Failure):
        fields = {
            "error_class": failure.error_class,
            "message": failure.message,
            "retry_after": None,
        }
        stored = {"text": str(failure), "args": list(fields.values()), "attributes": fields}
    else:
        stored = {"text": failure.message.removeprefix(kind.__name__).removeprefix(": ")}
    return {"types": [[module, name], [kind.__module__, kind.__qualname__]], **stored}


def rebuild(stored: dict[str, Any]) -> BaseException:
    """Rebuild a captured error.

    If its class is gone or cannot be built, use a stand-in with the same name, derived from the
    nearest base class that works.
    """
    for place, (module, name) in enumerate([*stored["types"], ("builtins", "Exception")]):
        if kind := _find_class(module, name):
            if _lineage(kind) != (lineage := stored["types"][place:]):
                # A library may give a private subclass the name of its public base.
                alike = classes.named(module, name, kind)
                kind = next((each for each in alike if _lineage(each) == lineage), kind)
            with suppress(Exception):
                return _keep_class(_make(kind, stored, renamed=place > 0), stored)
    raise AssertionError("an Exception can always be made")


def _keep_class(error: BaseException, stored: dict[str, Any]) -> BaseException:
    """Give the error its first class, if that came from something that could not be stored.

    Causes and members need this too, as a handler may raise one of them or split their group.
    """
    if "classified" in stored and stored["classified"] != _classified(error):
        error_class, retry_after = _load(stored["classified"])
        message = failures.classify(error).message
        vars(error)[failures.RECORDED] = Failure(error_class, message, retry_after)
    return error


def _make(kind: Any, stored: dict[str, Any], renamed: bool) -> BaseException:
    build = (
        _build_validation_error
        if "faults" in stored and hasattr(kind, "from_exception_data")
        else _build
    )
    error: BaseException = build(kind, stored)
    if renamed or failures.text_of(error) != stored["text"]:
        # The class is gone, or its text depends on something that was not stored. Make a subclass
        # with the original name and text.
        module, name = stored["types"][0]
        own = {"__str__": lambda _: stored["text"], "__module__": module, "__qualname__": name}
        with suppress(TypeError):  # a class that allows no subclass
            error = build(type(name.rpartition(".")[2], (kind,), {**own, _STAND_IN: True}), stored)
    return error


def _load(stored: Any) -> Any:
    readers = {"error": rebuild, "future": lambda future: futures.load(_load(future))}
    return plain.load(stored, readers | responses.READERS)


def _build_validation_error(kind: Any, stored: dict[str, Any]) -> Any:
    """Rebuild a pydantic `ValidationError`."""

    def is_built_in(fault: dict[str, Any]) -> bool:
        with suppress(Exception):
            [made] = kind.from_exception_data("", [fault]).errors()
            return bool(made["msg"] == fault["msg"])
        return False

    custom = sys.modules["pydantic_core"].PydanticCustomError
    faults = [
        fault if is_built_in(fault) else {**fault, "type": custom(fault["type"], fault["msg"])}
        for fault in map(_load, stored["faults"])
    ]
    return kind.from_exception_data(stored["title"], faults)


def _build(kind: Any, stored: dict[str, Any]) -> Any:
    """Build the error without its own `__new__` and `__init__`, whose parameters we cannot know."""
    base = next(each for each in kind.__mro__ if each.__module__ == "builtins")
    if issubclass(kind, BaseExceptionGroup):
        error = BaseExceptionGroup.__new__(
            kind, stored["message"], [*map(rebuild, stored["members"])]
        )
    else:
        error = base.__new__(kind)
        BaseException.__init__(error, *_load(stored.get("args", [stored["text"]])))
    for name, value in stored.get("attributes", {}).items():
        with suppress(AttributeError, TypeError):
            object.__setattr__(error, name, _load(value))
    if "body" in stored and responses.is_also_a_file(error):
        responses.reopen(error, stored["body"].encode())
    if "cause" in stored:
        object.__setattr__(error, "__cause__", rebuild(stored["cause"]))
    return error


def _find_class(module: str, name: str) -> Any:
    if kind := classes.imported(module, name, BaseException):
        return kind
    if module.startswith("worklane."):  # our own classes may move between releases
        ours = (
            k for k in classes.subclasses(WorklaneError) if k.__module__.startswith("worklane.")
        )
        return next((k for k in ours if k.__qualname__ == name), None)
    # If several classes have this name, the handler may catch any of them. So derive from all.
    alike = [k for k in classes.named(module, name, BaseException) if _STAND_IN not in vars(k)]
    if len(alike) > 1:
        with suppress(TypeError):
            return type(
                alike[0].__name__,
                tuple(alike[-_MAX_ERRORS:]),
                {"__module__": module, _STAND_IN: True},
            )
    return alike[-1] if alike else None
