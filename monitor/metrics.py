"""Collects the Prometheus metrics.

The metrics about items are read from the ledger, so they cover every process.
"""

import logging
import time
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

import prometheus_client
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector

from worklane.ledger.api import Ledger
from worklane.ledger.operations import tasks
from worklane.ledger.retention import error_classes
from worklane.ledger.views.snapshot import Snapshot
from worklane.model.agent.spending import Spent
from worklane.model.errors import StorageError, WorklaneError
from worklane.model.status import LIVE, TRANSITIONS, Source, Status, TimeoutKind
from worklane.monitor.sweep import SweepReport
from worklane.status.snapshot import SpoolState, for_metrics
from worklane.store.durable import spending
from worklane.store.views import tally
from worklane.store.views.tally import Count
from worklane.store.views.task_tally import TaskCount

log = logging.getLogger("worklane.monitor")

# Answer before Prometheus drops the scrape at 10 s. A call to a dead server takes longer to fail.
_LABELLED_PAUSES = 100
_SCRAPE_TIMEOUT = 8.0


class Metrics:
    def __init__(self, ledger: Ledger, duties: Iterable[str]) -> None:
        self.registry = registry = prometheus_client.CollectorRegistry(auto_describe=False)
        registry.register(_LedgerCollector(ledger))
        prometheus_client.ProcessCollector(registry=registry)
        self._duration = prometheus_client.Histogram(
            "worklane_sweep_duration_seconds",
            "Time that this monitor's sweeps took.",
            buckets=(0.005, 0.025, 0.1, 0.5, 2.5, 10),
            registry=registry,
        )
        self._last_success = prometheus_client.Gauge(
            "worklane_sweep_last_success_timestamp_seconds",
            "When this monitor last swept without a fault; 0 if it never has.",
            registry=registry,
        )
        self._failures = prometheus_client.Counter(
            "worklane_duty_failures",
            "Sweeps of this monitor in which a duty failed.",
            ["duty"],
            registry=registry,
        )
        for duty in ("ledger", *duties):
            self._failures.labels(duty)

    def record(self, report: SweepReport) -> None:
        self._duration.observe(report.duration)
        for duty in report.errors:
            self._failures.labels(duty).inc()
        if not report.errors:
            self._last_success.set(time.time())


class _LedgerCollector(Collector):
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def collect(self) -> Iterator[Metric]:
        found = for_metrics(self._ledger, _SCRAPE_TIMEOUT)
        # Omit the spool's metrics if it is unreadable. Zeros would look like a counter reset, and
        # the next scrape would then count all the old losses as new.
        if not found.spool.error:
            yield from _spool(found.spool)
        up = "worklane_ledger_up", "1 if this scrape could read the ledger."
        try:
            if (status := found.work) is None:
                raise StorageError(found.ledger_error)
            settings = self._ledger.settings
            bounds, classes, spent, by_task = self._ledger._store.read(
                lambda tx: (
                    tally.buckets(tx),
                    error_classes.named(tx, settings),
                    spending.totals(tx),
                    tasks.by_label(tx, tally.OTHER),
                )
            )
        except WorklaneError as error:
            log.warning("a scrape could not read the ledger: %s", error)
            yield GaugeMetricFamily(*up, value=0)
            return
        yield GaugeMetricFamily(*up, value=1)
        yield from _gauges(status)
        yield from _spending(spent)
        yield _transitions(status.changes)
        yield _retries(status.changes, classes)
        yield _timeouts(status.changes)
        by_source = {s: [c for c in status.changes if c.source_system == s] for s in Source}
        yield from _durations("worklane", "source", by_source.items(), bounds)
        yield from _tasks(by_task)
        yield from _durations("worklane_task", "task", by_task.items(), bounds)


def _spool(spool: SpoolState) -> Iterator[Metric]:
    degraded = spool.journal.degraded_since is not None
    yield GaugeMetricFamily("worklane_degraded", "1 if the last write failed.", degraded)
    yield GaugeMetricFamily("worklane_spool_depth", "Records waiting in the spool.", spool.depth)
    lost = CounterMetricFamily(
        "worklane_observations_lost", "Records dropped or rejected.", labels=["reason"]
    )
    for reason in ("dropped", "rejected"):
        lost.add_metric([reason], spool.journal.count(reason))
    yield lost


