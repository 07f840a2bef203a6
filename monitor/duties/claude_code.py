"""Keeps the leases of busy Claude Code sessions alive, and ends the work of dead ones.

Claude Code calls no hook during a long tool call or a long answer. So the monitor checks that the
process is alive, and records activity for it.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial

from worklane.adapters.claude_code import agent, sessions
from worklane.adapters.claude_code.items import Item
from worklane.adapters.claude_code.turns import Turn
from worklane.adapters.spool import draining
from worklane.ledger.api import Ledger
from worklane.ledger.rules import claims
from worklane.model.errors import StorageError
from worklane.model.policy import Policy
from worklane.model.status import Source, Status
from worklane.model.work import Work
from worklane.monitor.duty import Sweep
from worklane.store import Tx
from worklane.store.work import items

# How long a live process may send no event, with and without a tool call in flight. There is a
# limit because the process may be hung, or an event may have been lost.
MAX_SILENCE_IN_CALL = 6 * 3600.0
MAX_SILENCE_FACTOR = 10  # times activity_fresh

_KEEP_IDLE_FOR = 3600.0  # how long to keep the file of a session that has no open item


class ClaudeCodeSessions:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._activity_recorded_at: dict[str, dict[str, float]] = {}  # by file, then by owner

    def __call__(self, sweep: Sweep) -> int:
        if self._ledger._db == ":memory:":
            return 0
        folder = draining.folder_of(self._ledger._db, sweep.settings)
        names = sessions.names(folder)
        self._activity_recorded_at = {
            n: self._activity_recorded_at[n] for n in names if n in self._activity_recorded_at
        }
        done, fault = 0, None
        for name in names:
            try:
                done += self._watch_session(sweep, folder, name)
            except StorageError as error:
                if not isinstance(error.__cause__, OSError):
                    raise
                fault = error  # raise later, so that the other sessions keep their leases
        if fault:
            raise fault
        return done

    def _watch_session(self, sweep: Sweep, folder: str, name: str) -> int:
        # Hooks wait for the file's lock, so never hold it during a call to the ledger.
        editing = partial(sessions.editing, folder, name, sweep.settings, sweep.now)
        with editing() as turn:
            session = turn.session
            heard_at = max(s.heard_at for s in (session, *session.subagents.values()))
            turn.delete_file = not turn.open_items() and sweep.now - heard_at > _KEEP_IDLE_FOR
            for item in turn.open_items():
                item.end_if_interrupted()
        done, open_items = len(turn.records), turn.open_items()
        is_alive = agent.is_alive(session.agent) if open_items else None
        recorded_at = self._activity_recorded_at.get(name, {})
        recorded_at = {item.owner: recorded_at.get(item.owner, 0) for item in open_items}
        self._activity_recorded_at[name] = recorded_at
        for item in open_items:
            work = sweep.store.read(partial(_find, session.id, item))
            silence = sweep.now - item.state.heard_at
            if work is None or work.finished:
                # The item timed out, or was cancelled or pruned. But a missing item may still be in
                # the spool, so give it time.
                if work or silence > MAX_SILENCE_IN_CALL:
                    _change_if_untouched(editing, item, Item.close)
            elif work.waiting and is_alive is False and silence > _time_to_expiry(work.policy):
                # A waiting item has no lease that could expire.
                _change_if_untouched(editing, item, Item.end_as_dead)
                done += 1
            elif is_alive and _needs_activity(work, item, sweep.now, recorded_at[item.owner]):
                sweep.store.write(partial(_record_activity, item.owner))
                recorded_at[item.owner] = sweep.now
                done += 1
        return done


def _needs_activity(work: Work, item: Item, now: float, recorded_at: float) -> bool:
    fresh = work.policy.activity_fresh
    max_silence = MAX_SILENCE_IN_CALL if item.state.calls else MAX_SILENCE_FACTOR * fresh
    return (
        work.status is Status.RUNNING
        and fresh / 4 <= now - item.state.heard_at <= max_silence
        and not 0 <= now - recorded_at < fresh / 4
    )


def _change_if_untouched(
    editing: Callable[[], AbstractContextManager[Turn]], seen: Item, change: Callable[[Item], None]
) -> None:
    """Change the item, unless a hook has reported on it since it was `seen`."""
    with editing() as turn:
        for item in turn.open_items():
            if (item.state.turn, item.state.heard_at) == (seen.state.turn, seen.state.heard_at):
                change(item)


def _find(session_id: str, item: Item, tx: Tx) -> Work | None:
    return items.find(tx, Source.CONVERSATION, session_id, item.state.turn)


def _record_activity(owner: str, tx: Tx) -> None:
    claims.record_activity(tx, owner, None)


def _time_to_expiry(policy: Policy) -> float:
    return policy.lease_ttl + policy.grace
