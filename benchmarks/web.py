"""Measures the server's API while many claims wait. `scale` times its pages."""

import json
import statistics
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from pathlib import Path

import httpx

from benchmarks.support.harness import Comparison, seconds
from benchmarks.support.versions import WORKLANE
from worklane import Ledger
from worklane.model.access import Scope

WAITING = 200


@contextmanager
def served(db: str | Path) -> Iterator[httpx.Client]:
    """Yield a signed-in client of `worklane serve`."""
    Ledger(db).close()
    name = f"bench-{time.time_ns()}"  # a ledger may be served many times
    making = [WORKLANE, "token", "create", name, "--scope", ",".join(Scope), "--db", db]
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


def lifecycles(client: httpx.Client, waiting: int) -> float:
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
        time.sleep(1 if waiting else 0)  # let all the claims reach the server
        for _ in range(10):  # the server is new
            lifecycle()
        figure = 1000 * statistics.mean(seconds(lifecycle) for _ in range(100))
        post("batch", items=[{"task": f"t{n}"} for n in range(waiting)])
        if any(poll.getresponse().status != 200 for poll in polls):
            raise RuntimeError("a claim was not waiting")
    return figure


def on_a_new_server(waiting: int, folder: Path) -> float:
    with served(folder / "work.db") as client:
        return lifecycles(client, waiting)


def comparisons() -> Iterator[Comparison]:
    yield Comparison(
        f"Create, claim and close out over HTTP while {WAITING} claims wait",
        "ms",
        partial(on_a_new_server, WAITING),
        {"none waiting": partial(on_a_new_server, 0)},
        at_most=2,
        rounds=3,
        against_release=True,
    )
