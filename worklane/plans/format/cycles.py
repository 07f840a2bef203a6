"""Finds cycles in the dependencies between a plan's steps."""

from collections.abc import Iterable, Iterator, Mapping

from worklane.model.output.text import quoted

_MAX_STEPS_SHOWN = 8


def cycles(depends_on: Mapping[str, Iterable[str]]) -> Iterator[str]:
    """Yield cycles as `'a' -> 'b' -> 'a'`. Removing the last arrow of each breaks every cycle."""
    done: set[str] = set()
    for first in depends_on:
        if first in done:
            continue
        path, depth, untried = [first], {first: 0}, [iter(depends_on[first])]
        while path:
            step = next(untried[-1], None)
            if step is None:
                untried.pop()
                del depth[path[-1]]
                done.add(path.pop())
            elif step in depth:
                yield _format_cycle(path, depth[step])
            elif step in depends_on and step not in done:
                depth[step] = len(path)
                path.append(step)
                untried.append(iter(depends_on[step]))


def _format_cycle(path: list[str], start: int) -> str:
    names = [quoted(step) for step in path[start : start + _MAX_STEPS_SHOWN]]
    if (hidden := len(path) - start - _MAX_STEPS_SHOWN) > 0:
        names[-1:] = [f"({hidden} more)", quoted(path[-1])]
    return " -> ".join([*names, names[0]])
