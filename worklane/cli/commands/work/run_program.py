"""Defines `worklane run`, which runs any program under a lease.

This module reads the options. `runner.leased_program` does the work.
"""

from contextlib import suppress
from signal import SIGTTOU
from typing import Annotated

import typer

from worklane.cli import options, session
from worklane.cli.options import Config, Db
from worklane.model.errors import InvalidInput, StorageError
from worklane.model.input import values
from worklane.model.times import parse_duration
from worklane.model.work import NewWork
from worklane.runner import program, signals
from worklane.runner.leased_program import LeasedProgram

# Options after the program's name belong to the program, with or without `--`.
CONTEXT_SETTINGS = {"allow_interspersed_args": False}

Command = Annotated[
    list[str], typer.Argument(metavar="COMMAND", help="The program and its arguments.")
]
Owner = Annotated[
    str | None, options.option("--owner", "NAME", "Who holds the lease. Default: HOST:PID.")
]
KillAfter = Annotated[
    str, options.option("--kill-after", "DURATION", "Time between TERM and KILL. Default: 10s.")
]
JsonOnStderr = Annotated[
    bool, typer.Option("--json", help="Print the final item as JSON, on stderr.")
]


def run(
    command: Command,
    source: options.Source = "manual",
    source_id: options.SourceId = None,
    run_id: options.RunId = None,
    task: options.Task = None,
    payload: options.Payload = None,
    priority: options.Priority = 3,
    key: options.Key = None,
    delay: options.Delay = None,
    parent: options.Parent = None,
    lease_ttl: options.LeaseTtl = None,
    max_attempts: options.MaxAttempts = None,
    start_timeout: options.StartTimeout = None,
    execution_timeout: options.ExecutionTimeout = None,
    owner: Owner = None,
    kill_after: KillAfter = "10s",
    db: Db = None,
    config: Config = None,
    as_json: JsonOnStderr = False,
) -> None:
    """Run a program under a lease, and record how it ends.

    The program's stdio, signals and exit status pass through. Exit status 0 marks the item done,
    75 asks for a retry, and any other fails it. On a cancel, a timeout or a lost lease, worklane
    stops the program and exits with status 5.

    Examples:
      worklane run -- make test
      worklane run --key deploy --execution-timeout 10m -- ./deploy.sh prod
    """
    session.json_errors.set(as_json)  # ignore a --json among the program's own arguments
    if not command[0]:
        raise InvalidInput("the command's name is empty: name a program to run")
    kill_after_sec = parse_duration(kill_after, "--kill-after", allow_zero=True)
    owner = values.optional_name(owner, "owner")  # before a ledger is created
    given = {"command": command} if payload is None else options.read_json(payload, "--payload")
    inbox = signals.Inbox()
    opening = session.open_ledger if parent is None else session.open_existing
    with opening(db, config) as ledger, inbox.catching(signals.FORWARDED):
        new = NewWork(
            source, source_id, run_id, task=task, payload=given, priority=priority, key=key,
            delay=delay, parent_id=None if parent is None else ledger.get(parent).work_id,
            policy=options.policy(lease_ttl, max_attempts, start_timeout, execution_timeout),
        )  # fmt: skip
        leased = LeasedProgram(ledger, owner, command, inbox, kill_after_sec, new, session)
        try:
            exit = leased.run()
        finally:
            session.refresh_active_work(ledger)
        if as_json:
            with suppress(OSError, StorageError), signals.blocked(SIGTTOU):
                session.print_stderr("", ledger.get(leased.work_id).to_json())
    program.pass_on_interrupt(exit)
    raise typer.Exit(exit.status)
