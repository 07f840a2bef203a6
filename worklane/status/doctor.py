"""Runs the checks of `worklane doctor`: on the settings, the database and the monitor."""

import os
from collections.abc import Iterator

from worklane.ledger.api import Ledger
from worklane.ledger.views import incarnations
from worklane.plans.configuration import Configuration
from worklane.settings import Settings
from worklane.status.secret_files import examine_secret_files
from worklane.status.settings_checks import examine_settings
from worklane.status.wording import last_sweep, lock_warning
from worklane.store.base import Finding

__all__ = ["Finding", "examine"]

# Seconds for which a lock must block writers to be an error. A large batch takes less.
_LONG_LOCK = 3.0
_MOST_NAMED = 3


def examine(db: str | None, config: str | None) -> Iterator[Finding]:
    """Yield what each check finds. A failure is a finding too, so this works on a broken setup."""
    try:
        settings = Settings.load(config)
        yield Finding("settings", "ok", str(settings.path or "no file, so the defaults"))
        yield from _plans(settings)
        yield from examine_settings(settings)
        yield from examine_secret_files(settings)
    except Exception as error:
        yield Finding("settings", "error", str(error))
        if db is None and not os.environ.get("WORKLANE_DB"):
            return  # the broken settings file may be what says where the ledger is
        settings = Settings()
    try:
        ledger = Ledger(db, settings=settings, create=False)
    except Exception as error:
        yield Finding("ledger", "error", str(error))
        return
    with ledger:
        yield Finding("ledger", "ok", ledger._location)
        yield from _open_ledger(ledger)


def _open_ledger(ledger: Ledger) -> Iterator[Finding]:
    store, lock = ledger._store, None
    try:
        if lock := store.blocking_lock(min(_LONG_LOCK, ledger.settings.storage.busy_timeout)):
            yield Finding("lock", "error", lock_warning(lock))
        yield from store.examine()
    except Exception as error:
        yield Finding("integrity", "error", str(error))
    try:
        snapshot, leases = ledger.status(), store.read(incarnations.missing)
    except Exception as error:
        yield Finding("monitor", "error", f"its record cannot be read: {error}")
        return
    level = "ok" if snapshot.monitor_alive and not snapshot.failing_duties else "warning"
    yield Finding("monitor", level, last_sweep(snapshot, locked=bool(lock)))
    if leases:
        named = [f"{lease.work_id} of {lease.owner}" for lease in leases[:_MOST_NAMED]]
        more = [f"{len(leases) - _MOST_NAMED} more"] * (len(leases) > _MOST_NAMED)
        detail = (
            f"activity renews these with no incarnation, so they would outlive a restart of their "
            f"owner: {', '.join(named + more)}; {incarnations.ADVICE}"
        )
        yield Finding("leases", "warning", detail)


def _plans(settings: Settings) -> Iterator[Finding]:
    plans = Configuration.of(settings.plans)
    yield from (Finding("plans", "error", problem) for problem in plans.problems)
    if not plans.problems:
        where = ", ".join(plans.workspaces) or "no folder, as plans.workspaces is empty"
        yield Finding("plans", "ok", f"validators may run in {where}")
