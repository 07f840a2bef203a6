"""Runs the checks of `worklane doctor`: on the settings, the database and the monitor."""

import os
from collections.abc import Iterator

from worklane.ledger.api import Ledger
from worklane.plans.configuration import Configuration
from worklane.settings import Settings
from worklane.status.wording import last_sweep
from worklane.store.base import Finding

__all__ = ["Finding", "examine"]


def examine(db: str | None, config: str | None) -> Iterator[Finding]:
    """Yield what each check finds. A failure is a finding too, so this works on a broken setup."""
    try:
        settings = Settings.load(config)
        yield Finding("settings", "ok", str(settings.path or "no file, so the defaults"))
        yield from _plans(settings)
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
        try:
            yield from ledger._store.examine()
        except Exception as error:
            yield Finding("integrity", "error", str(error))
        try:
            snapshot = ledger.status()
        except Exception as error:
            yield Finding("monitor", "error", f"its record cannot be read: {error}")
        else:
            level = "ok" if snapshot.monitor_alive else "warning"
            yield Finding("monitor", level, last_sweep(snapshot))
    yield _retention(settings)


def _plans(settings: Settings) -> Iterator[Finding]:
    plans = Configuration.of(settings.plans)
    yield from (Finding("plans", "error", problem) for problem in plans.problems)
    if not plans.problems:
        where = ", ".join(plans.workspaces) or "no folder, as plans.workspaces is empty"
        yield Finding("plans", "ok", f"validators may run in {where}")


def _retention(settings: Settings) -> Finding:
    if not (settings.retention and settings.retention.rules):
        detail = "off, so finished work is kept for ever: add [retention] to the settings"
        return Finding("retention", "warning", detail)
    return Finding("retention", "ok", f"on for {', '.join(settings.retention.rules)}")
