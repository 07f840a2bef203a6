"""A handler whose step returns a value that is too large for an event, and that a replay reads."""

import hashlib
import os

from tests.chaos.diary import note
from tests.chaos.workload import base
from tests.chaos.workload.base import app, begin, holder
from worklane import Failure

PAUSE = 40  # each value stays in the archive


def download():
    """Just over 1 MiB, so that it is stored in two parts. Each try gives another."""
    return os.urandom(8).hex() * 66_000


@app.task
def hoard(ctx, _):
    work = begin(ctx)
    text = ctx.effect("download", download, kind="read")
    note("downloaded", work=work, digest=hashlib.sha256(text.encode()).hexdigest())
    if ctx.work.attempt_count == 1:
        raise Failure("network", "the next attempt reads the stored value")
    note("reread", work=work)
    return holder(ctx)


def produce(ledger, name, rng):
    base.submit(ledger, hoard, name)
