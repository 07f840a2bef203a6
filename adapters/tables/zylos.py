"""Records the Zylos agent's session, activity and health, from its activity monitor's files."""

import json
import math
import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from worklane.ledger.rules import claims
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.settings.mirror import normalise_status
from worklane.settings.zylos import ZylosSettings
from worklane.store import Store, Tx
from worklane.store.state import named_values

STALE_AFTER = 5.0

_MAX_FILE_BYTES = 1024 * 1024
_SPANS_KEPT = 50
_SAVE_EVERY = 4.0  # seconds for which an unchanged health may go unsaved

# In seconds. A doubt goes against health, so that no unreached message can end as done.
_LONGEST_GAP = {True: 6.0, False: 60.0}  # between two like readings of one span
_MARGINS = {True: (0.0, 1.0), False: (1.0, STALE_AFTER)}  # before and after a span
_OUTAGE_AFTER = 2.0  # an outage is dated back to no sooner than this after a sign of health


class _Span(NamedTuple):
    """A time in which the agent's health was seen, and did not change."""

    healthy: bool
    first: float
    last: float


class ZylosAgent:
    def __init__(self, settings: ZylosSettings) -> None:
        self._folder = settings.dir / "activity-monitor"
        self._owner = settings.owner
        self._recorded: tuple[str | None, float | None] = (None, None)
        self._spans: list[_Span] | None = None  # kept in the ledger, to outlast a restart
        self._known: list[_Span] = []  # those, and the last reading

    def follow(self, store: Store, now: float) -> None:
        status = _read_object(self._folder / "agent-status.json")
        checked_at, active_at, reading = _number(status.get("last_check")), None, None
        if checked_at is not None and abs(now - checked_at) <= STALE_AFTER:
            healthy = normalise_status(status.get("health", "ok")) == "ok"
            active_at = _active_at(status, checked_at)
            reading = _Span(healthy, checked_at, checked_at)
            if not healthy:
                # The agent has taken up nothing since its last activity, watched or not.
                silent_since = (active_at or math.inf) + _OUTAGE_AFTER
                reading, active_at = reading._replace(first=min(silent_since, checked_at)), None
        current = self._session(), active_at
        if current not in (self._recorded, (None, None)) or self._is_news(reading):
            self._spans = store.write(partial(self._record, *current, reading))
            self._recorded = current
        elif self._spans is None:
            self._spans = store.read(self._stored_spans)
        self._known = _extended(self._spans, reading) if reading else self._spans

    def was_healthy(self, at: float) -> bool | None:
        """Whether Zylos would have passed on a message at this time. None if nobody was looking."""
        for span in reversed(self._known):
            before, after = _MARGINS[span.healthy]
            if span.first - before <= at <= span.last + after:
                return span.healthy
        return None

    def _is_news(self, reading: _Span | None) -> bool:
        if reading is None or not self._spans:
            return reading is not None
        known = self._spans[-1]
        return known.healthy != reading.healthy or abs(reading.last - known.last) >= _SAVE_EVERY

    def _session(self) -> str | None:
        with suppress(InvalidInput):
            session = _read_object(self._folder / "foreground-session.json").get("session_id")
            return values.name(session, "session_id")
        return None

    def _record(
        self, session: str | None, active_at: float | None, reading: _Span | None, tx: Tx
    ) -> list[_Span]:
        tx.lock_name(f"zylos_health:{self._owner}")
        claims.update_incarnation(tx, self._owner, session)
        if active_at is not None:
            claims.record_activity(tx, self._owner, None, min(active_at, tx.now))
        spans = self._stored_spans(tx)
        if reading:
            spans = _extended(spans, reading)[-_SPANS_KEPT:]
            named_values.put(tx, f"zylos_health:{self._owner}", json.dumps(spans))
        return spans

    def _stored_spans(self, tx: Tx) -> list[_Span]:
        stored = named_values.get(tx, f"zylos_health:{self._owner}")
        return [_Span(*span) for span in json.loads(stored or "[]")]


def _extended(spans: list[_Span], reading: _Span) -> list[_Span]:
    if spans and spans[-1].healthy == reading.healthy:
        known = spans[-1]
        if abs(reading.last - known.last) <= _LONGEST_GAP[known.healthy]:
            return [*spans[:-1], known._replace(last=max(known.last, reading.last))]
    first = max(reading.first, spans[-1].last + _OUTAGE_AFTER) if spans else reading.first
    return [*spans, reading._replace(first=min(first, reading.last))]


def _active_at(status: dict[str, Any], checked_at: float) -> float | None:
    state = normalise_status(status.get("state"))
    if state == "busy" and _number(status.get("active_tools")):
        return checked_at  # last_activity does not change during a long tool call
    return _number(status.get("last_activity")) if state in ("busy", "idle") else None


def _number(value: object) -> float | None:
    if isinstance(value, int | float) and -math.inf < value < 1e15:
        return float(max(value, 0))
    return None


def _read_object(file: Path) -> dict[str, Any]:
    """Read a JSON object. A missing or half-written file gives {}, until a later sweep."""
    try:
        with os.fdopen(os.open(file, os.O_RDONLY | os.O_NONBLOCK), "rb") as stream:
            fields = json.loads(stream.read(_MAX_FILE_BYTES) or b"")
    except (OSError, ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}
