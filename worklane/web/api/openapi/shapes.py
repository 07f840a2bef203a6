"""Builds the schemas of responses from the dataclasses whose `to_json` produces them."""

from dataclasses import fields
from datetime import datetime
from typing import Any, Literal, get_args

from pydantic import BaseModel, Field, create_model

from worklane.durable.checkpoints import chain, sealing, verification
from worklane.durable.runs import log, packets
from worklane.ledger.operations import failures, queue_causes, workers
from worklane.ledger.operations.tasks import TaskStats
from worklane.ledger.views import snapshot
from worklane.model import pauses, policy, work
from worklane.model.agent import budget, messages, spending
from worklane.model.run_events import EffectKind, StepState
from worklane.model.status import Source
from worklane.plans.format import specs
from worklane.plans.snapshot import Plan as _Plan
from worklane.plans.snapshot import PlanCriterion, PlanStep
from worklane.settings import Stage
from worklane.status import Health


def _model(name: str, base: Any = BaseModel, /, **types: Any) -> Any:
    required: dict[str, Any] = {field: (kind, ...) for field, kind in types.items()}
    return create_model(name, __base__=base, **required)


def _fields(record: Any) -> dict[str, Any]:
    """Return the types of the dataclass's public fields. Times become date-time strings."""
    types = {spec.name: spec.type for spec in fields(record) if spec.repr}
    for name, kind in types.items():
        if name.endswith(("_at", "_since")):
            types[name] = datetime | None if get_args(kind) else datetime
    return types


def _model_of(record: Any, base: Any = BaseModel, /, **changed: Any) -> Any:
    return _model(record.__name__, base, **_fields(record) | changed)


def _list(shape: Any) -> Any:
    return list[shape]


def _page(shape: Any, cursor: Any) -> Any:
    return _model(f"{shape.__name__}Page", items=_list(shape), next=cursor | None)


Error = create_model(
    "Error",
    __base__=_model("Refusal", error=str, message=str),
    faults=(list[str], Field(default_factory=list, description="Only for a plan that is refused.")),
)

_Budget = _model_of(budget.Budget)
Spending = _model_of(spending.Spending, budget=_Budget)
_POLICY_FIELDS = {name: kind for name, kind in _fields(policy.Policy).items() if name != "retry"}
_Policy = _model("Policy", **_POLICY_FIELDS | {"budget": _Budget})
_IF_TRACED: Any = (str, Field(default_factory=str, description="Only if the item has one."))
Work = _model_of(
    work.Work,
    create_model("Traced", traceparent=_IF_TRACED, tracestate=_IF_TRACED),
    reply=_model_of(work.Reply) | None,
    policy=_Policy,
    retry_policy=_model_of(policy.RetryPolicy),
)
Event = _model_of(work.Event)
WorkList = _model("WorkList", items=_list(Work))
WorkPage = _page(Work, str)
EventPage = _page(Event, int)
FailureGroupList = _model(
    "FailureGroupList", items=_list(_model_of(failures.FailureGroup)), total=int
)
TracebackList = _model("TracebackList", items=_list(_model_of(failures.Traceback)))
ReplyReceipt = _model_of(work.ReplyReceipt)
MessageReceipt = _model_of(messages.MessageReceipt)
MessagePage = _page(_model("UnreadMessage", **_fields(messages.Message)), int)
Intake = _model(
    "Intake", outcome=Literal["created", "duplicate", "reply", "sent"], work_id=str | None
)
_OpenWait = _model_of(work.OpenWait, since=datetime, deadline_at=datetime | None)
_UnknownEffect = _model(
    "UnknownEffect",
    step=str, name=str, kind=EffectKind, key=str | None, arguments=Any, commands=dict[str, str],
)  # fmt: skip
_WaitingItem = _model(
    "WaitingItem",
    Work,
    unknown_effects=list[str],
    to_resolve=_list(_UnknownEffect),
    waits=_list(_OpenWait),
)
WaitingList = _model("WaitingList", items=_list(_WaitingItem), total=int)
PauseReceipt = _model_of(pauses.PauseReceipt)
Activity = _model("Activity", owner=str, incarnation=str | None)
_LiveWorker = _model_of(workers.LiveWorker, state=Literal["idle", "working", "full", "stopping"])
LiveWorkerList = _model("LiveWorkerList", items=_list(_LiveWorker))
Explanation = _model_of(queue_causes.Explanation, until=datetime | None)

RunEvent = _model_of(log.RunEvent, status=Literal["recorded", "skipped"], step_id=str | None)
RunEventPage = _page(RunEvent, int)
Checkpoint = _model_of(sealing.Checkpoint)
CheckpointList = _model("CheckpointList", items=_list(Checkpoint))
_EVENT_LISTS = (
    "receipts",
    "artifacts",
    "unresolved_approvals",
    "declined_approvals",
    "side_effects",
    "unknown_effects",
)
Packet = _model_of(packets.Packet, **dict.fromkeys(_EVENT_LISTS, _list(RunEvent)))
Run = _model_of(packets.Run, work=Work, packet=Packet, checkpoints=_list(Checkpoint))
Verification = _model_of(
    verification.Verification, problems=_list(_model_of(chain.Problem)), valid=bool
)
Effect = _model(
    "Effect",
    step=str, kind=EffectKind, state=StepState, key=str | None, value=Any, error=Any,
    arguments=Any,
)  # fmt: skip
EffectList = _model("EffectList", items=_list(Effect))

Lease = _model("Lease", Work, lease_token=str)
Resumed = create_model(
    "Resumed",
    __base__=Lease,
    packet=(Packet, Field(default_factory=dict, description="Only if it has recorded a run.")),
)

_Validator = _model_of(specs.Validator)
_Step = _model_of(PlanStep, validator=_Validator, awaits_approval=bool, awaits_policy=bool)
_Criteria = _list(_model_of(PlanCriterion, validator=_Validator))
Plan = _model_of(_Plan, steps=_list(_Step), acceptance_criteria=_Criteria, ready=list[str])
PlanList = _model("PlanList", items=_list(Plan))
PlanPage = _page(Plan, str)
ActiveStep = _model("ActiveStep", step=_Step | None)
Assignment = _model("Assignment", plan_id=str, step=_Step, work=Work, folder=str, lease_token=str)
Note = _model("Note", key=str, value=str | None)

TaskStatsList = _model("TaskStatsList", items=_list(_model_of(TaskStats)))

# The fields that are read from the ledger are null while the ledger is down.
_SNAPSHOT_FIELDS = {name: kind | None for name, kind in _fields(snapshot.Snapshot).items()}
_SNAPSHOT_FIELDS["pauses"] = _list(_model_of(pauses.CountedPause, since=datetime)) | None
LedgerStatus = _model(
    "LedgerStatus",
    state=Health,
    **_SNAPSHOT_FIELDS | {"taken_at": datetime},
    ledger_error=str | None,
    lock=str | None,
    failing_duties=list[str] | None,
    monitor_age=float | None,
    stages=dict[Source, Stage],
    spool=_model("Spool", depth=int, bytes=int, dropped=int, rejected=int, error=str | None),
    degraded=bool,
    degraded_since=datetime | None,
    notices=list[dict[str, Any]],
    histogram=dict[str, dict[str, int]],
    recent=list[dict[str, Any]],
)
