"""Runs real workers in threads, with handlers that hold their slots until they are let go."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from tests.support.processes import eventually
from worklane import App, Worker


class AtWork(NamedTuple):
    worker: Worker
    let_go: threading.Event
    ended: object


@contextmanager
def worker_of(ledger, *tasks, slots=1, **limits):
    """A handler returns at once, unless its payload is "hold"."""
    app, let_go, before = App(), threading.Event(), len(ledger.workers())
    for task in tasks:
        app.task(task, **limits)(lambda ctx, payload: payload == "hold" and let_go.wait(60))
    worker = Worker(app, ledger, concurrency=slots)
    with ThreadPoolExecutor(1) as pool:
        ended = pool.submit(worker.run)
        try:
            eventually(lambda: len(ledger.workers()) > before)
            yield AtWork(worker, let_go, ended)
        finally:
            worker.stop()
            let_go.set()
            ended.result(30)


def start_holding(ledger, task):
    work_id = ledger.create_work(task=task, payload="hold").work_id
    eventually(lambda: ledger.get(work_id).status == "running")
    return work_id
