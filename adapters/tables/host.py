"""Runs all the mirrors that the settings define: each `[[mirror]]`, and those of `[zylos]`."""

from worklane.adapters.tables.mirror import Mirror
from worklane.adapters.tables.zylos import ZylosAgent
from worklane.model.errors import StorageError
from worklane.model.status import Source
from worklane.settings import Settings
from worklane.store import Store


class MirrorSet:
    def __init__(self, settings: Settings, source: Source | None = None) -> None:
        mirrors, self._agent = [Mirror(mirror, settings) for mirror in settings.mirror], None
        if settings.zylos:
            self._agent = agent = ZylosAgent(settings.zylos)
            mirrors += [Mirror(m, settings, agent.first_holder) for m in settings.zylos.mirrors]
        self.mirrors = [m for m in mirrors if source in (None, m.settings.source)]

    def follow(self, store: Store, now: float) -> int:
        # Read the agent first, so that work delivered since a restart belongs to the new session.
        if self._agent:
            self._agent.follow(store, now)
        recorded, faults = 0, []
        for mirror in self.mirrors:
            try:
                recorded += mirror.follow(store, now)
            except StorageError:
                raise  # the next mirror would only wait for the same ledger
            except Exception as fault:
                faults.append(fault)
        if faults:
            raise faults[0]
        return recorded
