"""Defines the filter that lists, counts, exports and bulk actions share, and reads it as given."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple, TypedDict

from worklane.model import failures
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.output.text import quoted, suggestion
from worklane.model.status import Source, Status, parse_filter

Time = str | float | date | timedelta

_MOST_VALUES = 50  # of one filter, as each value is one more part of the query
_EARLIEST_EPOCH = 1e9  # in 2001. A smaller number was probably meant as a duration


class Filters(TypedDict, total=False):
    """The filters as a caller gives them. None means that one is left out."""

    status: str | Iterable[str] | None
    source: str | Iterable[str] | None
    task: str | Iterable[str] | None
    key: str | Iterable[str] | None
    error_class: str | Iterable[str] | None
    parent: str | None
    since: Time | None
    until: Time | None


DEFAULT_WINDOW = "15m"  # over which the rates and durations of a task are taken
NAMES = tuple(Filters.__annotations__)


class WorkFilter(NamedTuple):
    """An item matches if it passes every field that is set. One of a field's values is enough.

    `since` and `until` test when the item got its present status, or with `by_creation`, when it
    was created. The first is inclusive, and the second is not.
    """

    statuses: tuple[Status, ...] = ()
    sources: tuple[Source, ...] = ()
    tasks: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    error_classes: tuple[str, ...] = ()
    parent_id: str | None = None
    since: float | None = None
    until: float | None = None
    by_creation: bool = False

    @property
    def by_status_time(self) -> bool:
        return not self.by_creation and (self.since, self.until) != (None, None)


def parse(given: Mapping[str, Any], now: Callable[[], float]) -> WorkFilter:
    """Check the filters. Any may be a list, as a repeated flag or query name gives one.

    `parent_id` is as it was given, so it may be only the start of an id.
    """
    for name in given:
        if name not in NAMES:
            raise InvalidInput(f"no filter is called {quoted(name)}: {suggestion(name, NAMES)}")
    since, until = (_instant(_one(given, name), name, now) for name in ("since", "until"))
    if since is not None and until is not None and since > until:
        raise InvalidInput("since is later than until, so nothing can match: swap them")
    return WorkFilter(
        tuple(parse_filter(Status, given.get("status"), "status")),
        tuple(parse_filter(Source, given.get("source"), "source")),
        _names(given, "task"),
        _names(given, "key"),
        _distinct(_classes(given.get("error_class")), "error_class"),
        values.optional_name(_one(given, "parent"), "parent"),
        since,
        until,
    )


def listed(given: object) -> list[Any]:
    """The values of one filter, whether it was given none, one or several."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes):
        return list(values.batch(given))
    return [] if given is None else [given]


def _names(given: Mapping[str, Any], what: str) -> tuple[str, ...]:
    return _distinct((values.name(name, what) for name in listed(given.get(what))), what)


def _classes(given: object) -> Iterator[str]:
    for each in listed(given):
        words = values.name(each, "error_class").split(",") if isinstance(each, str) else [each]
        yield from map(failures.error_class, words)


def _distinct(names: Iterable[str], what: str) -> tuple[str, ...]:
    if len(distinct := tuple(dict.fromkeys(names))) > _MOST_VALUES:
        raise InvalidInput(f"{what} is over the limit of {_MOST_VALUES} values")
    return distinct


def _one(given: Mapping[str, Any], what: str) -> Any:
    if len(found := listed(given.get(what))) > 1:
        raise InvalidInput(f"{what} is given {len(found)} times: give it once")
    return found[0] if found else None


def _instant(given: object, what: str, now: Callable[[], float]) -> float | None:
    match given:
        case None:
            return None
        case str():
            from worklane.model.input.instants import parse_time  # it is slow to import

            return parse_time(values.name(given, what), what, now())
        case timedelta() if given >= timedelta():
            return now() - given.total_seconds()
        case date() if 1 < given.year < 9999:
            moment = given if isinstance(given, datetime) else datetime.combine(given, time())
            return moment.timestamp()
        case int() | float() if _EARLIEST_EPOCH <= given < 100 * _EARLIEST_EPOCH:
            return float(given)
    raise InvalidInput(
        f'{what} cannot be {quoted(given)}: give text such as "2h", a datetime, '
        "a timedelta before now, or seconds since the epoch"
    )
