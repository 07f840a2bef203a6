"""worklane records what work exists, who holds it and how it ended, and monitors its leases."""

# Names load on first use, so that a command or a hook pays only for what it runs.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from worklane.durable.replay.call import Suspended
    from worklane.durable.runs.api import Runs
    from worklane.durable.runs.packets import Run
    from worklane.durable.steps.async_context import AsyncContext
    from worklane.durable.steps.context import Context, current
    from worklane.durable.steps.decorator import step
    from worklane.durable.steps.waits import ChildFailed, WaitTimedOut
    from worklane.durable.unknown_effects import Happened, NotHappened
    from worklane.durable.worker.app import App
    from worklane.durable.worker.worker import Worker
    from worklane.ledger.aio import AsyncLease, AsyncLedger
    from worklane.ledger.api import Ledger
    from worklane.ledger.leases.lease import Lease
    from worklane.ledger.operations.bulk import BulkOutcome
    from worklane.ledger.operations.failures import FailureGroup, Traceback
    from worklane.ledger.operations.queue_causes import Explanation
    from worklane.ledger.operations.tasks import TaskStats
    from worklane.ledger.operations.waiting import WaitingItem
    from worklane.ledger.operations.workers import LiveWorker
    from worklane.ledger.results import WorkFailed
    from worklane.ledger.views.snapshot import Snapshot
    from worklane.model.agent.emitted import Emitted
    from worklane.model.agent.messages import MessageReceipt
    from worklane.model.agent.spending import Spending
    from worklane.model.errors import (
        InvalidInput,
        LeaseLost,
        NotAllowed,
        NotFound,
        StorageError,
        UnreadableValue,
        WaitAnswered,
        WaitOver,
        WorklaneError,
    )
    from worklane.model.failures import Failure
    from worklane.model.pauses import PauseReceipt
    from worklane.model.status import Source, Status
    from worklane.model.work import Event, NewWork, Reply, ReplyReceipt, Work
    from worklane.plans.api import Plans
    from worklane.plans.format.parser import InvalidPlan
    from worklane.plans.snapshot import Plan
    from worklane.settings import Settings

__all__ = [
    "App",
    "AsyncContext",
    "AsyncLease",
    "AsyncLedger",
    "BulkOutcome",
    "ChildFailed",
    "Context",
    "Emitted",
    "Event",
    "Explanation",
    "Failure",
    "FailureGroup",
    "Happened",
    "InvalidInput",
    "InvalidPlan",
    "Lease",
    "LeaseLost",
    "Ledger",
    "LiveWorker",
    "MessageReceipt",
    "NewWork",
    "NotAllowed",
    "NotFound",
    "NotHappened",
    "PauseReceipt",
    "Plan",
    "Plans",
    "Reply",
    "ReplyReceipt",
    "Run",
    "Runs",
    "Settings",
    "Snapshot",
    "Source",
    "Spending",
    "Status",
    "StorageError",
    "Suspended",
    "TaskStats",
    "Traceback",
    "UnreadableValue",
    "WaitAnswered",
    "WaitOver",
    "WaitTimedOut",
    "WaitingItem",
    "Work",
    "WorkFailed",
    "Worker",
    "WorklaneError",
    "current",
    "step",
]

_NAMES_BY_MODULE = {
    "durable.replay.call": ["Suspended"],
    "durable.runs.api": ["Runs"],
    "durable.runs.packets": ["Run"],
    "durable.steps.async_context": ["AsyncContext"],
    "durable.steps.context": ["Context", "current"],
    "durable.steps.decorator": ["step"],
    "durable.steps.waits": ["ChildFailed", "WaitTimedOut"],
    "durable.unknown_effects": ["Happened", "NotHappened"],
    "durable.worker.app": ["App"],
    "durable.worker.worker": ["Worker"],
    "ledger.aio": ["AsyncLease", "AsyncLedger"],
    "ledger.api": ["Ledger"],
    "ledger.leases.lease": ["Lease"],
    "ledger.operations.bulk": ["BulkOutcome"],
    "ledger.operations.failures": ["FailureGroup", "Traceback"],
    "ledger.operations.queue_causes": ["Explanation"],
    "ledger.operations.tasks": ["TaskStats"],
    "ledger.operations.waiting": ["WaitingItem"],
    "ledger.operations.workers": ["LiveWorker"],
    "ledger.results": ["WorkFailed"],
    "ledger.views.snapshot": ["Snapshot"],
    "model.agent.emitted": ["Emitted"],
    "model.agent.messages": ["MessageReceipt"],
    "model.agent.spending": ["Spending"],
    "model.errors": [
        "InvalidInput",
        "LeaseLost",
        "NotAllowed",
        "NotFound",
        "StorageError",
        "UnreadableValue",
        "WaitAnswered",
        "WaitOver",
        "WorklaneError",
    ],
    "model.failures": ["Failure"],
    "model.pauses": ["PauseReceipt"],
    "model.status": ["Source", "Status"],
    "model.work": ["Event", "NewWork", "Reply", "ReplyReceipt", "Work"],
    "plans.api": ["Plans"],
    "plans.format.parser": ["InvalidPlan"],
    "plans.snapshot": ["Plan"],
    "settings": ["Settings"],
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                found = globals()[name] = getattr(import_module(f"worklane.{module}"), name)
                return found
        raise AttributeError(f"module 'worklane' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
