"""What a case measured, whether that meets its targets, and how it is printed."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

RELEASE = "3b03b0b"  # the commit of the last release
TOLERANCE = 0.1  # how much worse than the release a figure may be


@dataclass(frozen=True)
class Check:
    """A figure or a ratio, and its bound, if it has one."""

    value: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        return (self.at_least or 0) <= self.value <= (self.at_most or float("inf"))

    @property
    def verdict(self) -> str:
        if not (self.at_least or self.at_most):
            return ""
        bound = f"at most {self.at_most:g}" if self.at_most else f"at least {self.at_least:g}"
        return f"{bound}: {'met' if self.met else 'MISSED'}"


@dataclass(frozen=True)
class AgainstRelease:
    """One figure from each round, on this version and on the release."""

    ours: Sequence[float]
    release: Sequence[float]
    higher_is_better: bool

    @property
    def ratios(self) -> list[float]:
        return [ours / release for ours, release in zip(self.ours, self.release, strict=True)]

    @property
    def check(self) -> Check:
        """Compare within each round, because the machine's speed changes between rounds."""
        return self._check(statistics.median(self.ratios))

    @property
    def in_doubt(self) -> bool:
        """Whether more than a fifth of the rounds would give the other verdict."""
        met = self.check.met
        return 5 * sum(self._check(ratio).met != met for ratio in self.ratios) > len(self.ours)

    def _check(self, ratio: float) -> Check:
        if self.higher_is_better:
            return Check(ratio, at_least=1 - TOLERANCE)
        return Check(ratio, at_most=1 + TOLERANCE)

    def __str__(self) -> str:
        rounds = f"{min(self.ratios):.2f} to {max(self.ratios):.2f} in {len(self.ours)} rounds"
        return f"{self.check.value:.2f} of {RELEASE} ({rounds}), target {self.check.verdict}"


@dataclass(frozen=True)
class Result:
    """One row of the table. `check` is on the ratio to the peer, or without one on the figure."""

    case: str
    unit: str
    figure: float
    check: Check
    peer: tuple[str, float] | None = None
    release: AgainstRelease | None = None

    @property
    def met(self) -> bool:
        return self.check.met and (not self.release or self.release.check.met)


def table(results: Iterable[tuple[str, Result]]) -> str:
    """Markdown, with a row for each result and the name of its benchmark."""
    rows = [
        f"| Name | Case | worklane | Peer | Ratio | Target | {RELEASE} | Ratio | Target |",
        "|---|---|--:|--:|--:|---|--:|--:|---|",
    ]
    for name, result in results:
        peer, release = ["", ""], ["", "", ""]
        if result.peer:
            peer = [f"{result.peer[0]} {number(result.peer[1])}", f"{result.check.value:.2f}"]
        if pairs := result.release:
            figure = number(statistics.median(pairs.release))
            release = [figure, f"{pairs.check.value:.2f}", pairs.check.verdict]
        ours = f"{number(result.figure)} {result.unit}"
        cells = f"`{name}`", result.case, ours, *peer, result.check.verdict, *release
        rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows)


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