def _gauges(status: Snapshot) -> Iterator[Metric]:
    items = GaugeMetricFamily("worklane_items", "Items in the ledger.", labels=["source", "status"])
    for source, counts in status.counts_by_source.items():
        for name, count in counts.items():
            items.add_metric([source, name], count)
    yield items
    oldest = GaugeMetricFamily(
        "worklane_oldest_age_seconds",
        "The longest that any item has been in its present status; 0 if there is none.",
        labels=["status"],
    )
    for name in LIVE:
        oldest.add_metric([name], status.oldest_age.get(name, 0))
    yield oldest
    yield GaugeMetricFamily(
        "worklane_leases_at_risk", "Leases whose renewal is overdue.", status.leases_at_risk
    )
    yield GaugeMetricFamily(
        "worklane_tasks_without_worker",
        "Tasks with ready work that no live worker can take. Paused work does not count.",
        len(status.tasks_without_worker),
    )
    yield GaugeMetricFamily(
        "worklane_undelivered_escalations",
        "Escalations that have yet to reach the webhook or command.",
        status.undelivered_escalations,
    )
    yield GaugeMetricFamily(
        "worklane_unknown_effects",
        "Effects that may or may not have happened, whether or not their item has ended.",
        status.unknown_effects,
    )
    paused = GaugeMetricFamily(
        "worklane_paused_items",
        "Queued items that a pause holds back. Each of the oldest pauses has a series.",
        labels=["kind", "name"],
    )
    for pause in status.pauses[:_LABELLED_PAUSES]:
        kind = "task" if pause.task else "source"
        paused.add_metric([kind, pause.task or str(pause.source)], pause.queued)
    yield paused
    yield GaugeMetricFamily("worklane_pauses", "Pauses that are in force.", len(status.pauses))


def _spending(totals: list[Spent]) -> Iterator[Metric]:
    tokens, usd, unpriced = (
        CounterMetricFamily(f"worklane_{name}", text, labels=["model"])
        for name, text in (
            ("spent_tokens", "Tokens that handlers have used."),
            ("spent_usd", "US dollars that handlers have spent, on the models that have a price."),
            ("unpriced_tokens", "Tokens of models with no price, so their cost is not counted."),
        )
    )
    for spent in totals or [Spent("", 0, 0)]:
        tokens.add_metric([spent.model], spent.tokens)
        usd.add_metric([spent.model], spent.usd)
        unpriced.add_metric([spent.model], spent.unpriced_input + spent.unpriced_output)
    yield from (tokens, usd, unpriced)


def _counter(
    name: str,
    text: str,
    labels: list[str],
    possible: Iterable[tuple[str, ...]],
    counted: Iterable[tuple[tuple[str, ...], int]],
) -> Metric:
    """Build a counter with all possible series: `increase()` misses one that starts at 1."""
    totals: Counter[tuple[str, ...]] = Counter()
    for series, n in counted:
        totals[series] += n
    family = CounterMetricFamily(name, text, labels=["source", *labels])
    for rest in possible:
        for source in Source:
            family.add_metric([source, *rest], totals[source, *rest])
    return family


def _transitions(changes: list[Count]) -> Metric:
    moves = [(before, after) for before in Status for after in TRANSITIONS[before]]
    return _counter(
        "worklane_transitions",
        'Changes of status. A new item comes from "none".',
        ["from_status", "to_status"],
        [("none", Status.QUEUED), *moves],
        (((c.source_system, c.from_status or "none", c.to_status), c.n) for c in changes),
    )


def _retries(changes: list[Count], known: set[str]) -> Metric:
    return _counter(
        "worklane_retries",
        'Retries scheduled. A class that the settings do not name counts as "other".',
        ["error_class"],
        [(name,) for name in sorted(known | {tally.OTHER})],
        (
            ((c.source_system, c.reason if c.reason in known else tally.OTHER), c.n)
            for c in changes
            if c.to_status == Status.RETRY_SCHEDULED and c.reason != "released"
        ),
    )


def _timeouts(changes: list[Count]) -> Metric:
    kinds = tuple(TimeoutKind)
    return _counter(
        "worklane_timeouts",
        'Timeouts, whether or not a retry followed. One given in a close-out is "reported".',
        ["kind"],
        [(kind,) for kind in (*kinds, "reported")],
        (
            ((c.source_system, c.reason if c.reason in kinds else "reported"), c.n)
            for c in changes
            if c.to_status == Status.TIMEOUT or c.reason in kinds
        ),
    )


def _tasks(by_task: dict[str, list[TaskCount]]) -> Iterator[Metric]:
    labels = ["task", "status"]
    items = GaugeMetricFamily("worklane_task_items", "Items in the ledger.", labels=labels)
    ended = CounterMetricFamily("worklane_task_endings", "Times that an item ended.", labels=labels)
    for task, changes in by_task.items():
        for family, count in ((items, tasks.items_by_status), (ended, tasks.endings)):
            for status, n in count(changes).items():
                family.add_metric([task, status], n)
    yield from (items, ended)


def _durations(
    prefix: str,
    label: str,
    series: Collection[tuple[str, Sequence[Count | TaskCount]]],
    bounds: list[float],
) -> Iterator[Metric]:
    for name, text, is_timed in (
        ("queue_wait", "Time from entering the queue to a claim.", tasks.is_queue_wait),
        ("run", "Time from a claim or a resume until the lease ended.", tasks.is_run),
    ):
        family = HistogramMetricFamily(f"{prefix}_{name}_seconds", text, labels=[label])
        for value, changes in series:
            timed = list(filter(is_timed, changes))
            buckets = [(str(le), sum(c.n for c in timed if 0 < c.bucket <= le)) for le in bounds]
            buckets.append(("+Inf", sum(c.n for c in timed)))
            # Tallying adds in another order. Unrounded, the sum could drop, and look like a reset.
            family.add_metric([value], buckets, round(sum(c.seconds for c in timed), 6))
        yield family
