"""Defines `worklane workers`, which lists the workers that are alive."""

from worklane.cli import session
from worklane.cli.options import Config, Db, Json
from worklane.cli.output.table import Table
from worklane.ledger.operations.workers import LiveWorker
from worklane.model.times import format_duration
from worklane.status.wording import no_worker_warning

_HEADINGS = ("HOST", "PID", "STATE", "SLOTS", "UP", "LAST SEEN", "TASKS")


def workers(db: Db = None, config: Config = None, as_json: Json = False) -> None:
    """List the live workers, with their tasks and the slots in use.

    A worker that stops leaves the list at once. One that is killed or frozen drops out within 20
    seconds. A program that calls claim in a loop of its own is not listed.

    Examples:
      worklane workers
      worklane workers --json | jq '.[] | {host, pid, tasks}'
    """
    with session.open_existing(db, config) as ledger:
        found = ledger.workers()
        if as_json:
            return session.print_json([worker.to_json() for worker in found])
        status = ledger.status()
    if found:
        Table(_HEADINGS, [_row(worker, status.taken_at) for worker in found]).print()
    else:
        session.print_line("No worker is alive: start one with `worklane worker`.")
    if warning := no_worker_warning(status):
        session.warn(warning)


def _row(worker: LiveWorker, now: float) -> tuple[str, ...]:
    up, seen = (format_duration(int(now - at)) for at in (worker.started_at, worker.last_seen_at))
    slots, tasks = f"{worker.slots_in_use}/{worker.slots}", ", ".join(worker.tasks)
    return worker.host, str(worker.pid), worker.state, slots, up, f"{seen} ago", tasks
