"""Compares a late turn of one conversation with DBOS, from the user's reply to the model call.

Each turn adds 2 KB to a history, and each model call is given all of it. Both sides use SQLite with
every commit synced. DBOS keeps its workflow in a thread, and here it polls every 10 ms.
"""

import random
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from queue import SimpleQueue

from dbos import DBOS

from benchmarks.durable import dbos
from benchmarks.support.harness import Comparison
from worklane import App, Context, Ledger, Worker

TIMED = range(191, 210)  # the turns around the 200th. The figure is their median
EARLIER = range(1, TIMED.start)
POLL_EVERY = 0.01

History = list[dict[str, str]]


def text(turn: int) -> str:
    return f"Turn {turn}: where is my order? ".ljust(1024, "x")


class Model:
    """Answers at once, and notes when it was called."""

    def __init__(self) -> None:
        self._calls: SimpleQueue[tuple[float, int]] = SimpleQueue()

    def answer(self, history: History) -> str:
        self._calls.put((time.perf_counter(), len(history)))
        return history[-1]["content"].upper()

    def milliseconds(self, send: Callable[[str], object], turns: range) -> float:
        """Take these turns as the user. A timed one comes once the other side is idle."""
        took = []
        for turn in turns:
            # The random part keeps the replies out of step with a poll.
            time.sleep(random.uniform(0.05, 0.06) if turn in TIMED else 0.01)
            sent_at = time.perf_counter()
            send(text(turn))
            called_at, messages = self._calls.get(timeout=60)
            assert messages == 2 * turn - 1
            took.append(called_at - sent_at)
        return statistics.median(took) * 1000


def converse(receive: Callable[[], str], think: Callable[[History], str]) -> int:
    history: History = []
    while (said := receive()) != "bye":
        history.append({"role": "user", "content": said})
        history.append({"role": "assistant", "content": think(history)})
    return len(history) // 2


@contextmanager
def worker(app: App, path: Path) -> Iterator[None]:
    with Ledger(path) as ledger, ThreadPoolExecutor(1) as pool:
        running = Worker(app, ledger)
        ended = pool.submit(running.run)
        try:
            yield
        finally:
            running.stop()
            ended.result()


def ours(keep_warm: str | None, folder: Path) -> float:
    """The earlier turns are always warm, to save time. They leave the same journal."""
    model, path, starts = Model(), folder / "work.db", []

    def chat(ctx: Context, _: None) -> int:
        starts.append(ctx.work.work_id)
        return converse(ctx.receive, partial(ctx.llm, "think", model.answer))

    def app(keep_warm: str | None) -> App:
        made = App()
        made.task(keep_warm=keep_warm)(chat)
        return made

    with Ledger(path) as ledger:
        work_id = ledger.create_work(task="chat").work_id
        send = partial(ledger.send, work_id)
        with worker(app("5m"), path):
            model.milliseconds(send, EARLIER)
            if keep_warm:
                figure = model.milliseconds(send, TIMED)
        if not keep_warm:
            with worker(app(None), path):
                figure = model.milliseconds(send, TIMED)
        assert len(starts) == (1 if keep_warm else 1 + len(TIMED))
        send("bye")
        Worker(app(None), ledger).run(drain=True)
        assert ledger.get(work_id).result == TIMED[-1]
    return figure


def theirs(folder: Path) -> float:
    model = Model()
    with dbos(folder, notification_listener_polling_interval_sec=POLL_EVERY):
        think = DBOS.step(name="think")(lambda history: model.answer(history))

        @DBOS.workflow()
        def chat() -> int:
            return converse(DBOS.recv, think)

        DBOS.launch()
        handle = DBOS.start_workflow(chat)
        send = partial(DBOS.send, handle.workflow_id)
        model.milliseconds(send, EARLIER)
        figure = model.milliseconds(send, TIMED)
        send("bye")
        assert handle.get_result() == TIMED[-1]
    return figure


def comparisons() -> Iterator[Comparison]:
    title = "Turn 200 of a conversation, from the reply to the model call"
    peers = {"dbos, polling every 10 ms": theirs}
    yield Comparison(
        f"{title}, with keep_warm", "ms", partial(ours, "5m"), peers, at_most=1, rounds=3
    )
    yield Comparison(f"{title}, by a replay", "ms", partial(ours, None), peers, rounds=1)
