"""Defines `budget`, which shows what an item has spent, and changes its budget."""

from typing import Annotated

from worklane.cli import session, targeting
from worklane.cli.options import Config, Db, Json, WorkId, option
from worklane.cli.output.labelled import print_entries
from worklane.model.agent.spending import options_to_raise


def budget(
    work_id: WorkId,
    tokens: Annotated[
        str | None, option("--tokens", "N", "The new limit on tokens in all, or none.")
    ] = None,
    usd: Annotated[
        str | None, option("--usd", "AMOUNT", "The new limit on US dollars in all, or none.")
    ] = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Show what work has spent, or change its budget.

    Both cover the item and its descendants. After a change, the items that wait on this budget
    are queued again.

    Examples:
      worklane budget "$id"
      worklane budget "$id" --usd 5
      worklane budget "$id" --tokens 2,000,000 --usd none
    """
    limits = {name: n for name, n in (("tokens", tokens), ("usd", usd)) if n is not None}
    with session.open_existing(db, config) as ledger:
        if limits:
            targeting.refuse_executor("change a budget")
        spent = ledger.set_budget(work_id, **limits) if limits else ledger.spending(work_id)
        next_step = ledger._what_next(ledger.get(spent.work_id))
    if limits and (options := options_to_raise(spent)):
        session.warn(f"the budget is still spent, so no read will start: give a higher {options}")
    if as_json:
        session.print_json(spent.to_json())
    else:
        print_entries((("id", spent.work_id), ("spent", str(spent)), ("next", next_step)))
