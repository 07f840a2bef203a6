"""Runs the monitor's duties one after another. A duty that fails does not stop the others."""

import logging
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from worklane.ledger.api import Ledger
from worklane.ledger.leases.fair_chance import FairChance
from worklane.ledger.leases.pauses import PauseDetector
from worklane.ledger.retention import error_classes, task_names
from worklane.ledger.rules import retries, waits
from worklane.ledger.views import snapshot
from worklane.model.errors import StorageError, WorklaneError
from worklane.monitor.duties import active_work_file, escalations, leases
from worklane.monitor.duties.activity import WatchedFiles
from worklane.monitor.duties.claude_code import ClaudeCodeSessions
from worklane.monitor.duties.mirrors import Mirrors
from worklane.monitor.duties.plans import PlanUpkeep
from worklane.monitor.duties.retention import Retention
from worklane.monitor.duties.schedules import Schedules
from worklane.monitor.duties.spool import Spool
from worklane.monitor.duties.stalled_keys import StalledKeys
from worklane.monitor.duty import BATCH, Sweep
from worklane.store.views import tally

log = logging.getLogger("worklane.monitor")

Duty = Callable[[Sweep], int | None]

# These duties also use other files, so their `StorageError` need not be about the ledger.
_USE_OTHER_FILES = ("activity", "agents", "mirrors", "plans", "retention", "pointer")
_SLOW_DUTY = 2.0  # seconds, for less than one batch of work


@dataclass
class SweepReport:
    done: dict[str, int] = field(default_factory=dict)  # items that each duty dealt with
    errors: dict[str, Exception] = field(default_factory=dict)
    duration: float = 0
    sweep: Sweep | None = None

    def failed_write(self) -> Exception | None:
        """Return an error that shows that the ledger cannot be written, if there was one."""
        errors = (error for duty, error in self.errors.items() if duty not in _USE_OTHER_FILES)
        return next((error for error in errors if isinstance(error, StorageError)), None)


class Sweeper:
    """Sweeps a ledger. `assume_no_pause` acts as if it had been sweeping all along."""

    def __init__(self, ledger: Ledger, *, assume_no_pause: bool = False) -> None:
        self._ledger = ledger
        self._pauses = PauseDetector(
            ledger._store, ledger._clock, log, assume_no_pause=assume_no_pause
        )
        fair_chance = partial(
            FairChance, ledger._store, ledger._clock, assume_no_pause=assume_no_pause
        )
        self._logged_errors: dict[str, str] = {}
        self._spool = Spool(ledger)
        self.plans = PlanUpkeep(ledger)
        self.duties: dict[str, Duty] = {
            "spool": self._spool,
            "agents": ClaudeCodeSessions(ledger),
            "activity": WatchedFiles(),
            "mirrors": Mirrors(),
            "schedules": Schedules(),
            "renewals": leases.renew,
            "clock": leases.shorten_after_clock_change,
            "expiry": partial(leases.expire, fair_chance(sees_all=True)),
            "retries": _wake_due,
            "timeouts": leases.enforce_deadlines,
            "plans": self.plans,
            "keys": StalledKeys(fair_chance()),
            "escalations": escalations.escalate,
            "replies": _forget_unused_replies,
            "tally": _update_tally,
            "retention": Retention(),
            "pointer": lambda sweep: active_work_file.reconcile(sweep.store, sweep.settings),
            "wal": lambda sweep: sweep.store.tidy(),
        }

    @property
    def behind(self) -> bool:
        """Whether the last sweep left part of the spool undrained."""
        return self._spool.behind

    def sweep(self, stopping: Callable[[], bool] = lambda: False) -> SweepReport:
        report, started = SweepReport(), self._ledger._clock.monotonic()
        try:
            report.sweep = self._begin()
        except Exception as error:
            report.errors["ledger"] = error
        else:
            sweep = replace(report.sweep)  # so that the report does not keep what is read
            for name, duty in self.duties.items():
                if stopping():
                    return report
                if self.behind and name in ("expiry", "timeouts", "retention"):
                    continue  # the spool may still hold a record that keeps an item alive
                self._run_duty(report, name, duty, sweep)
                if report.done.get(name) != 0:
                    sweep = replace(sweep)  # what it has read may be out of date
            self._run_duty(report, "ledger", partial(_record_sweep, list(report.errors)), sweep)
            report.done.pop("ledger", None)
            if "ledger" in report.errors:  # on a full disk, the lock is free but no write works
                self._pauses.note_failed_write()
        if (failed := report.failed_write()) or "ledger" not in report.errors:
            self._spool.note_write(failed)
        report.duration = self._ledger._clock.monotonic() - started
        self._log(report)
        return report

    def _begin(self) -> Sweep:
        """Check the write lock first, so that a locked ledger costs one wait, not one per duty."""
        ledger, settings = self._ledger, self._ledger.settings
        return Sweep(ledger._store, settings, self._pauses.check(settings.monitor.sweep_every))

    def _run_duty(self, report: SweepReport, name: str, duty: Duty, sweep: Sweep) -> None:
        started = self._ledger._clock.monotonic()
        try:
            report.done[name] = duty(sweep) or 0
        except Exception as error:
            report.errors[name] = error
        took = self._ledger._clock.monotonic() - started
        if took > _SLOW_DUTY and report.done.get(name, BATCH) < BATCH:
            log.warning("%s: took %.0fs, so the ledger may have been locked", name, took)

    def _log(self, report: SweepReport) -> None:
        """Log an error when it first appears or changes, and not on every sweep."""
        for name, error in report.errors.items():
            if self._logged_errors.get(name) != str(error):
                log.error("%s: %s", name, _safe_message(error))
        for name in self._logged_errors.keys() - report.errors.keys():
            if "ledger" not in report.errors:
                log.info("%s: working again", name)
        self._logged_errors = {name: str(error) for name, error in report.errors.items()}
        for name in ("expiry", "timeouts", "escalations"):
            if report.done.get(name):
                log.info("%s: %d", name, report.done[name])


def _safe_message(error: Exception) -> str:
    """Describe an error for the log.

    Another library's error may quote private data, so only its type and place are given.
    """
    if isinstance(error, WorklaneError):
        return str(error)
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"unexpected {type(error).__name__} at {Path(place.filename).name}:{place.lineno}"


def _wake_due(sweep: Sweep) -> int:
    due = sweep.due
    return sweep.drain(retries.wake_due) if min(due.delay, due.sleep) <= due.now else 0


def _forget_unused_replies(sweep: Sweep) -> int:
    is_due = sweep.due.early_reply < sweep.due.now - waits.EARLY_REPLY_KEPT
    return sweep.drain(waits.forget_unused_replies) if is_due else 0


def _update_tally(sweep: Sweep) -> int:
    counted = sweep.drain(tally.catch_up, batch=2000)
    error_classes.merge_unnamed(sweep.store, sweep.settings)
    task_names.tidy(sweep.store)
    return counted


def _record_sweep(failing: Iterable[str], sweep: Sweep) -> None:
    every = sweep.settings.monitor.sweep_every
    sweep.store.write(lambda tx: snapshot.record_sweep(tx, every, failing))
