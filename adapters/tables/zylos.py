"""Records the Zylos agent's session and activity, from the files of its activity monitor."""

import json
import math
import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from worklane.ledger.rules import claims
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.settings.mirror import MirrorSettings, normalise_status
from worklane.settings.zylos import ZylosSettings
from worklane.store import Store, Tx
from worklane.store.host_tables import HostRow

STALE_AFTER = 5.0

_MAX_FILE_BYTES = 1024 * 1024


class ZylosAgent:
    def __init__(self, settings: ZylosSettings) -> None:
        self._folder = settings.dir / "activity-monitor"
        self._owner = settings.owner
        self._recorded: tuple[str | None, float | None] = (None, None)
        self._unhealthy_since: float | None = None

    def follow(self, store: Store, now: float) -> None:
        status = _read_object(self._folder / "agent-status.json")
        checked_at, active_at = _number(status.get("last_check")), None
        if checked_at is not None and abs(now - checked_at) <= STALE_AFTER:
            if normalise_status(status.get("health", "ok")) == "ok":
                self._unhealthy_since, active_at = None, _active_at(status, checked_at)
            elif self._unhealthy_since is None:
                self._unhealthy_since = checked_at
        current = self._session(), active_at
        if current not in (self._recorded, (None, None)):
            store.write(partial(self._record, *current))
            self._recorded = current

    def first_holder(self, mirror: MirrorSettings, row: HostRow) -> str:
        """Name the holder of a row that is already running when it is first seen.

        While the agent is unhealthy, Zylos marks messages as delivered, but they never reach the
        agent. They get a holder that is never active, so they time out even if the agent recovers.
        """
        since = self._unhealthy_since
        # Zylos stores whole seconds, so allow for one second of rounding.
        lost = since is not None and (row.created_at or since) >= since - 1
        return (
            f"{self._owner}:unreached"
            if lost and normalise_status(row.status) in mirror.final
            else self._owner
        )

    def _session(self) -> str | None:
        with suppress(InvalidInput):
            session = _read_object(self._folder / "foreground-session.json").get("session_id")
            return values.name(session, "session_id")
        return None

    def _record(self, session: str | None, active_at: float | None, tx: Tx) -> None:
        claims.update_incarnation(tx, self._owner, session)
        if active_at is not None:
            claims.record_activity(tx, self._owner, None, min(active_at, tx.now))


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
