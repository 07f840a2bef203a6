"""Measures the server's pages as a ledger grows, and its API while many claims wait."""

import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

import httpx

from benchmarks.filled import fill
from benchmarks.filters import NEEDLES, cases
from benchmarks.harness import Comparison, seconds
from benchmarks.postgres import fresh_schema
from benchmarks.startup import WORKLANE
from tests.support.postgres.server import Server
from worklane import Ledger
from worklane.model.access import Scope

WAITING = 200

# Each is timed on both ledgers, as are an item's page and the list with each of the filters.
PAGES = (
    "/",
    "/work",
    "/work?task=refund&q=order",
    "/all/requeue?task=invoice",
    "/v1/work?task=refund",
)


@contextmanager
def served(db: str | Path, finished: int) -> Iterator[tuple[httpx.Client, dict[str, str]]]:
    """Yield a signed-in client of `worklane serve`, and the pages to time, by title.

    Only the number of finished items varies.
    """
    with Ledger(db) as ledger:
        fill(ledger, finished=finished, delayed=20, blocked=20, needles=NEEDLES)
        for n in range(10):
            lease = ledger.claim(ledger.create_work().work_id, owner="worker")
            lease.wait("user", f"approve:{n}")
        pages = {
            **{path: path for path in PAGES},
            "an item's page": f"/work/{ledger.find('manual', 500).work_id}",
            **{f"/work by {c}": f"/work?{urlencode(given)}" for c, given in cases(ledger).items()},
        }
    making = [WORKLANE, "token", "create", "bench", "--scope", ",".join(Scope), "--db", db]
    token = subprocess.check_output(making, text=True).strip()
    serving = [WORKLANE, "serve", "--listen", "127.0.0.1:0", "--db", db, "--json"]
    with subprocess.Popen(serving, stdout=subprocess.PIPE) as server:
        try:
            url = json.loads(server.stdout.readline())["url"]
            headers = {"Authorization": f"Bearer {token}"}
            with httpx.Client(base_url=url, headers=headers, timeout=60) as client:
                client.get("/sign-in", params={"token": token})
                yield client, pages
        finally:
            server.terminate()


def milliseconds(request: Callable[[], object], times: int = 20) -> float:
    return 1000 * statistics.mean(seconds(request) for _ in range(times))


def page(client: httpx.Client, path: str, _: Path) -> float:
    return milliseconds(lambda: client.get(path).raise_for_status())


def lifecycles(client: httpx.Client, waiting: int, _: Path) -> float:
    """Milliseconds per item while claims wait, each for its own task, which is the worst case."""

    def post(path: str, **body: object) -> dict:
        return client.post(f"/v1/{path}", json=body).raise_for_status().json()

    def lifecycle() -> None:
        post("work", task="busy")
        lease = post("claim", task="busy")
        post(f"work/{lease['work_id']}/close-out", token=lease["lease_token"])

    headers = {"Authorization": client.headers["Authorization"], "Content-Type": "application/json"}
    with ExitStack() as opened:
        polls = [
            opened.enter_context(closing(HTTPConnection("127.0.0.1", client.base_url.port, 30)))
            for _ in range(waiting)
        ]
        for n, poll in enumerate(polls):
            poll.request("POST", "/v1/claim", json.dumps({"task": f"t{n}", "wait": "5m"}), headers)
        time.sleep(1)  # let all the claims reach the server
        figure = milliseconds(lifecycle, 100)
        post("batch", items=[{"task": f"t{n}"} for n in range(waiting)])
        if any(poll.getresponse().status != 200 for poll in polls):
            raise RuntimeError("a claim was not waiting")
    return figure


def on(database: str, large_db: str | Path, small_db: str | Path) -> Iterator[Comparison]:
    with (
        served(large_db, 1_000_000) as (large, large_pages),
        served(small_db, 1000) as (small, small_pages),
    ):
        for title in small_pages:
            yield Comparison(
                f"{database}: {title}, with a million items",
                "ms",
                partial(page, large, large_pages[title]),
                {"a thousand items": partial(page, small, small_pages[title])},
                at_most=1.5,
            )
        if database == "SQLite":
            yield Comparison(
                f"Create, claim and close out over HTTP while {WAITING} claims wait",
                "ms",
                partial(lifecycles, small, WAITING),
                {"none waiting": partial(lifecycles, small, 0)},
                at_most=2,
                rounds=5,
            )


def comparisons() -> Iterator[Comparison]:
    with tempfile.TemporaryDirectory() as folder:
        yield from on("SQLite", Path(folder, "large.db"), Path(folder, "small.db"))
    with Server() as server, fresh_schema(server.url) as large, fresh_schema(server.url) as small:
        yield from on("PostgreSQL", *(f"{server.url}?schema={name}" for name in (large, small)))
