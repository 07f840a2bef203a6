"""Passes a key's turn to the next item when the key is stuck.

That happens when plain SQL ends the item that had the turn, or when a hold on the key expires.
"""

from collections.abc import Sequence

from worklane.ledger.leases.fair_chance import FairChance, Term
from worklane.ledger.rules import key_holds, key_turns
from worklane.monitor.duty import Sweep
from worklane.store import Tx
from worklane.store.work import holds, queue

_KEYS_PER_SWEEP = 20


class StalledKeys:
    """Checks a few keys in each sweep, so that the cost does not grow with the number of keys."""

    def __init__(self, chance: FairChance) -> None:
        self._chance = chance
        self._after = ""

    def __call__(self, sweep: Sweep) -> int:
        expired = sweep.store.read(holds.expired) if sweep.due.hold <= sweep.due.now else []
        lapsed = [Term.of_hold(hold) for hold in expired]
        if due := self._chance.expirable(lapsed, sweep.since_pause):
            sweep.store.write(lambda tx: key_holds.release_expired(tx, due))
        keys = sweep.store.read(
            lambda tx: queue.blocked_keys_after(tx, self._after, _KEYS_PER_SWEEP)
        )
        self._after = keys[-1][0] if len(keys) == _KEYS_PER_SWEEP else ""
        return sweep.in_batches([key for key, taken in keys if not taken], _pass_turns)


def _pass_turns(keys: Sequence[str], tx: Tx) -> int:
    for key in keys:
        key_turns.pass_turn(tx, key)
    return len(keys)
