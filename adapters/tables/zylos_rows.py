"""Judges the rows of Zylos's tables, whose status alone does not say what the agent has.

A message may be `delivered` though it never reached the agent. A run is `started` while its message
still queues. And nothing says how a message from before the mirror ended.
"""

import math
from functools import partial

from worklane.adapters.tables.verdicts import Judge, Sighting, Verdict, by_columns
from worklane.adapters.tables.zylos import ZylosAgent
from worklane.model.status import Source, Status
from worklane.settings.mirror import normalise_status
from worklane.settings.zylos import IN_FLIGHT, UNREACHED, ZylosSettings
from worklane.store import host_tables, zylos_tables

# The memos of verdicts.
_SEEN_QUEUED = "queued"  # the dispatcher had the message, so `delivered` is true of it
_HISTORY = "history"  # it had been running for some time when the mirror began

_LEFT_OUT = Verdict(None, left_out=True, memo=_HISTORY)


class ZylosRows:
    def __init__(self, settings: ZylosSettings, agent: ZylosAgent) -> None:
        self._settings, self._agent = settings, agent

    def judge_of(self, source: Source) -> Judge:
        judges: dict[Source, Judge] = {
            Source.CONVERSATION: self._message,
            Source.SCHEDULER: self._run,
        }
        return partial(_sparing_history, judges.get(source, by_columns))

    def _message(self, seen: Sighting) -> Verdict:
        verdict, row, bridge = by_columns(seen), seen.row, seen.table.connection
        if verdict.status is Status.QUEUED:
            return verdict._replace(memo=_SEEN_QUEUED)
        if verdict.status is not Status.RUNNING:
            return verdict
        if seen.is_history and (
            _is_old(seen) or zylos_tables.anything_sent_since(bridge, row.rowid)
        ):
            return _LEFT_OUT
        if seen.memo != _SEEN_QUEUED:
            healthy = self._agent.was_healthy(row.created_at or seen.now)
            if healthy is None:
                healthy = not zylos_tables.notice_follows(bridge, row.rowid)
            if not healthy:
                # This holder is never active, so the item times out even if the agent recovers.
                return verdict._replace(holder=self._settings.owner + UNREACHED)
        if row.payload["channel"] == "system" and not row.payload["endpoint_id"]:
            return Verdict(Status.DONE, summary="delivered, and needs no answer", inferred=True)
        return verdict

    def _run(self, seen: Sighting) -> Verdict:
        verdict, row = by_columns(seen)._replace(memo=seen.memo), seen.row
        # Zylos also says `timeout`, an hour later, of a run that never reached the agent.
        if verdict.status not in (Status.RUNNING, Status.TIMEOUT) or row.created_at is None:
            return verdict
        bridge, started_at = self._settings.bridge, row.created_at
        carrier = bridge.exists() and host_tables.read_file(
            bridge, partial(zylos_tables.carrier, row.id, started_at)
        )
        if not carrier:
            return verdict
        status = normalise_status(carrier.status)
        if status == "failed":
            return Verdict(Status.FAILED, summary="its message could not be delivered")
        if status in ("pending", "running"):
            waits = verdict.status is Status.RUNNING
            return Verdict(
                Status.QUEUED if waits else Status.TIMEOUT, started=False, memo=_SEEN_QUEUED
            )
        if seen.memo != _SEEN_QUEUED and self._is_unreached(carrier):
            summary = "its message never reached the agent"
            return Verdict(Status.TIMEOUT, started=False, summary=summary, inferred=True)
        return verdict

    def _is_unreached(self, carrier: zylos_tables.Carrier) -> bool:
        if normalise_status(carrier.delivery_action) == "suppressed":
            return True
        if (healthy := self._agent.was_healthy(carrier.created_at)) is not None:
            return not healthy
        return host_tables.read_file(
            self._settings.bridge, lambda bridge: zylos_tables.notice_follows(bridge, carrier.rowid)
        )


def _sparing_history(judge: Judge, seen: Sighting) -> Verdict:
    """Keep the open rows that the first pass finds from raising alarms about the past.

    Their time in the queue counts from now. One that has been running for a while may have been
    abandoned, so it gets an item only if it succeeds or is queued again.
    """
    verdict = judge(seen)
    if not seen.is_history and seen.memo != _HISTORY:
        return verdict
    doubtful = not seen.is_history or (by_columns(seen).status is Status.RUNNING and _is_old(seen))
    if doubtful and verdict.status not in (Status.QUEUED, Status.DONE):
        return _LEFT_OUT
    return verdict._replace(queued_since=seen.now)


def _is_old(seen: Sighting) -> bool:
    return seen.now - (seen.row.created_at or -math.inf) > IN_FLIGHT
