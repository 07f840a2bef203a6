"""Keeps the leases of busy Claude Code sessions alive, and ends the turns of dead ones.

Claude Code calls no hook during a long tool call or a long answer. So the monitor checks that the
process is alive, and records activity for it.
"""

from functools import partial

from worklane.adapters.claude_code import agent, sessions
from worklane.adapters.claude_code.turns import SessionState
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

_KEEP_IDLE_FOR = 3600.0  # how long to keep the file of a session that has no open turn


class ClaudeCodeSessions:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._activity_recorded_at: dict[str, float] = {}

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
                done += self._watch(sweep, folder, name)
            except StorageError as error:
                if not isinstance(error.__cause__, OSError):
                    raise
                fault = error  # raise later, so that the other sessions keep their leases
        if fault:
            raise fault
        return done

    def _watch(self, sweep: Sweep, folder: str, name: str) -> bool:
        # Hooks wait for the file's lock, so never hold it during a call to the ledger.
        editing = partial(sessions.editing, folder, name, sweep.settings, sweep.now)
        with editing() as turn:
            session = turn.session
            turn.delete_file = not session.open and sweep.now - session.heard_at > _KEEP_IDLE_FOR
            turn.end_if_interrupted()
        if not session.open:
            return bool(turn.records)
        work, silence = sweep.store.read(partial(_find, session)), sweep.now - session.heard_at
        if work is None or work.finished:
            # The item timed out, or was cancelled or pruned. But a missing item may still be in
            # the spool, so give it time.
            if work or silence > MAX_SILENCE_IN_CALL:
                with editing() as turn:
                    if turn.session == session:
                        turn.close()
            return False
        is_alive = agent.is_alive(session.agent)
        if work.waiting and is_alive is False and silence > _time_to_expiry(work.policy):
            with editing() as turn:  # a waiting item has no lease that could expire
                if turn.session == session:
                    turn.end_as_dead()
            return True
        fresh = work.policy.activity_fresh
        max_silence = MAX_SILENCE_IN_CALL if session.calls else MAX_SILENCE_FACTOR * fresh
        due = not 0 <= sweep.now - self._activity_recorded_at.get(name, 0) < fresh / 4
        if (
            work.status is Status.RUNNING
            and is_alive
            and fresh / 4 <= silence <= max_silence
            and due
        ):
            sweep.store.write(lambda tx: claims.record_activity(tx, session.owner, None))
            self._activity_recorded_at[name] = sweep.now
            return True
        return False


def _find(session: SessionState, tx: Tx) -> Work | None:
    return items.find(tx, Source.CONVERSATION, session.id, session.turn)


def _time_to_expiry(policy: Policy) -> float:
    return policy.lease_ttl + policy.grace
