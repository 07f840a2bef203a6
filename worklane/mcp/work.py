"""Defines the MCP tools for work items.

An executor acts as an item's holder, and an orchestrator acts as an operator.
"""

from typing import Annotated, Any

from pydantic import FailFast, Field

from worklane.mcp.agent import Agent
from worklane.mcp.tool import Cursor, Limit, Tool, ToolOutput, one_of
from worklane.model import filters
from worklane.model.output.pages import page
from worklane.model.status import TERMINAL, EventType, Source, Status, WaitKind
from worklane.plans.snapshot import Role
from worklane.status import of_ledger


class _OnWork(Tool):
    work_id: str = Field(description="An item's `work_id`. Each step has one.")

    def options(self) -> dict[str, Any]:
        return {name: value for name, value in self if name != "work_id"}


class RunLedgerStatus(Tool):
    """Check the ledger's health: counts of work, the monitor, and the latest writes."""

    read_only = True

    def run(self, agent: Agent) -> ToolOutput:
        return of_ledger(agent.ledger).to_json()


class WorkList(Tool):
    """List work items of every kind, newest first."""

    read_only = True

    status: Annotated[str | None, one_of([*Status, "waiting"])] = None
    source: Annotated[str | None, one_of(Source)] = None
    task: str | None = None
    key: str | None = None
    error_class: str | None = None
    parent: str | None = Field(None, description="Only the children of this `work_id`.")
    since: str | None = Field(None, description="Got its status since: a time, or `2h` (ago).")
    until: str | None = Field(None, description="Got its status before this.")
    limit: Limit = 20
    before: Cursor = None

    def run(self, agent: Agent) -> ToolOutput:
        given = {name: value for name, value in self if name in filters.NAMES and value}
        found = agent.ledger.list_work(**given, limit=self.limit + 1, before=self.before)
        return page(found, self.limit, lambda work: work.work_id)


class WorkShow(_OnWork):
    """Show a work item, its history without lease renewals, and what happens next."""

    read_only = True

    def run(self, agent: Agent) -> ToolOutput:
        work, events, what_next = agent.ledger._item_with_history(self.work_id)
        history = [
            event.to_json() for event in events if event.event_type != EventType.LEASE_RENEWED
        ]
        return {"work": work.to_json(), "events": history, "what_next": what_next}


class WorkWait(_OnWork):
    """Record that running work waits for a person or another system. It returns at once.

    The answer to `ref` appears as the item's `reply`, in work_show. A step is then taken up again
    with run_start_step.
    """

    kind: Annotated[str, one_of(WaitKind)]
    ref: str = Field(description="A name for the question, which the reply will give.")
    message: str | None = Field(None, description="The question.")
    timeout: str | None = Field(None, description="Such as `90s` or `1h30m`.")
    escalate_after: str | None = None

    def run(self, agent: Agent) -> ToolOutput:
        if agent.role is Role.EXECUTOR:
            return agent.lease_on(self.work_id).wait(**self.options()).to_json()
        work_id = agent.ledger.get(self.work_id).work_id
        return agent.ledger.wait(work_id, **self.options()).to_json()


class WorkCloseOut(_OnWork):
    """End a work item for good.

    A step or a plan cannot be ended as `done`, as only verification completes it. Ending a step in
    another way gives it up: it is `interrupted`, and the orchestrator decides what follows.
    """

    status: Annotated[str, one_of(status for status in Status if status in TERMINAL)]
    summary: str | None = None
    error_class: str | None = None
    outputs: Annotated[tuple[str, ...], FailFast()] = Field(
        (), description="Paths or addresses of what it produced."
    )
    result: Any = Field(None, description="Any JSON.")

    def run(self, agent: Agent) -> ToolOutput:
        if agent.role is Role.EXECUTOR:
            return agent.lease_on(self.work_id).close_out(**self.options()).to_json()
        work_id = agent.ledger.get(self.work_id).work_id
        return agent.ledger.close_out(work_id, **self.options()).to_json()


TOOLS: tuple[type[Tool], ...] = (RunLedgerStatus, WorkList, WorkShow, WorkWait, WorkCloseOut)
