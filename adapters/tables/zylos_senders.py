"""Finds the open messages of one sender, for commands with `--channel` and `--endpoint`.

Zylos shows its agent those two, and never a message's id.
"""

from worklane.adapters.tables.host import MirrorSet
from worklane.ledger.api import Ledger
from worklane.ledger.rules.timeouts import lease_has_expired
from worklane.model.errors import NotFound
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import Source, Status
from worklane.model.work import Work
from worklane.settings.zylos import UNREACHED
from worklane.store import Tx, zylos_tables
from worklane.store.host_tables import HostRow, HostTable
from worklane.store.state import mirror_cursors
from worklane.store.work import holders, items

_LONGEST_TASK = 24 * 3600.0  # seconds: the agent is not reporting on an older message with no item


def open_messages(ledger: Ledger, channel: str | None, endpoint: str | None) -> list[Work]:
    """Return the messages that the agent has from this sender, in the order to report on them.

    If none is open, return the last one, so that a repeated report is treated as it is by id.
    With no endpoint, the channel may be left out too, as the agent is then shown neither.
    """
    sender = values.optional_name(channel, "channel"), values.optional_name(endpoint, "endpoint")
    host = MirrorSet(ledger.settings, Source.CONVERSATION)
    read_error = host.catch_up(ledger._store, ledger._now())
    if found := ledger._store.read(lambda tx: _with_agent(tx, *sender)):
        return found
    if not read_error and (last := _last_delivered(ledger, host, *sender)):
        return [last]
    named = f"the endpoint {quoted(endpoint)}" if endpoint else "no endpoint"
    where = f" on the channel {quoted(channel)}" if channel else ""
    advice = "copy both from its `reply via` line" if host.agent else "add [zylos] to the settings"
    raise NotFound(f"the agent has no open message with {named}{where}: {read_error or advice}")


def _with_agent(tx: Tx, channel: str | None, endpoint: str | None) -> list[Work]:
    """The running messages first, oldest first, and then those that were set aside to wait."""
    begun = [
        work
        for work in mirror_cursors.begun(tx, Source.CONVERSATION)
        if _is_from(work, channel, endpoint) and not _is_unreached(work)
    ]
    begun.sort(key=lambda work: work.status is not Status.RUNNING)
    # With no monitor, a forgotten message stays open. It must not take a newer one's report.
    if any(w.status is Status.RUNNING and not lease_has_expired(w, tx.now) for w in begun):
        begun = [work for work in begun if not lease_has_expired(work, tx.now)]
    # An agent that has restarted is not reporting on its last session's work, unless that is all.
    return [work for work in begun if not _is_of_earlier_session(tx, work)] or begun


def _last_delivered(
    ledger: Ledger, host: MirrorSet, channel: str | None, endpoint: str | None
) -> Work | None:
    """The sender's last message. It gets an item now if it came before the mirror began."""
    if not (host.messages and host.agent):
        return None
    now = ledger._now()

    def pick(table: HostTable) -> HostRow | None:
        since = now - _LONGEST_TASK
        rowids = zylos_tables.delivered_since(table.connection, channel, endpoint, since)
        rows = table.at(rowids)
        return next((rows[rowid] for rowid in rowids if rows[rowid].is_work), None)

    row = host.messages.adopt(ledger._store, now, pick)
    if row is None:
        return None
    work = ledger._store.read(lambda tx: items.find(tx, Source.CONVERSATION, str(row.id), None))
    # A quick answer looks like Zylos's notice. So the agent's word counts, but not against an
    # outage that was seen.
    if work and _is_unreached(work) and host.agent.was_healthy(work.created_at) is False:
        return None
    return work


def _is_from(work: Work, channel: str | None, endpoint: str | None) -> bool:
    payload = work.payload
    if not (isinstance(payload, dict) and payload.keys() >= {"channel", "endpoint_id"}):
        return False
    theirs = "" if payload["endpoint_id"] is None else str(payload["endpoint_id"])
    return channel in (None, payload["channel"]) and theirs == (endpoint or "")


def _is_unreached(work: Work) -> bool:
    return work.status is Status.RUNNING and (work.owner or "").endswith(UNREACHED)


def _is_of_earlier_session(tx: Tx, work: Work) -> bool:
    running = work.status is Status.RUNNING
    return running and work.incarnation != holders.incarnation(tx, work.owner or "")
