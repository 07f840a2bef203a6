"""Opens plans in the caller's role for a `plan` command, and explains why a call was refused."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from worklane.cli import session
from worklane.cli.options import option
from worklane.cli.targeting import TOKEN_VARIABLE
from worklane.ledger.api import Ledger
from worklane.model.errors import kind_of
from worklane.plans.api import Plans, WrongRole
from worklane.plans.format.parser import InvalidPlan
from worklane.plans.snapshot import Role

PlanId = Annotated[str, typer.Argument(metavar="PLAN", help="A plan's id, or the start of one.")]
StepId = Annotated[str, typer.Argument(metavar="STEP", help="The step's id in the plan.")]
SessionKey = Annotated[
    str | None, option("--session-key", "KEY", "The plan's session. Default: operator:LOGIN.")
]


@contextmanager
def open_ledger(db: str | None, config: str | None, *, create: bool = False) -> Iterator[Ledger]:
    opening = session.open_ledger if create else session.open_existing
    with opening(db, config) as ledger:
        try:
            yield ledger
        except WrongRole as error:
            raise WrongRole(f"{TOKEN_VARIABLE} is set, and {error}") from None
        except InvalidPlan as error:
            raise typer.Exit(_print_faults(error)) from None


def plans_for(ledger: Ledger, agent: str | None = None) -> Plans:
    """Open plans as an executor if an agent is named or a token is set, else as an orchestrator.

    A token counts even if its lease has ended. A proposal ends the lease, and the executor could
    otherwise approve its own step.
    """
    if agent is None and TOKEN_VARIABLE not in os.environ:
        return Plans(ledger)
    return Plans(ledger, ledger._actor if agent is None else agent, Role.EXECUTOR)


def session_key_or_default(ledger: Ledger, key: str | None) -> str:
    return ledger._actor if key is None else key


def _print_faults(error: InvalidPlan) -> int:
    name, status, _ = kind_of(error)
    if session.json_errors.get() or len(error.faults) == 1:
        return session.print_error(name, str(error), status, faults=error.faults)
    session.print_error(name, f"{len(error.faults)} faults:", status)
    for fault in error.faults:
        session.print_stderr(f"  {fault}", {})
    return status
