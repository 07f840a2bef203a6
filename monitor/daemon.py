"""Runs the monitor as a service: it sweeps on a timer, and serves /metrics and /healthz."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.interval import IntervalTrigger

from worklane import status
from worklane.ledger.api import Ledger
from worklane.ledger.views import snapshot
from worklane.model.errors import WorklaneError
from worklane.monitor import service, systemd
from worklane.monitor.duties import escalations
from worklane.monitor.endpoint import Endpoint
from worklane.monitor.metrics import Metrics
from worklane.monitor.sweep import Sweeper
from worklane.monitor.watchdog import Watchdog
from worklane.settings import Settings
from worklane.status import settings_checks

log = logging.getLogger("worklane.monitor")


class _IntervalFromNow(IntervalTrigger):  # type: ignore[misc]
    """Fires one interval from now.

    APScheduler's own trigger would list every firing that it missed, even after a clock jump of
    years.
    """

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> Any:
        return now + self.interval


class Monitor:
    """Sweeps in background threads from `start` until `stop`."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._sweeper = Sweeper(ledger)
        self.metrics = Metrics(ledger, self._sweeper.duties)
        self._watchdog = Watchdog()
        self._endpoint: Endpoint | None = None
        self._stopping = threading.Event()
        self._last_success: float | None = None
        self._failing: list[str] = []
        # Run a job however late it is. By default APScheduler drops one that is a second late.
        defaults = {"misfire_grace_time": None, "coalesce": True, "max_instances": 1}
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults=defaults)
        self._timers = threading.Thread(
            target=self._watch_timers, name="worklane-timers", daemon=True
        )

    def start(self) -> None:
        # APScheduler warns when it skips a job that is still running, but we want it skipped.
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        self._listen(self._ledger.settings)
        for warning in settings_checks.warnings(self._ledger.settings):
            log.warning("%s", warning)
        for job in (self._sweep, self._deliver):
            # Each job keeps to one thread. malloc holds on to each thread's own peak of memory.
            name, trigger = job.__name__, self._trigger()
            self._scheduler.add_executor(ThreadPoolExecutor(1), name)
            self._scheduler.add_job(job, trigger, id=name, executor=name, next_run_time=_now())
        self._scheduler.start()
        self._timers.start()
        log.info("watching %s", self._ledger._location)

    def stop(self) -> None:
        """Stop sweeping, after the duty that is running has finished."""
        self._stopping.set()
        self._timers.join()
        self._scheduler.shutdown()
        if self._endpoint:
            self._endpoint.stop()

    def reload(self, settings: Settings) -> None:
        """Apply new settings. If the new address cannot be used, raise and change nothing."""
        old = self._ledger.settings
        if settings.monitor.listen != old.monitor.listen:
            self._listen(settings)
        if (settings.db, settings.storage) != (old.db, old.storage):
            log.warning("a change to db or [storage] takes effect at the next start")
        for warning in settings_checks.warnings(settings):
            log.warning("%s", warning)
        self._ledger.settings = replace(settings, db=old.db, storage=old.storage)
        for job in self._scheduler.get_jobs():
            job.modify(trigger=self._trigger(), next_run_time=_now())

    def health(self) -> dict[str, Any]:
        """Return the body of /healthz: the usual status, and the state of this monitor's sweeps."""
        shared = status.of_ledger(self._ledger, timeout=2).to_json()
        last = self._last_success
        age = None if last is None else time.monotonic() - last
        limit = snapshot.stale_after(self._ledger.settings.monitor.sweep_every)
        return {
            "ok": age is not None and age <= limit,
            "last_sweep_age": age and round(age, 3),
            "failing": self._failing,
            **shared,
        }

    def _sweep(self) -> None:
        def before_duty() -> bool:
            self._watchdog.duty_begins()
            return self._stopping.is_set()

        self._watchdog.duty_begins()
        report = self._sweeper.sweep(before_duty)
        if self._stopping.is_set():
            return
        self.metrics.record(report)
        self._failing = list(report.errors)
        if report.errors:
            systemd.notify(f"STATUS=Failing: {', '.join(report.errors)}")
        else:
            self._last_success = time.monotonic()
            systemd.notify("STATUS=Sweeping")
        self._watchdog.sweep_ended(report.errors.values())

    def _deliver(self) -> None:
        try:
            escalations.deliver(
                self._ledger._store, self._ledger.settings.escalation, self._stopping
            )
        except WorklaneError as error:
            log.debug("escalations must wait: %s", error)  # the sweep reports a ledger that is down

    def _trigger(self) -> Any:
        every = _often_enough_for_watchdog(self._ledger.settings.monitor.sweep_every)
        return _IntervalFromNow(seconds=every, timezone=UTC)

    def _watch_timers(self) -> None:
        """Feed the watchdog in a long sweep, and reset the timers if the wall clock is set back.

        APScheduler would otherwise stall until the clock had caught up.
        """
        while not self._stopping.wait(_often_enough_for_watchdog(0.5)):
            self._watchdog.feed_during_sweep(self._ledger.settings.storage.busy_timeout)
            for job in self._scheduler.get_jobs():
                latest = _now() + job.trigger.interval + timedelta(seconds=1)
                if job.next_run_time > latest:
                    job.modify(trigger=self._trigger(), next_run_time=_now())

    def _listen(self, settings: Settings) -> None:
        address, old = settings.monitor.listen, self._endpoint
        self._endpoint = Endpoint(address, self.metrics.registry, self.health) if address else None
        if old:
            old.stop()
        if self._endpoint:
            log.info("serving %s/metrics and /healthz", self._endpoint.url)


def _often_enough_for_watchdog(every: float) -> float:
    """Shorten `every`, so that it passes at least three times in the watchdog's interval."""
    return min(every, (systemd.watchdog_interval() or float("inf")) / 3)


def _now() -> datetime:
    return datetime.now(UTC)


def run(ledger: Ledger, load_settings: Callable[[], Settings]) -> None:
    """Monitor until SIGTERM or SIGINT. SIGHUP reloads the settings."""
    service.run([Monitor(ledger)], load_settings)
