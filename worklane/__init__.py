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

# A name comes from the first of these modules that has it, so the quickest to import come first.
_MODULES = (
    "model.errors",
    "model.status",
    "model.failures",
    "model.work",
    "model.pauses",
    "model.agent.messages",
    "model.agent.emitted",
    "model.agent.spending",
    "settings",
    "ledger.views.snapshot",
    "ledger.operations.failures",
    "ledger.operations.tasks",
    "ledger.operations.workers",
    "ledger.operations.queue_causes",
    "ledger.operations.waiting",
    "ledger.operations.bulk",
    "ledger.results",
    "ledger.api",
    "durable.worker.app",
    "durable.unknown_effects",
    "durable.replay.call",
    "durable.runs.packets",
    "durable.runs.api",
    "ledger.aio",
    "durable.steps.waits",
    "durable.steps.context",
    "durable.steps.async_context",
    "durable.steps.decorator",
    "durable.worker.worker",
    "plans.format.parser",
    "plans.snapshot",
    "plans.api",
)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module in _MODULES if name in __all__ else ():
            if found := getattr(import_module(f"worklane.{module}"), name, None):
                globals()[name] = found
                return found
        raise AttributeError(f"module 'worklane' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
