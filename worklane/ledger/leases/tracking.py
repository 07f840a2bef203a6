"""Work that its own creator runs: the two ends of `Ledger.track`."""

import logging
import sys
from contextlib import suppress

from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules import claims, creation, endings, lifecycle
from worklane.ledger.rules.claims import Claimer, Grant
from worklane.ledger.rules.creation import Draft
from worklane.model.errors import WorklaneError
from worklane.model.status import ClaimMode, Status
from worklane.model.work import Work
from worklane.store import Store, Tx

log = logging.getLogger("worklane")


def start(tx: Tx, new: Draft, claimer: Claimer) -> Grant | Work:
    """Create and claim in one commit. Returns the item alone if its turn has not come."""
    work, _ = creation.create(tx, new, claimer.owner)
    grant = claims.claim_by_id(tx, claimer, work.work_id)
    return grant if isinstance(grant, Grant) else work


def withdraw(store: Store, work_id: str, owner: str) -> None:
    """Cancel a reservation that its creator has stopped waiting for, so that it holds up no key."""

    def cancel(tx: Tx) -> None:
        work = lifecycle.lock(tx, work_id)
        if work.status is Status.QUEUED and work.claim_mode is ClaimMode.RESERVED:
            reported = endings.report("interrupted before its turn came")
            endings.close_out(tx, work_id, None, owner, Status.CANCELLED, reported)

    with suppress(WorklaneError):  # left alone, a reservation times out
        store.write(cancel)


def finish(lease: Lease, error: BaseException | None) -> None:
    """Record how the tracked block ended, unless the block has already said."""
    if lease.work.status is not Status.RUNNING:
        return
    if error is None or (isinstance(error, SystemExit) and not error.code):
        lease.close_out(Status.DONE)
        return
    try:
        if _is_interruption(error):
            lease.close_out(Status.CANCELLED, summary=type(error).__name__)
        else:
            lease.fail(error)
    except WorklaneError as problem:
        # The block's own exception is the one that its caller needs to see.
        log.warning("could not record the failure of %s: %s", lease.work.work_id, problem)


def _is_interruption(error: BaseException) -> bool:
    asyncio = sys.modules.get("asyncio")
    cancelled = asyncio is not None and isinstance(error, asyncio.CancelledError)
    return cancelled or isinstance(error, KeyboardInterrupt | GeneratorExit)
