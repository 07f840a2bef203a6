"""Runs a benchmark for several rounds, prints its figures, and checks them against a target.

The sides of a comparison alternate, so that a change in the machine's load affects them equally.
"""

import statistics
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

_VERDICTS = {True: "met", False: "MISSED"}

# Given an empty folder, a side does one round and returns its figure.
Side = Callable[[Path], float]
# Makes one figure of the rounds' figures.
Summary = Callable[[Sequence[float]], float]


@dataclass(frozen=True)
class Comparison:
    """Compares `ours` with the best of `peers`. With `at_most`, a lower figure is better."""

    title: str
    unit: str
    ours: Side
    peers: Mapping[str, Side]
    at_least: float | None = None
    at_most: float | None = None
    rounds: int = 7
    summary: Summary = statistics.median

    def run(self, scratch: Path) -> bool:
        sides = {"worklane": self.ours, **self.peers}
        figures: dict[str, list[float]] = {name: [] for name in sides}
        for round_ in range(self.rounds):
            for name in reversed(sides) if round_ % 2 else sides:
                figures[name].append(_in_a_folder(sides[name], scratch))
        print(f"\n{self.title}")
        summaries = {name: self.summary(values) for name, values in figures.items()}
        for name, values in figures.items():
            print(_line(name, self.unit, values, self.summary))
        best = (min if self.at_most else max)(summaries[name] for name in self.peers)
        ratio = summaries["worklane"] / best
        met = (self.at_least or 0) <= ratio <= (self.at_most or float("inf"))
        target = f"at most {self.at_most}" if self.at_most else f"at least {self.at_least}"
        verdict = f", target {target}: {_VERDICTS[met]}"
        print(f"  ratio {ratio:.2f}{verdict if self.at_least or self.at_most else ''}", flush=True)
        return met


@dataclass(frozen=True)
class Budgets:
    """Checks figures that have no peer. `measure` gives one per budget: (name, unit, limit)."""

    title: str
    measure: Callable[[Path], Sequence[float]]
    budgets: Sequence[tuple[str, str, float | None]]
    rounds: int = 3

    def run(self, scratch: Path) -> bool:
        rounds = [_in_a_folder(self.measure, scratch) for _ in range(self.rounds)]
        print(f"\n{self.title}")
        met = []
        for (what, unit, most), values in zip(self.budgets, zip(*rounds, strict=True), strict=True):
            met.append(most is None or statistics.median(values) <= most)
            verdict = f", target at most {most}: {_VERDICTS[met[-1]]}" if most else ""
            print(_line(what, unit, values, statistics.median) + verdict, flush=True)
        return all(met)


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def _in_a_folder(measure: Callable[[Path], T], scratch: Path) -> T:
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        return measure(Path(folder))


def _line(name: str, unit: str, values: Sequence[float], summary: Summary) -> str:
    spread = f"{_figure(min(values))} to {_figure(max(values))}"
    return f"  {name:<28}{_figure(summary(values)):>10} {unit}  ({spread})"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
