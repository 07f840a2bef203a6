"""Runs a client that claims and closes items over HTTP, using only the standard library."""

import itertools
import json
import os
import sys
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from tests.chaos.diary import note


class LeaseLost(Exception):
    pass


def post(path, **fields):
    """Repeat the request until it succeeds or the lease is lost."""
    headers = {"Authorization": f"Bearer {os.environ['CHAOS_TOKEN']}"}
    while True:
        server = HTTPConnection("127.0.0.1", int(os.environ["CHAOS_PORT"]), timeout=30)
        with suppress(OSError, HTTPException), closing(server):
            server.request("POST", f"/v1/{path}", json.dumps(fields), headers)
            response = server.getresponse()
            answer = json.loads(response.read() or "null")
            if response.status < 300:
                return answer
            if answer["error"] == "lease_lost":
                raise LeaseLost
            note("outage" if response.status == 503 else "surprise", error=f"{path}: {answer}")
        time.sleep(0.1)


def act(lease, verb, **fields):
    return post(f"work/{lease['work_id']}/{verb}", token=lease["lease_token"], **fields)


def finish(lease, pause):
    holder = {"owner": lease["owner"], "attempt": lease["attempt_count"]}
    event = act(lease, "events", event_type="progress", payload={"holder": holder})
    note("appended", work=lease["work_id"], event=event["event_id"], holder=holder)
    time.sleep(pause)
    note("renewed", work=lease["work_id"], holder=holder, owner=act(lease, "renew")["owner"])
    act(lease, "close-out", result=holder)
    note("closed", work=lease["work_id"], holder=holder)


def use_stale_token(stale, lease):
    """Write with an expired token. A refusal counts only if the new lease is still valid."""
    with suppress(LeaseLost):
        try:
            finish(stale, 0)
        except LeaseLost:
            act(lease, "renew")
        note("trespassed", work=lease["work_id"])


def main(instance):
    for number in itertools.count():
        lease = post("claim", owner=f"{instance}/{number}", task=["http", "abandon"], wait=1)
        if lease is None:
            continue
        work_id = lease["work_id"]
        note("claimed", work=work_id, owner=lease["owner"], attempt=lease["attempt_count"])
        # A file, so that the other client finds the old token too, and so does a later process.
        abandoned = Path(os.environ["CHAOS_DIARY"]).parents[1] / "world" / f"{work_id}.lease"
        if lease["task"] == "abandon" and lease["attempt_count"] == 1:
            abandoned.write_text(json.dumps(lease))
            continue
        # A stopped holder seldom continues just while the next one runs, so cause that on purpose.
        if abandoned.exists() and (stale := abandoned.read_text()):
            use_stale_token(json.loads(stale), lease)
        try:
            finish(lease, 0.05)
        except LeaseLost:
            note("fenced", work=work_id)


if __name__ == "__main__":
    main(*sys.argv[1:])
