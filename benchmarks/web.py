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

import httpx

from benchmarks.filled import fill
from benchmarks.harness import Comparison, seconds
from benchmarks.startup import WORKLANE
from worklane import Ledger
from worklane.model.access import Scope

WAITING = 200


@contextmanager
def served(finished: int) -> Iterator[httpx.Client]:
    """Yield a signed-in client of `worklane serve`. Only the number of finished items varies."""
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder, "work.db")
        with Ledger(db) as ledger:
            fill(ledger, finished=finished, delayed=20, blocked=20)
            for n in range(10):
                lease = ledger.claim(ledger.create_work().work_id, owner="worker")
                lease.wait("user", f"approve:{n}")
        making = [WORKLANE, "token", "create", "bench", "--scope", ",".join(Scope), "--db", db]
        token = subprocess.check_output(making, text=True).strip()
        serving = [WORKLANE, "serve", "--listen", "127.0.0.1:0", "--db", db, "--json"]
        with subprocess.Popen(serving, stdout=subprocess.PIPE) as server:
            try:
                url = json.loads(server.stdout.readline())["url"]
                headers = {"Authorization": f"Bearer {token}"}
                with httpx.Client(base_url=url, headers=headers, timeout=60) as client:
                    client.get("/sign-in", params={"token": token})
                    yield client
            finally:
                server.terminate()


def milliseconds(request: Callable[[], object], times: int = 20) -> float:
    return 1000 * statistics.mean(seconds(request) for _ in range(times))


def page(client: httpx.Client, path: str, _: Path) -> float:
    return milliseconds(lambda: client.get(path).raise_for_status())


def first_page(client: httpx.Client) -> str:
    return "/"


def items_page(client: httpx.Client) -> str:
    item = client.get("/v1/find", params={"source": "manual", "source_id": 500}).json()
    return f"/work/{item['work_id']}"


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


def comparisons() -> Iterator[Comparison]:
    with served(1_000_000) as large, served(1000) as small:
        for title, path in {"The first page": first_page, "An item's page": items_page}.items():
            yield Comparison(
                f"{title} with a million items, against a thousand",
                "ms",
                partial(page, large, path(large)),
                {"a thousand items": partial(page, small, path(small))},
                at_most=2,
            )
        yield Comparison(
            f"Create, claim and close out over HTTP while {WAITING} claims wait",
            "ms",
            partial(lifecycles, small, WAITING),
            {"none waiting": partial(lifecycles, small, 0)},
            at_most=2,
            rounds=5,
        )
