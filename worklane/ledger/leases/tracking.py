"""Starts and finishes the item of a `Ledger.track` block, whose creator is also its holder."""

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
    """Create and claim in one commit. Returns only the item if it cannot be claimed yet."""
    work, _ = creation.create(tx, new, claimer.owner)
    grant = claims.claim_by_id(tx, claimer, work.work_id)
    return grant if isinstance(grant, Grant) else work


def withdraw(store: Store, work_id: str, owner: str) -> None:
    """Cancel a reserved item that its creator no longer waits for, so that it blocks no key."""

    def cancel(tx: Tx) -> None:
        work = lifecycle.lock(tx, work_id)
        if work.status is Status.QUEUED and work.claim_mode is ClaimMode.RESERVED:
            reported = endings.report("interrupted before its turn came")
            endings.close_out(tx, work_id, None, owner, Status.CANCELLED, reported)

    with suppress(WorklaneError):  # if this fails, the reservation times out later
        store.write(cancel)


def finish(lease: Lease, error: BaseException | None) -> None:
    """Record how the block ended, unless the block has already ended the lease itself."""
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
        # Only log this, because the caller needs to see the block's own exception.
        log.warning("could not record the failure of %s: %s", lease.work.work_id, problem)


def _is_interruption(error: BaseException) -> bool:
    asyncio = sys.modules.get("asyncio")
    cancelled = asyncio is not None and isinstance(error, asyncio.CancelledError)
    return cancelled or isinstance(error, KeyboardInterrupt | GeneratorExit)
