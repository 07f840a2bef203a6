"""Defines `waiting` and `reply`, which make an item wait for an answer, and give that answer."""

from typing import Annotated

import typer

from worklane.cli import options, session, targeting
from worklane.cli.options import Config, Db, Json, json_option, option
from worklane.cli.output import faults
from worklane.cli.output.table import Table
from worklane.ledger.api import Ledger
from worklane.model import plan_items
from worklane.model.errors import InvalidInput
from worklane.model.output.text import shorten
from worklane.model.status import Status, WaitPurpose
from worklane.model.times import format_duration
from worklane.model.work import OpenWait, Work

_LONGEST_QUESTION = 500  # characters; --json has all of it


def waiting(
    work_id: Annotated[
        str | None, typer.Argument(metavar="ID", help="The running item that should wait.")
    ] = None,
    kind: Annotated[str | None, option("--kind", "KIND", "user or external.")] = None,
    ref: Annotated[
        str | None, option("--ref", "REF", "The reference that a reply must name.")
    ] = None,
    timeout: Annotated[
        str | None, option("--timeout", "DURATION", "Time out if no reply comes within this.")
    ] = None,
    escalate_after: Annotated[
        str | None, option("--escalate-after", "DURATION", "Escalate if it waits this long.")
    ] = None,
    message: Annotated[str | None, option("--message", "TEXT", "What is being asked.")] = None,
    source: targeting.Source = None,
    source_id: targeting.SourceId = None,
    run_id: targeting.RunId = None,
    channel: targeting.Channel = None,
    endpoint: targeting.Endpoint = None,
    every: targeting.All = False,
    token: targeting.Token = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Make work wait for a reply, or list what waits.

    With an ID (or --source and --source-id), --kind and --ref, it gives up the lease until the
    reference is answered. With --channel and --endpoint, the reference is CHANNEL:ENDPOINT unless
    you give one. With no item named, it lists every wait with its question, longest first, and
    every effect whose outcome is unknown.

    Examples:
      worklane waiting "$id" --token "$token" --kind user --ref approve:7
      worklane waiting "$id" --kind external --ref build:19 --timeout 1h
      worklane waiting --channel telegram --endpoint 42 --kind user
      worklane waiting --kind user
    """

    def begin(work_id: str, token: str | None) -> Work:
        if kind is None or reference is None:
            raise InvalidInput("a wait needs both --kind (user or external) and --ref")
        return ledger.wait(
            work_id,
            kind,
            reference,
            timeout=timeout,
            escalate_after=escalate_after,
            message=message,
            token=token,
        )

    target = targeting.ItemRef(work_id, source, source_id, run_id, channel, endpoint, every)
    if not target.given and {ref, timeout, escalate_after, message, token} != {None}:
        raise InvalidInput("the ID is missing: name the item that should wait")
    reference = ref
    if ref is None and target.by_sender:
        reference = f"{channel or ''}:{endpoint or ''}"
    with target.open_ledger(db, config) as ledger:
        if not target.given:
            _list_waits(ledger, kind, as_json, faults.ledger_flags(db, config))
        else:
            targeting.change_and_print(ledger, target, token, begin, as_json)


def _list_waits(ledger: Ledger, kind: str | None, as_json: bool, flags: str) -> None:
    found = ledger._all_waiting(kind)
    if as_json:
        session.print_json([item.to_json() for item in found.items])
        return
    waits = sorted((wait for item in found.items for wait in item.waits), key=lambda w: w.since)
    if waits:
        _print_waits(waits, found.now)
    unknown = [(e.work_id, i.work.status, e.name) for i in found.items for e in i.unknown_effects]
    if unknown:
        if waits:
            session.print_line("")
        Table(("ID", "STATUS", "UNKNOWN EFFECT"), unknown).print()
        faults.print_unknown((e for item in found.items for e in item.unknown_effects), flags)
    if not found.items:
        session.print_line("Nothing waits for an answer." if found.sleeping else "Nothing waits.")
    if found.sleeping:
        sleep = "1 item sleeps" if found.sleeping == 1 else f"{found.sleeping:,} items sleep"
        session.print_line(f"{sleep} until a set time: see `worklane list --status queued`.")


def _print_waits(waits: list[OpenWait], now: float) -> None:
    """Print a row for each wait. Its question goes on the next line, as a row has no room."""
    headings = ("ID", "KIND", "WAITED", "LEFT", "REF")
    rows = [
        (
            wait.work_id,
            str(wait.kind or wait.purpose),
            format_duration(now - wait.since),
            format_duration(wait.deadline_at - now) if wait.has_deadline else "-",
            wait.ref or "",  # never cut, because a reply needs the whole reference
        )
        for wait in waits
    ]
    table = Table(headings, rows)
    session.print_line(table.line(headings))
    for wait, row in zip(waits, rows, strict=True):
        session.print_line(table.line(row))
        if wait.message and wait.purpose is not WaitPurpose.EFFECT:  # that one has its own block
            session.print_line(f"  {shorten(' '.join(wait.message.split()), _LONGEST_QUESTION)}")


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
    """Answer a wait, so that its work goes on.

    The first reply wins. A reply that comes before its wait is kept for 24 hours.

    Examples:
      worklane reply approve:7 --value true
      worklane reply build:19 --value @report.json --reply-id delivery-5512
    """
    answer = options.read_json(value, "--value")
    if ref.startswith(plan_items.REF_PREFIX) and ref.endswith(plan_items.ESCALATION):
        targeting.refuse_executor("answer an escalation")
    with session.open_or_announce(db, config) as ledger:  # an early reply must be kept
        wait = ledger._next_wait_on(ref)
        if wait and wait.step_id and wait.purpose is WaitPurpose.APPROVAL:
            targeting.refuse_executor("answer a request for approval")
        receipt = ledger.reply(ref, answer, reply_id=reply_id)
        work = ledger.get(receipt.work_id or "") if receipt.outcome == "answered" else None
        named = ledger._get_exactly(ref) if receipt.outcome == "kept" else None
        refs = [wait.ref for wait in ledger._open_waits(ref) if wait.ref] if named else []
    if as_json:
        session.print_json(receipt.to_json())
    elif work:  # an outside run goes on at once, and any item may still wait for something else
        state = "queued again" if work.status is Status.QUEUED else work.status
        session.print_line(f"answered: {work.work_id} is {state}")
    elif receipt.outcome == "kept":
        session.print_line(f"kept: nothing waits on {ref} yet, so the reply is held for 24h")
        if refs:
            session.print_line(f"To answer that item, give its reference: {', '.join(refs)}")
    else:
        session.print_line("duplicate: this reply id was seen before, so nothing changed")
