"""Pass on a key's turn when plain SQL has ended the item that had it, or its hold has expired."""

from collections.abc import Sequence

from worklane.ledger.rules import key_holds, key_turns
from worklane.monitor.duty import Pass
from worklane.store import Tx
from worklane.store.work import holds, queue

_KEYS_PER_SWEEP = 20


class StalledKeys:
    """Goes round the keys a few at a time, so a sweep costs the same however many there are."""

    def __init__(self) -> None:
        self._after = ""

    def __call__(self, sweep: Pass) -> int:
        if sweep.store.read(holds.expired):
            sweep.store.write(key_holds.release_expired)
        lines = sweep.store.read(lambda tx: queue.lines_after(tx, self._after, _KEYS_PER_SWEEP))
        self._after = lines[-1][0] if len(lines) == _KEYS_PER_SWEEP else ""
        return sweep.in_batches([key for key, taken in lines if not taken], _pass_turns)


def _pass_turns(keys: Sequence[str], tx: Tx) -> int:
    for key in keys:
        key_turns.pass_turn(tx, key)
    return len(keys)
