"""Says what the end of a dry run means for its item, and what to do about it."""

import shlex
import traceback
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

from worklane.durable.deploy_check.dry_run import DryRun
from worklane.durable.journal import Step
from worklane.durable.replay import endings
from worklane.durable.replay.compensation import error_chain
from worklane.model import failures
from worklane.model.failures import Failure
from worklane.model.input import values
from worklane.model.output import redaction
from worklane.model.output.text import shorten
from worklane.model.status import Status
from worklane.model.work import Work

_OWN_CODE = str(Path(__file__).parents[2])


class Verdict(StrEnum):
    BREAKS = "breaks"  # a worker would fail it, or would never finish it
    AT_RISK = "at_risk"  # it has left an old effect behind, so its next new effect would fail it
    UNKNOWN = "unknown"  # only running a step, or a person, can tell
    OK = "ok"


@dataclass(frozen=True)
class Checked:
    """One item's verdict. `reason` includes the way out."""

    work_id: str
    task: str | None
    status: Status
    verdict: Verdict
    reason: str
    error_class: str | None = None  # the class with which a worker would fail it

    @classmethod
    def of(
        cls, work: Work, verdict: Verdict, reason: str, error_class: str | None = None
    ) -> "Checked":
        return cls(work.work_id, work.task, work.status, verdict, reason, error_class)

    def to_json(self) -> dict[str, Any]:
        return dict(vars(self))


def judge(work: Work, run: DryRun, result: Any, error: BaseException | None) -> Checked:
    """Call this once the handler has returned or raised. `work` is the item as it is stored."""
    stopped = run.stopped
    # Judge an error first, because choosing the ending drops its traceback.
    raised = _raised(work, run, error) if error is not None and not stopped else None
    ending = endings.of_execution(run, result, error)
    if raised:
        return raised
    if failure := endings.failure_in(stopped or ending):
        return _failed(work, run, failure)
    return _stopped(work, run) if stopped else _returned(work, run)


def _returned(work: Work, run: DryRun) -> Checked:
    if not (ahead := _ahead(run)):
        return Checked.of(work, Verdict.OK, "it returns")
    reason = (
        f"the handler returns before it reaches {_ids(ahead)}, so the item would end as done: "
        "check that it is meant to, or keep the old path under ctx.patched(name)"
    )
    return Checked.of(work, Verdict.UNKNOWN, reason)


def _failed(work: Work, run: DryRun, failure: Failure) -> Checked:
    """For a fault that worklane found. Its message has the way out."""
    verdict, reason = Verdict.BREAKS, _summary(failure)
    if run.came_to and run.not_run:
        return _stopped(work, run)  # a step that was not run may lead to the old effect
    if run.came_to and all(step.unsettled for step in _unreached(run)):
        verdict = Verdict.AT_RISK
        reason = f"unless {_ids(_unreached(run))} turns out not to have happened, {reason}"
    return Checked.of(work, verdict, reason, failure.error_class)


def _raised(work: Work, run: DryRun, error: BaseException) -> Checked:
    """An error is the deploy's fault, unless the old code may have raised it too."""
    failure, ahead = failures.classify(error), _ahead(run)
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(_OWN_CODE)]
    where = f" at {theirs[-1].filename}:{theirs[-1].lineno}" if theirs else ""
    what = f"the handler raises an error{where} ({_summary(failure)})"
    if run.not_run:
        reason = f"{what} while {_ids(run.not_run)} has not run: check that it does not need that"
        return Checked.of(work, Verdict.UNKNOWN, reason)
    if not ahead and work.status is not Status.DONE:
        chain = {id(link) for link in error_chain(error, implicit=False)}
        if any(id(seen.error) in chain for seen in run.seen_errors):
            return Checked.of(work, Verdict.OK, f"{what}, which it got from a step")
        if _summary(failure) == work.summary:
            return Checked.of(work, Verdict.OK, f"{what}, as it did before")
        if isinstance(error, Failure):
            reason = f"{what} after its last recorded step: check that it is meant to"
            return Checked.of(work, Verdict.UNKNOWN, reason)
    before = f" before it reaches {_ids(ahead)}" if ahead else ""
    reason = f"{what}{before}: fix the handler, or keep the old path under ctx.patched(name)"
    return Checked.of(work, Verdict.BREAKS, reason, failure.error_class)


def _stopped(work: Work, run: DryRun) -> Checked:
    """For a replay that came to a step that it may not run, or to a wait."""
    waits = [call.step for call in run.sequencer.waiting.calls.values()]
    stops = list({step.id: step for step in [*run.not_run, *waits]}.values())
    if passed := _passed_effects(run, stops):
        command = f"worklane resolve {work.work_id} {shlex.quote(passed[0].id)} --go-on"
        reason = (
            f"the replay got to {_ids(stops)} without reaching {_ids(passed)}, which happened or "
            "may have. The next new effect fails the item, unless the handler reaches that first. "
            f"Keep the old path under ctx.patched(name), or run `{command}`"
        )
        return Checked.of(work, Verdict.AT_RISK, reason, "replay_mismatch")
    if left := _unreached(run) or _ahead(run):
        reason = (
            f"the replay stops at {_ids(stops)}, so it cannot tell whether the handler then "
            f"reaches {_ids(left)}. To be sure, put the change under ctx.patched(name)"
        )
        return Checked.of(work, Verdict.UNKNOWN, reason)
    return Checked.of(work, Verdict.OK, f"it replays up to {_ids(stops)}")


def _passed_effects(run: DryRun, stops: list[Step]) -> list[Step]:
    """The unreached effects that are older than a step which the replay did reach."""
    steps, not_reached = run.journal.steps, {step.id for step in run.naming.not_reached()}
    is_branched = len(stops) > 1 or run.came_to
    if is_branched and any(step.id not in steps for step in stops):
        return []  # the branch that stopped at a new step may be the one that makes them
    stored = list(steps)[: run.stored_steps]
    last = max((n for n, step_id in enumerate(stored) if step_id not in not_reached), default=0)
    older = set(stored[:last])
    return [step for step in _unreached(run) if step.id in older and not step.overtook]


def _unreached(run: DryRun) -> list[Step]:
    return [run.journal.steps[step_id] for step_id in run.naming.unreached]


def _ahead(run: DryRun) -> list[Step]:
    return list(run.naming.ahead(run.sequencer.queue.highest_given))


def _summary(failure: Failure) -> str:
    return values.prose(redaction.text(failure.message)) or failure.error_class


def _ids(steps: list[Step]) -> str:
    return shorten(", ".join(step.id for step in steps), 200) or "its end"
