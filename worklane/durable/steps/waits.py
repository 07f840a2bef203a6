"""The steps that are not effects: waits, sleeps, children, artifacts and notes.

One that must wait stops the handler. The wait is committed once the handler has unwound, and
the handler is replayed from its start when the wait is over.
"""

from dataclasses import replace
from typing import Any

from worklane.durable import journal
from worklane.durable.entries import EffectKind, RunEventType, StepEventType
from worklane.durable.journal import Step, StepState
from worklane.durable.replay.execution import Execution
from worklane.durable.steps import calls
from worklane.ledger import creation, lifecycle, retries, waits
from worklane.model import values
from worklane.model.errors import InvalidInput
from worklane.model.failures import Failure
from worklane.model.status import Status, WaitKind
from worklane.model.text import quoted
from worklane.model.times import MAX_DURATION
from worklane.model.work import NewWork, Work
from worklane.store import Tx, items


class ChildFailed(Failure):
    """A joined child ended as anything but done."""


def wait(run: Execution, step_id: str, asked: waits.Wait) -> Any:
    before = run.recorded(step_id)
    if before and before.state is StepState.DONE:
        return before.get("value")
    work_id, token = run.work.work_id, run.lease.token

    def begin(tx: Tx) -> Work:
        tx.lock_name(f"ref:{asked.ref}")  # before the item, as a reply takes them
        lifecycle.lock(tx, work_id, token)
        data = {"ref": asked.ref, "kind": asked.kind}
        journal.write(tx, work_id, run.owner, Step(step_id), RunEventType.APPROVAL_REQUESTED, data)
        return waits.begin(tx, work_id, token, run.owner, asked)

    run.suspend(begin)


def sleep(run: Execution, step_id: str, seconds: float) -> None:
    before = run.recorded(step_id)
    claimed_at = run.work.status_since
    if seconds == 0 or (before and before.get("until") <= claimed_at):
        return
    work_id, token = run.work.work_id, run.lease.token

    def begin(tx: Tx) -> Work:
        lifecycle.lock(tx, work_id, token)
        until = before.get("until") if before else tx.now + seconds
        if not before:
            data = {"until": until}
            journal.write(tx, work_id, run.owner, Step(step_id), StepEventType.SLEEP_STARTED, data)
        return retries.release(tx, work_id, token, until)

    run.suspend(begin)


def spawn(run: Execution, step_id: str, new: NewWork) -> str:
    """The child and the record of it commit together, so a spawn is never unknown."""
    args = calls.fingerprint(step_id, [new.task, new.payload])
    step = Step(step_id, EffectKind.DELEGATION, args=args, idempotent=True)
    if before := calls.replayed(run, step):
        return str(before.get("value"))
    work_id = run.work.work_id
    policy = {**(run.task_policy(new.task or "") or {}), **(new.policy or {})} or None
    new = replace(new, source_id=work_id, source_run_id=step_id, parent_id=work_id, policy=policy)
    draft = creation.draft(new, run.settings)

    def create(tx: Tx) -> Step:
        child, _ = creation.create(tx, draft, run.owner)
        data = {"value": child.work_id, "task": new.task}
        return journal.write(tx, work_id, run.owner, step, RunEventType.DELEGATION_STARTED, data)

    return str(run.commit(create).get("value"))


def join(run: Execution, step_id: str, child_id: str) -> Any:
    joined = run.recorded(step_id)
    if joined is None or joined.state is StepState.CLEARED:
        joined = _await_child(run, Step(step_id, EffectKind.DELEGATION, idempotent=True), child_id)
    if joined.state is StepState.FAILED:
        error = ChildFailed("child_failed", joined.get("error"))
        run.note_failure(error, joined)
        raise error
    return joined.get("value")


def _await_child(run: Execution, step: Step, child_id: str) -> Step:
    work_id, token, ref = run.work.work_id, run.lease.token, lifecycle.child_ref(child_id)
    child = run.read(lambda tx: items.get(tx, child_id))
    if child is None or child.parent_id != work_id:
        raise InvalidInput(f"{quoted(child_id)} is no child of this item: join what spawn returned")
    if child.status is Status.DONE:
        data = {"value": child.result, "child": child_id}
        return run.record(step, RunEventType.DELEGATION_FINISHED, data)
    if child.finished:
        error = f"the child {lifecycle.describe(child)}: {child.summary or 'it gave no summary'}"
        return run.record(step, StepEventType.EFFECT_FAILED, {"error": values.prose(error)})

    def begin(tx: Tx) -> Work:
        tx.lock_name(f"ref:{ref}")  # so the child's ending either sees this wait or is seen here
        if lifecycle.found(items.get(tx, child_id), child_id).finished:
            return retries.release(tx, work_id, token)
        # The child has deadlines of its own, and every ending of it wakes the parent.
        asked = waits.Wait(WaitKind.EXTERNAL, ref, MAX_DURATION, escalate_after=MAX_DURATION)
        return waits.begin(tx, work_id, token, run.owner, asked)

    run.suspend(begin)


def artifact(run: Execution, step_id: str, data: dict[str, Any]) -> None:
    step = run.recorded(step_id) or run.record(Step(step_id), RunEventType.ARTIFACT_CREATED, data)
    run.outputs.append(step.get("ref"))


def note(run: Execution, step_id: str, text: str | None) -> None:
    if run.recorded(step_id) is None:
        run.record(Step(step_id), StepEventType.NOTE, message=text)
