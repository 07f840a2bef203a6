"""Lays out a plan's steps as a graph, in pixels, for a template to draw as SVG.

Each column is a stage: the steps at one depth of dependency.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import islice
from statistics import fmean

from worklane.plans.snapshot import PlanStep

WIDTH, HEIGHT = 136, 44  # of a node
MAX_EDGES = 2000

_GAP_X, _GAP_Y, _MARGIN = 36, 14, 14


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


def layout(steps: Sequence[PlanStep]) -> Graph:
    needs = {step.id: step.depends_on for step in steps}
    order = list(TopologicalSorter(needs).static_order())
    depth: dict[str, int] = {}
    for id in order:
        depth[id] = 1 + max((depth[need] for need in needs[id]), default=-1)
    columns: list[list[PlanStep]] = [[] for _ in range(1 + max(depth.values()))]
    for step in steps:
        columns[depth[step.id]].append(step)
    nodes: dict[str, Node] = {}
    for stage, column in enumerate(columns):
        # Order the steps by the height of their dependencies, so that few edges cross.
        column.sort(key=lambda step: fmean([nodes[id].y for id in step.depends_on] or [0]))
        for row, step in enumerate(column):
            x, y = stage * (WIDTH + _GAP_X), row * (HEIGHT + _GAP_Y)
            nodes[step.id] = Node(step, _MARGIN + x, _MARGIN + y)
    return Graph(
        [[nodes[step.id] for step in column] for column in columns],
        [_edge(nodes[a], nodes[b]) for a, b in islice(_direct_edges(needs, order), MAX_EDGES)],
        max(node.x for node in nodes.values()) + WIDTH + _MARGIN,
        max(node.y for node in nodes.values()) + HEIGHT + _MARGIN,
    )


def _direct_edges(
    needs: Mapping[str, Sequence[str]], order: Sequence[str]
) -> Iterator[tuple[str, str]]:
    """Yield each dependency, except those that a chain of other dependencies already implies."""
    bit = {id: 1 << place for place, id in enumerate(order)}
    ancestors: dict[str, int] = {}
    for id in order:
        implied = named = 0
        for need in needs[id]:
            implied, named = implied | ancestors[need], named | bit[need]
        ancestors[id] = implied | named
        yield from ((need, id) for need in needs[id] if not implied & bit[need])


def _edge(start: Node, end: Node) -> str:
    """Return an SVG path. An edge that skips a stage runs between the rows, to avoid the nodes."""
    x, y, to = start.x + WIDTH, start.y + HEIGHT // 2, end.y + HEIGHT // 2
    if end.x - x == _GAP_X:
        return f"M{x} {y}{_bend(to - y)}"
    lane = start.y + HEIGHT + _GAP_Y // 2
    return f"M{x} {y}{_bend(lane - y)}H{end.x - _GAP_X}{_bend(to - lane)}"


def _bend(drop: int) -> str:
    return f"c{_GAP_X // 2} 0 {_GAP_X // 2} {drop} {_GAP_X} {drop}"
