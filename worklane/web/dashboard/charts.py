"""Lays out stacked bar charts for a template to draw as SVG. Sizes are percent of the chart."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from worklane.ledger.views import trends
from worklane.model.status import LIVE, TERMINAL, Status
from worklane.model.times import iso
from worklane.web.dashboard import wording


@dataclass(frozen=True)
class Bar:
    tooltip: str
    parts: list[tuple[Status, float, float]]  # status, top, height
    known: bool  # False if the events of this period were not read


@dataclass(frozen=True)
class Chart:
    bars: list[Bar]
    totals: dict[Status, int]
    scale: str
    axis: list[str]
    note: str | None


def throughput(ended: trends.Throughput) -> Chart:
    names = [f"{iso(ended.start + n * ended.step)[11:19]} UTC" for n in range(len(ended.slots))]
    slots = [None if slot is None else {s: slot[s] for s in TERMINAL} for slot in ended.slots]
    bars, totals, peak = _stacked(names, slots, TERMINAL)
    axis = [f"{wording.duration(ended.step * len(slots))} ago", "now"]
    note = f"From the newest {trends.EVENTS_READ:,} events." if None in slots else None
    return Chart(bars, totals, f"peak {peak:,} per {wording.duration(ended.step)}", axis, note)


def ages(bands: Sequence[Mapping[Status, int]]) -> Chart:
    names = [*(f"<{wording.duration(age)}" for age in trends.AGES), "older"]
    bars, totals, peak = _stacked(names, bands, LIVE)
    capped = any(trends.MAX_COUNTED in band.values() for band in bands)
    note = f"A bar counts up to {trends.MAX_COUNTED:,} of each status." if capped else None
    return Chart(bars, totals, f"peak {peak:,}", names, note)


def _stacked(
    names: Sequence[str], counts: Sequence[Mapping[Status, int] | None], order: Sequence[Status]
) -> tuple[list[Bar], dict[Status, int], int]:
    peak = max(sum(count.values()) if count else 0 for count in counts)
    totals: Counter[Status] = Counter()
    bars = []
    for name, count in zip(names, counts, strict=True):
        present = {status: count[status] for status in order if count and count[status]}
        totals.update(present)
        top, parts = 100.0, []
        for status, n in present.items():
            height = 100 * n / peak
            top -= height
            parts.append((status, round(top, 2), round(height, 2)))
        summary = ", ".join(f"{n:,} {wording.status(s).lower()}" for s, n in present.items())
        bars.append(Bar(f"{name}: {summary or 'none'}", parts, count is not None))
    return bars, {status: totals[status] for status in order if totals[status]}, peak
