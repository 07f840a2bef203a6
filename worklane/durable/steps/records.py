"""The steps that are one commit and call no function: spawns, artifacts, notes and patches."""

from dataclasses import replace
from typing import Any

from worklane.durable.journal import PATCH, Entry, Step
from worklane.durable.replay.call import Call, Suspended
from worklane.durable.replay.execution import Execution
from worklane.durable.values.arguments import fingerprint
from worklane.ledger.rules import creation
from worklane.model.output import redaction
from worklane.model.policy import merged
from worklane.model.run_events import EffectKind, RunEventType, StepEventType
from worklane.model.status import OnParentEnd
from worklane.model.work import Event, NewWork
from worklane.store import Tx


class Spawn(Call):
    """The child and the record of it commit together, so a spawn is never unknown."""

    def __init__(self, run: Execution, new: NewWork, on_parent_end: OnParentEnd) -> None:
        name = f"@spawn:{new.task}"
        args = fingerprint(name, [new.task, new.payload])
        super().__init__(
            run.ask(
                name, lambda id: Step(id, EffectKind.DELEGATION, args=args, idempotent=True), args
            )
        )
        self._run, self._new, self._on_parent_end = run, new, on_parent_end

    def run(self) -> None:
        run, new, work_id = self._run, self._new, self._run.work.work_id
        policy = merged(run.task_policy(new.task or "") or {}, new.policy or {}) or None
        new = replace(
            new, source_id=work_id, source_run_id=self.step.id, parent_id=work_id, policy=policy
        )
        draft = creation.draft(new, run.settings, on_parent_end=self._on_parent_end)
        more = {"arguments": redaction.excerpt({"payload": new.payload})}
        entry = run.sequencer.place(
            self, Entry(self.step, RunEventType.DELEGATION_STARTED, more=more)
        )

        def create(tx: Tx) -> list[Event]:
            child, _ = creation.create(tx, draft, run.owner)
            return [run.write(tx, replace(entry, data={"value": child.work_id, "task": new.task}))]

        run.commit(create)

    def result(self, finished: Step) -> str:
        return str(finished.get("value"))


class Artifact(Call):
    def __init__(self, run: Execution, data: dict[str, Any]) -> None:
        super().__init__(run.ask(f"@artifact:{data['ref']}"))
        self._run, self._data = run, data

    def run(self) -> None:
        entry = Entry(self.step, RunEventType.ARTIFACT_CREATED, self._data)
        self._run.record(self._run.sequencer.place(self, entry))

    def result(self, finished: Step) -> None:
        self._run.outputs.append(finished.get("ref"))


class Note(Call):
    def __init__(self, run: Execution, text: str | None) -> None:
        super().__init__(run.ask("@note"))
        self._run, self._text = run, text

    def run(self) -> None:
        entry = Entry(self.step, StepEventType.NOTE, message=self._text)
        self._run.record(self._run.sequencer.place(self, entry))

    def result(self, finished: Step) -> None:
        return None


def patched(run: Execution, name: str) -> bool:
    """The first answer is stored, so that it is the same on every replay."""
    with run.sequencer.lock:
        if f"{PATCH}{name}#1" not in run.journal.steps:
            if run.sequencer.halted:
                raise Suspended
            answer = {"value": not run.naming.has_more(run.sequencer.line.reached)}
            run.defer(Entry(run.ask(PATCH + name), StepEventType.PATCH_CHECKED, answer))
        return bool(run.journal.steps[f"{PATCH}{name}#1"].get("value"))
