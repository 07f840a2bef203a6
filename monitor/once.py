"""Sweeps the ledger a single time, for cron or by hand."""

import logging
import time

from worklane.ledger.api import Ledger
from worklane.monitor.duties import escalations, leases
from worklane.monitor.sweep import Sweeper, SweepReport

log = logging.getLogger("worklane.monitor")

_LEEWAY = 1.0  # seconds beyond the grace, as waits for the write lock do not count towards it


def sweep_once(ledger: Ledger) -> SweepReport:
    """Sweep, and sweep again for as long as it takes to finish what is due.

    Like any monitor that has just started, this gives the holders of lapsed leases one renewal
    interval. So it returns at once unless there is a lease to expire, a long spool to drain, or a
    validator to run.
    """
    sweeper = Sweeper(ledger)
    total = report = sweeper.sweep()

    def sweep_again() -> SweepReport:
        report = sweeper.sweep()
        total.done |= {name: n + total.done.get(name, 0) for name, n in report.done.items()}
        total.errors, total.duration = report.errors, report.duration
        return report

    while report.sweep and sweeper.behind:
        report = sweep_again()
    lapsed = leases.lapsed(report.sweep) if report.sweep else set()
    grace = max((term.chance for term in lapsed), default=0)
    if lapsed:
        log.info("%d lapsed: giving their holders %gs to renew", len(lapsed), grace)
    while lapsed and report.sweep and (left := grace - report.sweep.since_pause.seconds) > -_LEEWAY:
        time.sleep(min(ledger.settings.monitor.sweep_every, max(left, _LEEWAY / 10)))
        if (report := sweep_again()).sweep:
            lapsed &= leases.lapsed(report.sweep)
    sweeper.plans.finish()
    if total.sweep:
        total.done["deliveries"] = escalations.deliver(ledger._store, ledger.settings.escalation)
    return total
