"""Resumes a run: verifies it, leases it, and tells the new holder where it stands."""

from dataclasses import replace

from worklane.durable.checkpoints import review, sealing, verification
from worklane.durable.runs import log, packets, recording
from worklane.durable.runs.packets import Run
from worklane.ledger.rules import endings, lifecycle
from worklane.ledger.rules.claims import Claimer
from worklane.model import outside_runs
from worklane.model.errors import InvalidInput, NotAllowed, NotFound
from worklane.model.output.text import quoted
from worklane.model.run_events import RunEventType, is_entry
from worklane.model.status import Status
from worklane.model.work import Work, describe
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.durable import runs, seals


def summary(tx: Tx, work: Work, checkpoint_id: str | None = None) -> Run:
    stored, sealed = seals.history(tx, work.work_id)
    known = tuple(map(sealing.to_checkpoint, sealed))
    start = next((c for c in known if c.checkpoint_id == checkpoint_id), None)
    if checkpoint_id is not None and start is None:
        raise NotFound(
            f"{work.work_id} has no checkpoint {quoted(checkpoint_id)}: "
            f"see `worklane events {work.work_id}`"
        )
    history = [event.decoded() for event in stored]
    return Run(work, packets.build(work, history, known, start), known, sum(map(is_entry, history)))


def reported_failure(tx: Tx, work: Work) -> bool:
    """Whether the run ended because its agent recorded `run_failed`."""
    return work.status is Status.FAILED and runs.own_ending(tx, work.work_id) is not None


def requeue_if_it_reported_failure(tx: Tx, work_id: str, actor: str) -> None:
    """An agent may take back its own ending. It may not take back an operator's."""
    if reported_failure(tx, lifecycle.lock(tx, work_id)):
        endings.requeue(tx, work_id, actor)


def resume(
    tx: Tx,
    work_id: str,
    owner: str | None,
    incarnation: str | None,
    checkpoint_id: str | None,
    settings: Settings,
    via: str | None = None,
) -> Run:
    work = lifecycle.lock(tx, work_id)
    if work.finished:
        raise NotAllowed(f"{describe(work)}, so it cannot be resumed: requeue it first")
    if (owner := owner or recording.agent_of(work)) is None:
        raise InvalidInput(f"{work_id} has no agent of its own: name the owner who resumes it")
    # A finished parent or child may have been pruned, which is no reason to stop this run.
    found = verification.verify(tx, work, settings).problems
    if problems := [problem for problem in found if problem.check != "lineage"]:
        raise review.refusal(work_id, problems)
    work, token = recording.take_to_go_on(tx, work, Claimer(owner, incarnation))
    run = summary(tx, work, checkpoint_id)
    if not run.event_count:
        return replace(run, token=token)
    data = {"checkpoint_id": run.packet.checkpoint_id}
    log.append(tx, work_id, RunEventType.RUN_RESUMED, owner, {"data": data}, via)
    return replace(run, token=token, event_count=run.event_count + 1)


def park(tx: Tx, work_id: str, actor: str, reason: str) -> None:
    """Make the item wait for manual review.

    Only a running item can begin a wait, so take a lease first. That raises if a live holder has
    the item. A running outside run needs no new lease.
    """
    work = lifecycle.lock(tx, work_id)
    if review.pending(work) or work.finished:
        return
    if work.status is not Status.RUNNING or not outside_runs.driven_from_outside(work):
        recording.take(tx, work, Claimer(work.owner or actor))
    review.park(tx, work_id, None, actor, reason)
