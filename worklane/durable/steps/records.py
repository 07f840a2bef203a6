"""Makes the steps that only write to the ledger: spawns, artifacts, notes and patches."""

from dataclasses import replace
from typing import Any

from worklane.durable.journal import PATCH, Entry, Step
from worklane.durable.replay.call import Call, Suspended
from worklane.durable.replay.execution import Execution
from worklane.durable.values.arguments import fingerprint
from worklane.ledger.rules import creation
from worklane.model import typed
from worklane.model.output import redaction
from worklane.model.policy import merged
from worklane.model.run_events import EffectKind, RunEventType, StepEventType
from worklane.model.status import OnParentEnd
from worklane.model.work import Event, NewWork
from worklane.store import Tx


def as_child(execution: Execution, new: NewWork) -> NewWork:
    """Give new work its parent, and its task's policy. The caller adds its `source_run_id`."""
    work_id = execution.work.work_id
    policy = merged(execution.task_policy(new.task or "") or {}, new.policy or {}) or None
    return replace(new, source_id=work_id, parent_id=work_id, policy=policy)


class Spawn(Call):
    """Creates a child. The child and its journal entry commit together, so it is never unknown."""

    def __init__(self, execution: Execution, new: NewWork, on_parent_end: OnParentEnd) -> None:
        name = f"@spawn:{new.task}"
        typed.check_size(new.payload, "payload")  # first, as hashing has no limit
        args = fingerprint(name, [new.task, new.payload])
        super().__init__(
            execution.identify(
                name, lambda id: Step(id, EffectKind.DELEGATION, args=args, idempotent=True), args
            )
        )
        self._execution, self._new, self._on_parent_end = execution, new, on_parent_end

    async def run(self) -> None:
        execution = self._execution
        new = replace(as_child(execution, self._new), source_run_id=self.step.id)
        draft = creation.draft(new, execution.settings, on_parent_end=self._on_parent_end)
        more = {"arguments": redaction.excerpt({"payload": new.payload})}
        entry = execution.sequencer.assign_order(
            self, Entry(self.step, RunEventType.DELEGATION_STARTED, more=more)
        )

        def create(tx: Tx) -> list[Event]:
            child, _ = creation.create(tx, draft, execution.owner)
            return [
                execution.write(tx, replace(entry, data={"value": child.work_id, "task": new.task}))
            ]

        execution.commit(create)

    def result(self, finished: Step) -> str:
        return str(finished.get("value"))


class Artifact(Call):
    def __init__(self, execution: Execution, data: dict[str, Any]) -> None:
        super().__init__(execution.identify(f"@artifact:{data['ref']}"))
        self._execution, self._data = execution, data

    async def run(self) -> None:
        entry = Entry(self.step, RunEventType.ARTIFACT_CREATED, self._data)
        self._execution.record(self._execution.sequencer.assign_order(self, entry))

    def result(self, finished: Step) -> None:
        self._execution.outputs.append(finished.get("ref"))


class Note(Call):
    def __init__(self, execution: Execution, text: str | None) -> None:
        super().__init__(execution.identify("@note"))
        self._execution, self._text = execution, text

    async def run(self) -> None:
        entry = Entry(self.step, StepEventType.NOTE, message=self._text)
        self._execution.record(self._execution.sequencer.assign_order(self, entry))

    def result(self, finished: Step) -> None:
        return None


def patched(execution: Execution, name: str) -> bool:
    """Answer `ctx.patched`. The first answer is stored, so that every replay gets the same one."""
    with execution.sequencer.lock:
        if f"{PATCH}{name}#1" not in execution.journal.steps:
            if execution.sequencer.halted:
                raise Suspended
            answer = {
                "value": not execution.naming.has_more(execution.sequencer.queue.highest_given)
            }
            execution.defer(
                Entry(execution.identify(PATCH + name), StepEventType.PATCH_CHECKED, answer)
            )
        return bool(execution.journal.steps[f"{PATCH}{name}#1"].get("value"))
