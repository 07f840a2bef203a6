"""Defines `pause` and `unpause`, which stop and restart the claims of a task or a source."""

from typing import Annotated

from worklane.cli import session, targeting
from worklane.cli.options import Config, Db, Json, option
from worklane.cli.output.faults import ledger_flags
from worklane.model.errors import InvalidInput
from worklane.model.pauses import PauseReceipt, subject, unpause_command

# These are lists so that a repeated flag is refused. The parser would keep only the last.
_Task = Annotated[list[str] | None, option("--task", "NAME", "The work of this task.")]
_Source = Annotated[
    list[str] | None, option("--source", "NAME", "conversation, control, scheduler or manual.")
]


def pause(
    tasks: _Task = None,
    sources: _Source = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Stop a task's or a source's work from starting.

    The pause holds for every worker, and across restarts, until `worklane unpause`. Running work
    finishes, and new work is still accepted. Paused work does not time out for not starting.
    `worklane status` lists the pauses.

    Examples:
      worklane pause --task invoice
      worklane pause --source scheduler
    """
    task, source = _only_one(tasks, sources)
    targeting.refuse_executor("pause work")
    with session.open_or_announce(db, config) as ledger:
        _print(ledger._pause(task, source), as_json, ledger_flags(db, config))


def unpause(
    tasks: _Task = None,
    sources: _Source = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Let a paused task's or source's work start again.

    Examples:
      worklane unpause --task invoice
      worklane unpause --source scheduler
    """
    task, source = _only_one(tasks, sources)
    targeting.refuse_executor("unpause work")
    with session.open_existing(db, config) as ledger:
        _print(ledger._unpause(task, source), as_json)


def _only_one(tasks: list[str] | None, sources: list[str] | None) -> tuple[str | None, str | None]:
    if len([*(tasks or ()), *(sources or ())]) != 1:
        raise InvalidInput("give one --task or one --source: `worklane status` lists the pauses")
    return tasks[0] if tasks else None, sources[0] if sources else None


def _print(receipt: PauseReceipt, as_json: bool, flags: str = "") -> None:
    if receipt.warning:
        session.warn(receipt.warning)
    if as_json:
        session.print_json(receipt.to_json())
        return
    state = receipt.outcome.replace("_", " ")
    counts = f"{receipt.queued:,} queued, {receipt.running:,} running"
    session.print_line(f"{subject(receipt.task, receipt.source)} is {state}: {counts}")
    if receipt.outcome == "paused":
        command = unpause_command(receipt.task, receipt.source) + flags
        session.print_line(f"To let it start again: {command}")
