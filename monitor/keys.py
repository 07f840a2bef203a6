"""Pass on a key's turn when plain SQL has ended the item that had it."""

from collections.abc import Sequence

from worklane.ledger import line
from worklane.monitor.duty import Pass
from worklane.store import Tx, queue

_KEYS_PER_SWEEP = 20


class StalledKeys:
    """Goes round the keys a few at a time, so a sweep costs the same however many there are."""

    def __init__(self) -> None:
        self._after = ""

    def __call__(self, sweep: Pass) -> int:
        stalled, self._after = sweep.store.read(self._look)
        return sweep.in_batches(stalled, _pass_turns)

    def _look(self, tx: Tx) -> tuple[list[str], str]:
        stalled, after = [], self._after
        for _ in range(_KEYS_PER_SWEEP):
            after = queue.next_key_with_a_line(tx, after) or ""
            if not after:
                break
            if queue.turn_holder(tx, after) is None:
                stalled.append(after)
        return stalled, after


def _pass_turns(keys: Sequence[str], tx: Tx) -> int:
    for key in keys:
        line.pass_turn(tx, key)
    return len(keys)
