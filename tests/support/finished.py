"""Creates finished items, and prunes them without a monitor."""

from pathlib import Path

from worklane import NewWork
from worklane.ledger.retention import pruning
from worklane.settings import retention


def finish(ledger, status="done", **options):
    work = ledger.create_work(**options)
    return ledger.claim(work.work_id, owner="agent").close_out(status)


def finish_many(ledger, count, **options):
    ledger.create_many([NewWork(**options)] * count)
    return ledger.close_many(ledger.claim_many(count, owner="agent"))


def prune(ledger, dry_run=False, **table):
    """Prune by the retention settings in `table`. By default, prune every finished item."""
    rules = retention.read({"max_age": 0} | table, "retention", Path())
    return pruning.prune(ledger._store, ledger.settings, rules, dry_run=dry_run)


def left(ledger):
    return {work.work_id for work in ledger.list_work(limit=10_000)}


def ids(*items):
    return {work.work_id for work in items}
