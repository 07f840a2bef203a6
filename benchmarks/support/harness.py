"""Runs a benchmark for several rounds, prints its figures, and checks them against a target.

The sides of a comparison alternate, so that a change in the machine's load affects them equally.
With `against_release`, the last release is one more side, and runs the same code as ours. Each side
then has a process of its own, so it must not hold anything that is open, such as a ledger.
"""

import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmarks.support.results import RELEASE, AgainstRelease, Check, Result, number
from benchmarks.support.versions import in_a_process, install

OURS = "worklane"
# While a verdict against the release is in doubt, the two versions run more rounds for this long.
EXTRA_SECONDS = 5

# Given an empty folder, a side does one round and returns its figure.
Side = Callable[[Path], float]
# Makes one figure of the rounds' figures.
Summary = Callable[[Sequence[float]], float]
# What each side returned in each round, by the side's name.
Rounds = Mapping[str, Sequence[Any]]


@dataclass(frozen=True)
class Comparison:
    """Compares `ours` with the best of `peers`. Lower is better, but for a rate or `at_least`."""

    title: str
    unit: str
    ours: Side
    peers: Mapping[str, Side]
    at_least: float | None = None
    at_most: float | None = None
    rounds: int = 5
    summary: Summary = statistics.median
    against_release: bool = False

    def run(self, scratch: Path) -> list[Result]:
        print(f"\n{self.title}", flush=True)
        rounds = _alternate(self, self.ours, self.peers, scratch)
        for name, values in rounds.items():
            print(_line(name, self.unit, values[: self.rounds], self.summary))
        [result] = results = self.results(rounds)
        print(f"  ratio {result.check.value:.2f}{_target(result.check)}")
        if result.release:
            print(f"  ratio {result.release}")
        return results

    def results(self, rounds: Rounds) -> list[Result]:
        higher = bool(self.at_least) or self.unit.endswith("/s")
        figures = {name: self.summary(values[: self.rounds]) for name, values in rounds.items()}
        best = (max if higher else min)(self.peers, key=figures.__getitem__)
        check = Check(figures[OURS] / figures[best], self.at_least, self.at_most)
        release = None
        if self.against_release:
            release = AgainstRelease(rounds[OURS], rounds[RELEASE], higher)
        return [Result(self.title, self.unit, figures[OURS], check, (best, figures[best]), release)]


@dataclass(frozen=True)
class Budgets:
    """Checks figures that have no peer. `measure` gives one per budget: (name, unit, limit)."""

    title: str
    measure: Callable[[Path], Sequence[float]]
    budgets: Sequence[tuple[str, str, float | None]]
    rounds: int = 3
    against_release: bool = False

    def run(self, scratch: Path) -> list[Result]:
        print(f"\n{self.title}", flush=True)
        rounds = _alternate(self, self.measure, {}, scratch)
        results = self.results(rounds)
        for n, ((what, unit, _), result) in enumerate(zip(self.budgets, results, strict=True)):
            print(_line(what, unit, _column(rounds[OURS], n)) + _target(result.check))
            if result.release:
                print(_line(f"  on {RELEASE}", unit, result.release.release))
                print(f"    ratio {result.release}")
        return results

    def results(self, rounds: Rounds) -> list[Result]:
        results = []
        for n, (what, unit, most) in enumerate(self.budgets):
            values, release = _column(rounds[OURS], n), None
            if self.against_release:
                release = AgainstRelease(values, _column(rounds[RELEASE], n), unit.endswith("/s"))
            check = Check(statistics.median(values), at_most=most)
            results.append(Result(f"{self.title}: {what}", unit, check.value, check, None, release))
        return results


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def _alternate(
    case: Comparison | Budgets,
    ours: Callable[[Path], Any],
    peers: Mapping[str, Side],
    scratch: Path,
) -> Rounds:
    sides = {OURS: ours, **({RELEASE: ours} if case.against_release else {}), **peers}
    rounds: dict[str, list[Any]] = defaultdict(list)

    def one_round(names: Iterable[str]) -> None:
        for name in list(names)[:: -1 if len(rounds[OURS]) % 2 else 1]:
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                rounds[name].append(sides[name](Path(folder)))

    def in_doubt() -> bool:
        return any(result.release and result.release.in_doubt for result in case.results(rounds))

    with ExitStack() as processes:
        if case.against_release:
            for name, side in sides.items():
                version = install(scratch, release=name == RELEASE)
                sides[name] = processes.enter_context(in_a_process(version, side))
        for _ in range(case.rounds):
            one_round(sides)
        deadline = time.monotonic() + EXTRA_SECONDS
        while in_doubt() and time.monotonic() < deadline:
            one_round([OURS, RELEASE])
    return rounds


def _column(rounds: Sequence[Sequence[float]], n: int) -> list[float]:
    return [figures[n] for figures in rounds]


def _target(check: Check) -> str:
    return check.verdict and f", target {check.verdict}"


def _line(
    name: str, unit: str, values: Sequence[float], summary: Summary = statistics.median
) -> str:
    spread = f"{number(min(values))} to {number(max(values))}"
    return f"  {name:<28}{number(summary(values)):>10} {unit}  ({spread})"
