"""Defines `approve` and `decline`, which answer a request for approval."""

from typing import Annotated

import typer

from worklane.cli import targeting
from worklane.cli.commands.work import waits
from worklane.cli.options import Config, Db, Json, option

Ref = Annotated[str, typer.Argument(metavar="REF", help="The reference of the request.")]
ReplyId = Annotated[
    str | None, option("--reply-id", "ID", "A repeat with the same id changes nothing.")
]


def approve(
    ref: Ref, reply_id: ReplyId = None, db: Db = None, config: Config = None, as_json: Json = False
) -> None:
    """Say yes to a request for approval.

    The first answer wins. `worklane waiting` lists the requests that are open.

    Examples:
      worklane approve refund:81
    """
    targeting.refuse_executor("approve a request")
    waits.reply(ref, "true", reply_id, db, config, as_json)


def decline(
    ref: Ref, reply_id: ReplyId = None, db: Db = None, config: Config = None, as_json: Json = False
) -> None:
    """Say no to a request for approval.

    The first answer wins. The work goes on, and its handler decides what a no means.

    Examples:
      worklane decline refund:81
    """
    targeting.refuse_executor("decline a request")
    waits.reply(ref, "false", reply_id, db, config, as_json)
