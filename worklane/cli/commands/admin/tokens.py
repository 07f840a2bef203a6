"""Defines `worklane token`, which creates, lists and revokes the HTTP server's access tokens."""

from typing import Annotated

import typer

from worklane.cli import session, targeting
from worklane.cli.options import Config, Db, Json, option
from worklane.cli.output.table import Table
from worklane.cli.subcommands import Subcommands
from worklane.ledger.access.access_tokens import AccessTokens
from worklane.model.times import iso

Name = Annotated[str, typer.Argument(metavar="NAME", help="The token's name, shown in events.")]


def create(
    name: Name,
    scopes: Annotated[
        list[str] | None,
        option("--scope", "SCOPE", "read, ingest, work or operate. Repeat it, or use commas."),
    ] = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Make a token, and print its secret, which cannot be shown again.

    No scope implies another. `read` sees everything, `ingest` adds work, `work` claims it and
    acts under a lease, and `operate` replies, cancels and requeues.

    Examples:
      worklane token create agent-1 --scope work
      worklane token create on-call --scope read,operate
    """
    targeting.refuse_executor("make a token")
    wanted = [word for given in scopes or () for word in given.replace(",", " ").split()]
    with session.open_ledger(db, config) as ledger:
        token, secret = AccessTokens(ledger).issue(name, wanted)
    if as_json:
        session.print_json({**token.to_json(), "token": secret})
    else:
        session.print_line(secret)


def list_tokens(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """List the tokens' names and scopes.

    Examples:
      worklane token list
    """
    with session.open_existing(db, config) as ledger:
        known = AccessTokens(ledger).every()
    if as_json:
        session.print_json([token.to_json() for token in known])
    elif known:
        rows = [[token.name, ",".join(token.scopes), iso(token.created_at)] for token in known]
        Table(("NAME", "SCOPES", "CREATED"), rows).print()
    else:
        session.print_line("There are no tokens: make one with `worklane token create`.")


def revoke(name: Name, db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """Revoke a token at once, on every server of this ledger.

    Examples:
      worklane token revoke agent-1
    """
    with session.open_existing(db, config) as ledger:
        AccessTokens(ledger).revoke(name)
    if as_json:
        session.print_json({"name": name, "revoked": True})
    else:
        session.print_line(f"{name} revoked")


token = Subcommands(
    """Create, list and revoke the server's tokens.

    Examples:
      worklane token create agent-1 --scope work
      worklane token list
      worklane token revoke agent-1
    """,
    {"create": create, "list": list_tokens, "revoke": revoke},
)
