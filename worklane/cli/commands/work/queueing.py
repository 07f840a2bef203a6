"""Defines `submit`, which puts an item in the queue."""

from worklane.cli import options, session
from worklane.cli.options import Config, Db, Json


def submit(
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
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Queue work, and print its id.

    If an item has the same source, source id and run id, its id is printed and nothing changes.

    Examples:
      id=$(worklane submit --task report --payload '{"month": 12}')
      worklane submit --source conversation --source-id 81 --key chat-42
      worklane submit --payload @order.json --delay 10m --max-attempts 5
    """
    value = options.read_json(payload, "--payload")
    opening = session.open_ledger if parent is None else session.open_existing
    with opening(db, config) as ledger:
        work = ledger.create_work(
            source,
            source_id,
            run_id,
            task=task,
            payload=value,
            priority=priority,
            key=key,
            delay=delay,
            parent_id=None if parent is None else ledger.get(parent).work_id,
            policy=options.policy(lease_ttl, max_attempts, start_timeout, execution_timeout),
        )
    if as_json:
        session.print_json(work.to_json())
    else:
        session.print_line(work.work_id)
