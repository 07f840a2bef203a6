"""Defines `worklane send`, which puts a message in an item's inbox."""

from typing import Annotated

import typer

from worklane.cli import options, session
from worklane.cli.options import Config, Db, Json, json_option, option
from worklane.model.errors import InvalidInput
from worklane.model.work import NewWork


def send(
    work_id: Annotated[
        str | None, typer.Argument(metavar="ID", help="A work id, or the start of one.")
    ] = None,
    value: Annotated[str | None, json_option("--value", "The message")] = None,
    text: Annotated[str | None, option("--text", "TEXT", "The message, if it is text.")] = None,
    task: Annotated[
        str | None, option("--task", "NAME", "With --key, in place of an ID: the task to send to.")
    ] = None,
    key: Annotated[str | None, option("--key", "KEY", "The key of the conversation.")] = None,
    topic: Annotated[
        str | None, option("--topic", "TOPIC", "Only a receive on this topic gets it.")
    ] = None,
    message_id: Annotated[
        str | None, option("--message-id", "ID", "A repeat with the same id changes nothing.")
    ] = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Send a message to a handler, and print its item's id.

    With an ID, it is refused if that item has ended. With --task and --key, it goes to the task's
    live item with that key, and starts one if there is none.

    Examples:
      worklane send "$id" --text 'Use the other address'
      worklane send --task chat --key ada --value '{"text": "Hi"}' --message-id 81
    """
    if (value is None) == (text is None):
        raise InvalidInput("give the message with either --value JSON or --text TEXT")
    if [task, key].count(None) != (0 if work_id is None else 2):
        raise InvalidInput("say whom to send to with either an ID, or both --task and --key")
    message = options.read_json(value, "--value") if text is None else text
    if work_id is None:
        with session.open_ledger(db, config) as ledger:
            receipt = ledger._send_by_key(NewWork(task=task, key=key), message, topic, message_id)
    else:
        with session.open_existing(db, config) as ledger:
            whole_id = ledger.get(work_id).work_id
            receipt = ledger.send(whole_id, message, topic=topic, message_id=message_id)
    if as_json:
        session.print_json(receipt.to_json())
        return
    if receipt.outcome == "duplicate":
        session.warn("the item got this message id before, so nothing changed")
    session.print_line(receipt.work_id)
