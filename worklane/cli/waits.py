"""Waiting for a person or another system, and answering."""

from typing import Annotated, Any

import typer

from worklane.cli import fencing, options, session
from worklane.cli.options import Config, Db, Json, json_option, option
from worklane.cli.table import Table
from worklane.ledger import planned
from worklane.ledger.api import Ledger
from worklane.ledger.waits import resolving
from worklane.model import values
from worklane.model.errors import InvalidInput
from worklane.model.status import WAITING, Status, WaitKind
from worklane.model.times import format_duration
from worklane.model.work import Work
from worklane.store import intents


def waiting(
    work_id: Annotated[
        str | None, typer.Argument(metavar="ID", help="The running item that is to wait.")
    ] = None,
    kind: Annotated[str | None, option("--kind", "KIND", "user or external.")] = None,
    ref: Annotated[str | None, option("--ref", "REF", "What the reply will be sent to.")] = None,
    timeout: Annotated[
        str | None, option("--timeout", "DURATION", "Time out if no reply comes within this.")
    ] = None,
    escalate_after: Annotated[
        str | None, option("--escalate-after", "DURATION", "Escalate if it waits this long.")
    ] = None,
    message: Annotated[str | None, option("--message", "TEXT", "What is being asked.")] = None,
    source: fencing.Source = None,
    source_id: fencing.SourceId = None,
    run_id: fencing.RunId = None,
    token: fencing.Token = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Make work wait for a reply, or list what waits.

    With an ID (or --source and --source-id), --kind and --ref, it gives up the lease until the
    reference is answered. With no item named, it lists every wait, longest first, and every
    effect whose outcome is unknown.

    Examples:
      worklane waiting "$id" --token "$token" --kind user --ref approve:7
      worklane waiting "$id" --kind external --ref build:19 --timeout 1h
      worklane waiting --kind user
    """

    def begin(work_id: str, token: str | None) -> Work:
        if kind is None or ref is None:
            raise InvalidInput("a wait needs both --kind (user or external) and --ref")
        return ledger.wait(
            work_id,
            kind,
            ref,
            timeout=timeout,
            escalate_after=escalate_after,
            message=message,
            token=token,
        )

    target = fencing.Target(work_id, source, source_id, run_id)
    if not target.given and {ref, timeout, escalate_after, message, token} != {None}:
        raise InvalidInput("the ID is missing: name the item that is to wait")
    with session.open_ledger(db, config) as ledger:
        if not target.given:
            _list_waits(ledger, kind, as_json)
        else:
            session.print_work(ledger, fencing.act(ledger, target, token, begin), as_json)


def _list_waits(ledger: Ledger, kind: str | None, as_json: bool) -> None:
    statuses = WAITING if kind is None else [WaitKind.parse(kind, "kind").status]
    waits = ledger.list_work(status=statuses, limit=values.MAX_INTEGER)
    waits.sort(key=lambda work: (work.status_since, work.seq))
    # These wait for a person even if their item has ended.
    unknown = ledger._store.read(intents.unknown) if Status.WAITING_USER in statuses else []
    if as_json:
        listed: dict[str, dict[str, Any]] = {
            work.work_id: work.to_json() | {"unknown_effects": []} for work in waits
        }
        for effect in unknown:
            if effect.work_id not in listed:
                listed[effect.work_id] = ledger.get(effect.work_id).to_json()
            listed[effect.work_id].setdefault("unknown_effects", []).append(effect.step)
        session.print_json(list(listed.values()))
        return
    if waits:
        _print_waits(ledger, waits)
    if unknown:
        if waits:
            session.say("")
        Table(
            ("ID", "STATUS", "UNKNOWN EFFECT"), [(u.work_id, u.status, u.step) for u in unknown]
        ).print()
        session.say(f"Find out whether each happened, then use {resolving('ID')}.")
    if not (waits or unknown):
        session.say("Nothing waits.")


def _print_waits(ledger: Ledger, waits: list[Work]) -> None:
    now = ledger._now()
    rows = [
        (
            work.work_id,
            str(work.waiting_kind),
            format_duration(now - work.status_since),
            format_duration((work.deadline_at or now) - now),
            str(work.waiting_ref),  # whole, however long: a reply needs all of it
        )
        for work in waits
    ]
    Table(("ID", "KIND", "WAITED", "LEFT", "REF"), rows).print()


def reply(
    ref: Annotated[str, typer.Argument(metavar="REF", help="The reference of the wait.")],
    value: Annotated[str | None, json_option("--value", "The answer")] = None,
    reply_id: Annotated[
        str | None, option("--reply-id", "ID", "A repeat with the same id changes nothing.")
    ] = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Answer a wait, which queues its work again.

    The first reply wins. A reply that comes before its wait is kept for 24 hours.

    Examples:
      worklane reply approve:7 --value true
      worklane reply build:19 --value @report.json --reply-id delivery-5512
    """
    answer = options.read_json(value, "--value")
    if ref.startswith(planned.REF_PREFIX) and ref.endswith(planned.ESCALATION):
        fencing.refuse_holder("answer an escalation")
    with session.open_ledger(db, config) as ledger:
        receipt = ledger.reply(ref, answer, reply_id=reply_id)
    if as_json:
        session.print_json(receipt.to_json())
    elif receipt.outcome == "answered":
        session.say(f"answered: {receipt.work_id} is queued again")
    elif receipt.outcome == "kept":
        session.say(f"kept: nothing waits on {ref} yet, so the reply is held for 24h")
    else:
        session.say("duplicate: this reply id was seen before, so nothing changed")
