"""Finds the item that a command names, and changes it as its holder or as an operator."""

import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Annotated, NamedTuple, TypeVar

import typer

from worklane.adapters.tables import source_ids
from worklane.cli import session
from worklane.cli.options import option
from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput, LeaseLost, NotAllowed
from worklane.model.output.text import quoted
from worklane.model.work import Work
from worklane.settings import Settings

T = TypeVar("T")

TOKEN_VARIABLE = "WORKLANE_LEASE_TOKEN"

_HOW_TO_NAME = (
    "name the item by its ID, or else by both --source and --source-id, "
    "or by --channel and --endpoint"
)

Token = Annotated[
    str | None, option("--token", "TOKEN", f"The lease's token. Default: ${TOKEN_VARIABLE}.")
]
OptionalWorkId = Annotated[
    str | None,
    typer.Argument(metavar="ID", help="A work id, or the start of one.", show_default=False),
]
Source = Annotated[str | None, option("--source", "SOURCE", "With --source-id, in place of an ID.")]
SourceId = Annotated[
    str | None, option("--source-id", "ID", "The id that the source gave the item.")
]
RunId = Annotated[
    str | None, option("--run-id", "ID", "Which scheduled run, if several are unfinished.")
]
Channel = Annotated[
    str | None, option("--channel", "NAME", "With --endpoint: the oldest open Zylos message.")
]
Endpoint = Annotated[
    str | None, option("--endpoint", "ID", 'Whom that message is from, or "" if it names nobody.')
]
All = Annotated[bool, typer.Option("--all", help="Every open message from that endpoint.")]


class ItemRef(NamedTuple):
    """Names an item by its work id, by the ids that its source gave it, or by its sender."""

    work_id: str | None
    source: str | None = None
    source_id: str | None = None
    run_id: str | None = None
    channel: str | None = None
    endpoint: str | None = None
    every: bool = False

    @property
    def given(self) -> bool:
        return self != ItemRef(None)

    @property
    def by_sender(self) -> bool:
        return self.channel is not None or self.endpoint is not None

    def open_ledger(self, db: str | None, config: str | None) -> AbstractContextManager[Ledger]:
        """Open the ledger. A missing one is created only if a mirror could supply the item."""
        if self.source_id is not None or self.by_sender:
            settings = Settings.load(config)
            if settings.mirror or settings.zylos:
                return session.open_or_announce(db, config)
        return session.open_existing(db, config)

    def find(self, ledger: Ledger) -> Work:
        if self.work_id is not None and self == ItemRef(self.work_id):
            return ledger.get(self.work_id)
        if self.every:
            raise InvalidInput("--all is for messages: give --channel and --endpoint")
        if self.work_id is not None or self.source is None or self.source_id is None:
            raise InvalidInput(_HOW_TO_NAME)
        return source_ids.find(ledger, self.source, self.source_id, self.run_id)

    def find_messages(self, ledger: Ledger) -> list[Work]:
        from worklane.adapters.tables import zylos_senders

        others = self.work_id, self.source_id, self.run_id
        if others != (None, None, None) or self.source not in (None, "conversation"):
            raise InvalidInput(_HOW_TO_NAME)
        if self.endpoint and not self.channel:
            raise InvalidInput("--endpoint needs --channel: both are in the `reply via` line")
        return zylos_senders.open_messages(ledger, self.channel or None, self.endpoint or None)


def refuse_executor(action: str) -> None:
    """Refuse if a lease token is set, so that an executor cannot overrule its orchestrator."""
    if TOKEN_VARIABLE in os.environ:
        raise NotAllowed(
            f"{TOKEN_VARIABLE} is set, and an executor cannot {action}: leave that to an operator"
        )


def require_token(token: str | None, action: str) -> str:
    if token is None:
        raise InvalidInput(f"only a holder can {action}: give --token or {TOKEN_VARIABLE}")
    return token


def change_and_print(
    ledger: Ledger,
    target: ItemRef,
    token_option: str | None,
    change: Callable[[str, str | None], Work],
    as_json: bool,
) -> None:
    """Change the item, or with `--all` the items, that `target` names, and print the result."""
    if not target.by_sender:
        session.print_work(ledger, change_item(ledger, target, token_option, change), as_json)
        return
    found = target.find_messages(ledger)
    chosen = found if target.every else found[:1]
    changed = [change_item(ledger, work.work_id, token_option, change) for work in chosen]
    if as_json and target.every:
        session.print_json([work.to_json() for work in changed])
        return
    for work in changed:
        session.print_work(ledger, work, as_json)
    if (left := len(found) - len(chosen)) and not as_json:
        session.print_line(f"Still open from this endpoint: {left}. Report each, or use --all.")


def change_item(
    ledger: Ledger,
    target: ItemRef | str,
    token_option: str | None,
    change: Callable[[str, str | None], T],
) -> T:
    """Call `change` with the item's full id and the token, which is None for an operator.

    A token that is empty or belongs to another item is an error. If it were ignored, a mistake in a
    script would act as an operator and override the item's holder.
    """
    token = os.environ.get(TOKEN_VARIABLE) if token_option is None else token_option
    if token is not None and not token.strip():
        where = TOKEN_VARIABLE if token_option is None else "--token"
        raise InvalidInput(
            f"{where} is empty: give the token from the claim, or remove it to act as an operator"
        )
    work_id = (ItemRef(target) if isinstance(target, str) else target).find(ledger).work_id
    try:
        outcome = change(work_id, token and token.strip())
    except NotAllowed:
        # An agent may report on a mirrored item before its row says that it has started.
        if token is not None or not source_ids.start(ledger, work_id):
            raise
        outcome = change(work_id, None)
    except LeaseLost:
        token_work_id = os.environ.get("WORKLANE_WORK_ID") or work_id
        if token_option is None and token_work_id != work_id:
            # Do not report a lost lease: the caller would stop work on an item that it still holds.
            raise InvalidInput(
                f"{TOKEN_VARIABLE} is set for {quoted(token_work_id)} and does not hold {work_id}: "
                "give that item's --token, or unset the variable to act as an operator"
            ) from None
        raise
    session.refresh_active_work(ledger)
    return outcome
