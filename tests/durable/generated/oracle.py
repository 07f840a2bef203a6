"""Every set of effects that one uninterrupted run of a program could make. It knows no worklane."""

from itertools import product

from tests.durable.generated.programs import (
    Child,
    Finally,
    Race,
    Sequence,
    Step,
    Timeout,
    Together,
    Try,
    walk,
)  # fmt: skip

NOTHING = frozenset()
RETURNED, RAISED, CUT_SHORT = "returned", "raised", "cut short"


def runs(node):
    """Pairs of the effects made and how it ended. A sibling's error or a cancel cuts it short."""
    return _runs(node) | {(NOTHING, CUT_SHORT)}


def _runs(node):
    match node:
        case Step() | Child():
            made = NOTHING if getattr(node, "kind", "") == "read" else frozenset({node.label})
            fails = {(NOTHING, RAISED)} if getattr(node, "failures", 0) else set()
            return {(made, RETURNED), (made, CUT_SHORT)} | fails
        case Sequence(parts):
            found = {(NOTHING, RETURNED)}
            for part in parts:
                found = _then(found, {RETURNED: runs(part)})
            return found
        case Try(body, on_error, otherwise, raises_again):
            handled = _ending_as(runs(on_error), RAISED) if raises_again else runs(on_error)
            return _then(runs(body), {RAISED: handled, RETURNED: runs(otherwise)})
        case Finally(body, cleanup):
            endings = RETURNED, RAISED, CUT_SHORT
            return _then(runs(body), {end: _ending_as(runs(cleanup), end) for end in endings})
        case Together(parts):
            return {_joined(chosen) for chosen in product(*map(runs, parts))}
        case Race(racers, prizes):
            return {
                (won | lost | prize, end)
                for n in (0, 1)
                for (won, how), (lost, _) in product(runs(racers[n]), runs(racers[1 - n]))
                for prize, end in (runs(prizes[n]) if how == RETURNED else [(NOTHING, how)])
            }
        case Timeout(_, in_time, too_late):
            return runs(in_time) | (runs(too_late) if too_late else {(NOTHING, RAISED)})
    return {(NOTHING, RETURNED)}  # a wait or a sleep


def _then(first, following):
    return {
        (made | more, final)
        for made, end in first
        for more, final in following.get(end, [(NOTHING, end)])
    }


def _ending_as(found, ending):
    return {(made, ending if end == RETURNED else end) for made, end in found}


def _joined(chosen):
    ends = {end for _, end in chosen}
    end = RAISED if RAISED in ends else CUT_SHORT if CUT_SHORT in ends else RETURNED
    return NOTHING.union(*(made for made, _ in chosen)), end


def must_precede(program):
    """Pairs of effects that, if both are made, come in this order."""
    for node in walk(program):
        stages = {Sequence: lambda n: n.parts, Finally: lambda n: (n.body, n.cleanup)}
        parts = stages.get(type(node), lambda n: ())(node)
        for n, earlier in enumerate(parts):
            yield from product(_awaited(earlier), _labels(parts[n + 1 :]))


def _labels(node):
    return {each.label for each in walk(node) if isinstance(each, Step)}


def _awaited(node):
    """Without those that may go on behind: a race's loser, or a failed gather's other branch."""
    loose = [
        n.racers if isinstance(n, Race) else n for n in walk(node) if isinstance(n, Race | Together)
    ]
    return _labels(node) - _labels(tuple(loose))
