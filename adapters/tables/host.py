"""Runs all the mirrors that the settings define: each `[[mirror]]`, and those of `[zylos]`."""

import logging

from worklane.adapters.tables.mirror import Mirror
from worklane.adapters.tables.zylos import ZylosAgent
from worklane.adapters.tables.zylos_missed import MissedTasks
from worklane.adapters.tables.zylos_rows import ZylosRows
from worklane.model.errors import StorageError
from worklane.model.status import Source
from worklane.settings import Settings
from worklane.store import Store

log = logging.getLogger("worklane.monitor")

_CATCH_UP_PASSES = 50


class MirrorSet:
    """With a `source`, only the mirrors of that source run."""

    def __init__(self, settings: Settings, source: Source | None = None) -> None:
        mirrors = [Mirror(mirror, settings) for mirror in settings.mirror]
        self.agent: ZylosAgent | None = None
        self.messages: Mirror | None = None  # of Zylos
        self._missed: list[MissedTasks] = []
        if zylos := settings.zylos:
            self.agent = ZylosAgent(zylos)
            rows = ZylosRows(zylos, self.agent)
            own = {m.source: Mirror(m, settings, rows.judge_of(m.source)) for m in zylos.mirrors}
            mirrors += own.values()
            self.messages = own[Source.CONVERSATION]
            if source in (None, Source.SCHEDULER):
                self._missed.append(MissedTasks(zylos, settings))
            if zylos.close_on_reply and source is None:
                log.warning(
                    "zylos.close_on_reply has no effect, as a failed send looks like a reply: "
                    "give the agent deploy/agent-instructions.md"
                )
        self.mirrors = [m for m in mirrors if source in (None, m.settings.source)]

    def follow(self, store: Store, now: float) -> int:
        # Read the agent first, so that work delivered since a restart belongs to the new session.
        if self.agent:
            self.agent.follow(store, now)
        recorded, faults = 0, []
        for follow in [m.follow for m in self.mirrors] + [m.follow for m in self._missed]:
            try:
                recorded += follow(store, now)
            except StorageError:
                raise  # the next mirror would only wait for the same ledger
            except Exception as fault:
                faults.append(fault)
        if faults:
            raise faults[0]
        return recorded

    def catch_up(self, store: Store, now: float) -> str | None:
        """Bring the mirrors up to date. Return why a table is unreadable, if one is."""
        for _ in range(_CATCH_UP_PASSES):
            self.follow(store, now)
            if not any(mirror.behind for mirror in self.mirrors):
                break
        return next((mirror.read_error for mirror in self.mirrors if mirror.read_error), None)
