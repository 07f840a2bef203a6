"""Holds and renews the leases of the one agent that an MCP server acts for."""

from typing import Any

from worklane.ledger.api import Ledger
from worklane.ledger.leases.lease import Lease
from worklane.model.errors import LeaseLost, NotAllowed
from worklane.model.output.text import quoted
from worklane.model.status import Status
from worklane.plans import plan_journal, steps
from worklane.plans.api import Plans
from worklane.plans.snapshot import Plan, Role
from worklane.plans.steps import Assignment


class Agent:
    """Renews leases and keeps their tokens, because a model cannot be relied on to do either."""

    def __init__(self, ledger: Ledger, name: str, role: Role) -> None:
        self.ledger, self.name, self.role = ledger, name, role
        self.plans = Plans(ledger, name, role)
        # The latest assignment of each plan step. One whose lease has ended can safely stay here,
        # because the ledger refuses its token.
        self._started: dict[tuple[str, str], Assignment] = {}

    def start(self, plan_id: str, step_id: str) -> Assignment:
        """Start a plan step, or return its assignment if this agent already holds it.

        The model may call twice, because the first result may never have reached it.
        """
        key = self._key(plan_id, step_id)
        if (earlier := self._started.get(key)) and _still_holds(earlier.lease):
            return earlier
        started = self._started[key] = self.plans.start(*key)
        self.ledger._renewer.keep(started.lease)
        return started

    def propose(self, plan_id: str, step_id: str, result: str, evidence: Any) -> Plan:
        key = self._key(plan_id, step_id)
        started = self._started.get(key)
        if started is None or started.lease.work.status is not Status.RUNNING:
            step = steps.owned(self.plans.get(plan_id), step_id, self.name)
            raise NotAllowed(
                f"you hold no lease on step {quoted(step_id)}, which is {step.status}: "
                "call run_start_step before you propose a result"
            )
        # The renewer drops the lease when it finds that the lease has ended. If the proposal is
        # refused, the lease is still held, and renewals go on.
        return self.plans.propose(*key, result, token=started.lease.token, evidence=evidence)

    def lease_on(self, work_id: str) -> Lease:
        work_id = self.ledger.get(work_id).work_id
        for started in list(self._started.values()):
            if started.step.work_id == work_id:
                return started.lease
        raise NotAllowed(
            f"you hold no lease on {work_id}: an executor acts only on a step that it has started"
        )

    def stop_renewing(self) -> None:
        """Let the leases expire, so that a client that leaves is treated like one that was killed.

        If they were released, the steps would stay in progress, and no orchestrator would notice.
        """
        for started in list(self._started.values()):
            self.ledger._renewer.drop(started.lease)

    def _key(self, plan_id: str, step_id: str) -> tuple[str, str]:
        return plan_journal.plan_id_of(self.ledger.get(plan_id)), step_id


def _still_holds(lease: Lease) -> bool:
    try:
        lease.renew()
    except LeaseLost:
        return False
    return True
