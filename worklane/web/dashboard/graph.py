"""A plan's steps in stages by dependency depth, measured in pixels for a template to draw."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import islice
from statistics import fmean

from worklane.plans.snapshot import PlanStep

WIDTH, HEIGHT = 136, 44  # of a node
MOST_EDGES = 2000

_ACROSS, _DOWN, _MARGIN = 36, 14, 14


@dataclass(frozen=True)
class Node:
    step: PlanStep
    x: int
    y: int


@dataclass(frozen=True)
class Graph:
    stages: list[list[Node]]
    edges: list[str]  # as SVG paths
    width: int
    height: int


def of(steps: Sequence[PlanStep]) -> Graph:
    needs = {step.id: step.depends_on for step in steps}
    order = list(TopologicalSorter(needs).static_order())
    depth: dict[str, int] = {}
    for id in order:
        depth[id] = 1 + max((depth[need] for need in needs[id]), default=-1)
    columns: list[list[PlanStep]] = [[] for _ in range(1 + max(depth.values()))]
    for step in steps:
        columns[depth[step.id]].append(step)
    nodes: dict[str, Node] = {}
    for across, column in enumerate(columns):
        # Level with what it depends on, so that few edges cross.
        column.sort(key=lambda step: fmean([nodes[id].y for id in step.depends_on] or [0]))
        for down, step in enumerate(column):
            x, y = across * (WIDTH + _ACROSS), down * (HEIGHT + _DOWN)
            nodes[step.id] = Node(step, _MARGIN + x, _MARGIN + y)
    return Graph(
        [[nodes[step.id] for step in column] for column in columns],
        [_edge(nodes[a], nodes[b]) for a, b in islice(_direct(needs, order), MOST_EDGES)],
        max(node.x for node in nodes.values()) + WIDTH + _MARGIN,
        max(node.y for node in nodes.values()) + HEIGHT + _MARGIN,
    )


def _direct(needs: Mapping[str, Sequence[str]], order: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The dependencies that no chain of others implies."""
    bit = {id: 1 << place for place, id in enumerate(order)}
    ancestors: dict[str, int] = {}
    for id in order:
        implied = named = 0
        for need in needs[id]:
            implied, named = implied | ancestors[need], named | bit[need]
        ancestors[id] = implied | named
        yield from ((need, id) for need in needs[id] if not implied & bit[need])


def _edge(start: Node, end: Node) -> str:
    """One that skips a stage runs between the rows, where it cannot seem to touch a node."""
    x, y, to = start.x + WIDTH, start.y + HEIGHT // 2, end.y + HEIGHT // 2
    if end.x - x == _ACROSS:
        return f"M{x} {y}{_bend(to - y)}"
    lane = start.y + HEIGHT + _DOWN // 2
    return f"M{x} {y}{_bend(lane - y)}H{end.x - _ACROSS}{_bend(to - lane)}"


def _bend(drop: int) -> str:
    return f"c{_ACROSS // 2} 0 {_ACROSS // 2} {drop} {_ACROSS} {drop}"
