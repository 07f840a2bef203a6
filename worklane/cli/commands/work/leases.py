"""Defines `claim`, `resume`, `renew` and `activity`, which take a lease and keep it alive."""

import time
from typing import Annotated, Any

import typer

from worklane.cli import session, targeting
from worklane.cli.options import Config, Db, Incarnation, Json, WorkId, option
from worklane.model.errors import NotFound
from worklane.model.times import parse_duration
from worklane.model.work import Work

Owner = Annotated[str, option("--owner", "NAME", "Who will hold the lease.")]


def claim(
    owner: Owner,
    work_id: Annotated[
        str | None, typer.Argument(metavar="ID", help="Claim this item, not the next one.")
    ] = None,
    source: Annotated[str | None, option("--source", "SOURCE", "Only this source's work.")] = None,
    task: Annotated[
        list[str] | None, option("--task", "NAME", "Only work of this task. Repeat for more.")
    ] = None,
    wait: Annotated[str, option("--wait", "DURATION", "Wait this long for work.")] = "0",
    incarnation: Incarnation = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Lease ready work, and print its id and token.

    The token is shown only here. With nothing to claim, the exit status is 3.

    Examples:
      read -r id token < <(worklane claim --owner agent-1 --wait 30s)
      worklane claim --owner agent-1 --task report --json
    """
    seconds, began = parse_duration(wait, "wait", allow_zero=True), time.monotonic()
    # A claimer may start before the first `submit` has created the ledger.
    with session.open_existing(db, config, wait=seconds if work_id is None else 0) as ledger:
        lease = ledger.claim(
            None if work_id is None else ledger.get(work_id).work_id,
            owner=owner,
            source=source,
            task=task or None,
            wait=max(0, seconds - (time.monotonic() - began)),
            incarnation=incarnation,
        )
        if lease is None:
            raise NotFound("nothing is ready to claim: try again later, or use --wait")
        session.refresh_active_work(ledger)
    _print_lease(lease.work, lease.token, as_json)


def resume(
    work_id: WorkId,
    owner: Annotated[
        str | None, option("--owner", "NAME", "Who will hold the lease. Default: a run's agent.")
    ] = None,
    checkpoint: Annotated[
        str | None, option("--checkpoint", "ID", "Give the resume packet as of this checkpoint.")
    ] = None,
    incarnation: Incarnation = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Lease a waiting item, and print its id and token.

    It also takes an item whose wait has just been answered, and an outside run whose agent has
    restarted. It uses up no attempt. The item's history is verified first, and if that fails the
    item waits for a manual review. With --json, a run comes with its resume packet.

    Examples:
      read -r id token < <(worklane resume "$id" --owner agent-1)
      worklane resume "$id" --json | jq .packet.blocked_keys
    """
    from worklane.durable.runs.api import Runs

    with session.open_existing(db, config) as ledger:
        try:
            run = Runs(ledger).resume(
                work_id, owner=owner, checkpoint_id=checkpoint, incarnation=incarnation
            )
        finally:
            session.refresh_active_work(ledger)  # a failed verification can also stop an item
    packet = {"packet": run.packet.to_json()} if run.event_count else {}
    _print_lease(run.work, run.token, as_json, **packet)


def _print_lease(work: Work, token: str | None, as_json: bool, **more: Any) -> None:
    if as_json:
        session.print_json({**work.to_json(), "lease_token": token, **more})
    else:
        session.print_line(f"{work.work_id} {token}")


def renew(
    work_id: WorkId,
    token: targeting.Token = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Extend a lease.

    Exit status 5 means that the lease is lost: stop working on the item.

    Examples:
      worklane renew "$id" --token "$token"
    """

    def extend(work_id: str, token: str | None) -> Work:
        return ledger.renew(work_id, token=targeting.require_token(token, "renew"))

    with session.open_existing(db, config) as ledger:
        session.print_work(ledger, targeting.change_item(ledger, work_id, token, extend), as_json)


def activity(
    owner: Annotated[str, typer.Argument(metavar="OWNER", help="The name given to claim.")],
    incarnation: Incarnation = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Report that an owner is alive, to keep its leases.

    The monitor then renews them. A new incarnation means that the owner has restarted, so its
    earlier leases are left to expire.

    Examples:
      worklane activity agent-1
      worklane activity agent-1 --incarnation "$AGENT_PID"
    """
    # An incarnation must be stored even in a new ledger, because the owner's next claim takes it.
    opening = session.open_existing if incarnation is None else session.open_or_announce
    with opening(db, config) as ledger:
        ledger.activity(owner, incarnation=incarnation)
    if as_json:
        session.print_json({"owner": owner, "incarnation": incarnation})
