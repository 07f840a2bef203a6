"""Runs the mirrors in each sweep, to bring the ledger up to date with the hosts' tables."""

from typing import TYPE_CHECKING

from worklane.monitor.duty import Sweep

if TYPE_CHECKING:
    from worklane.adapters.tables.host import MirrorSet


class Mirrors:
    def __init__(self) -> None:
        self._host: MirrorSet | None = None

    def __call__(self, sweep: Sweep) -> int:
        if not (sweep.settings.mirror or sweep.settings.zylos):
            return 0
        if self._host is None:
            from worklane.adapters.tables.host import MirrorSet  # sqlite-utils is slow to import

            self._host = MirrorSet(sweep.settings)
        return self._host.follow(sweep.store, sweep.now)
