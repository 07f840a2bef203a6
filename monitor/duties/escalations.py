"""Escalates waits that have lasted too long, and sends a notice of each at least once.

The event and the notice commit together. Notices are sent outside the sweep, so that a slow webhook
cannot delay the work on leases.
"""

import base64
import logging
import os
import signal
import subprocess
import threading
import urllib.request
from contextlib import suppress
from functools import partial
from typing import Any
from urllib.parse import unquote_to_bytes, urlsplit

from worklane.ledger.rules import lifecycle, waits
from worklane.model.input.values import dump_json
from worklane.model.output.text import printable
from worklane.model.policy import Jitter, RetryPolicy
from worklane.model.status import EventType
from worklane.model.times import iso
from worklane.model.work import OpenWait, Work
from worklane.monitor.duty import BATCH, Sweep
from worklane.settings import EscalationSettings
from worklane.store import Store, Tx
from worklane.store.work import events, items, open_waits, outbox, queue
from worklane.store.work.outbox import Notice

log = logging.getLogger("worklane.monitor")

_TRIES_PER_ROUND = 2
_BETWEEN_ROUNDS = RetryPolicy(initial_backoff_sec=2, max_backoff_sec=300, jitter=Jitter.EQUAL)
_NOTICE_FIELDS = ("work_id", "source_system", "source_id", "source_run_id", "task", "owner",
                  "waiting_kind", "waiting_ref", "status_since", "deadline_at")  # fmt: skip


def escalate(sweep: Sweep) -> int:
    target = sweep.settings.escalation

    def step(tx: Tx, limit: int) -> int:
        locked = lifecycle.lock_free(tx, queue.to_escalate(tx, limit))
        due = [work for work in locked if work.escalate_at and work.escalate_at <= tx.now]
        for work in due:
            for wait in _take_due_waits(tx, work):
                payload = {"ref": wait.ref}
                event = events.append(
                    tx, work.work_id, EventType.ESCALATED, lifecycle.MONITOR, payload=payload
                )
                if target.webhook or target.command:
                    _add_notice(tx, f"{work.work_id}:{event.event_id}", work, wait)
        return len(due)

    return sweep.drain(step) if sweep.due.escalation <= sweep.due.now else 0


def _take_due_waits(tx: Tx, work: Work) -> list[OpenWait]:
    """Mark and return the waits that are due. Each wait of a handler escalates once, separately."""
    current = [
        w
        for w in open_waits.of_work(tx, work.work_id)
        if bool(w.step_id) == bool(work.waiting_step)
    ]
    due = [wait for wait in current if wait.escalate_at and wait.escalate_at <= tx.now]
    if work.waiting_step:
        open_waits.mark_escalated(tx, work.work_id)
    items.update(
        tx, work, {"escalate_at": waits.next_escalation([w for w in current if w not in due])}
    )
    return due


def _add_notice(tx: Tx, notice_id: str, work: Work, wait: OpenWait) -> None:
    with_wait = work._with(
        {"waiting_kind": wait.kind, "waiting_ref": wait.ref, "deadline_at": wait.deadline_at}
    )
    fields = {name: value for name, value in with_wait.to_json().items() if name in _NOTICE_FIELDS}
    body = {"notice_id": notice_id, "escalated_at": iso(tx.now), **fields}
    outbox.add(tx, notice_id, work.work_id, dump_json(body))


def deliver(
    store: Store, target: EscalationSettings, stopping: threading.Event | None = None
) -> int:
    """Send the notices that are due. One that fails stays in the outbox for a later round."""
    delivered = 0
    for _ in range(BATCH if target.webhook or target.command else 0):
        if (stopping and stopping.is_set()) or not (notice := store.write(partial(_take, target))):
            break
        try:
            _send(notice, target)
        except Exception as error:
            log.warning(
                "could not deliver the escalation of %s: %s", notice.work_id, _safe_reason(error)
            )
            pause = _BETWEEN_ROUNDS.backoff(notice.tries + 1)
            store.write(partial(outbox.postpone, notice=notice, seconds=pause))
        else:
            store.write(partial(_mark_delivered, notice))
            delivered += 1
    return delivered


def _take(target: EscalationSettings, tx: Tx) -> Notice | None:
    """Take the next notice, and hide it from other monitors for as long as sending can take."""
    if notice := outbox.lock_next(tx):
        outbox.postpone(tx, notice, 2 * _TRIES_PER_ROUND * target.timeout + 1)
    return notice


def _mark_delivered(notice: Notice, tx: Tx) -> None:
    if outbox.remove(tx, notice) and items.lock(tx, notice.work_id):
        events.append(tx, notice.work_id, EventType.ESCALATION_DELIVERED, lifecycle.MONITOR)


def _send(notice: Notice, target: EscalationSettings) -> None:
    import tenacity

    retrying = tenacity.Retrying(
        stop=tenacity.stop_after_attempt(_TRIES_PER_ROUND),
        wait=tenacity.wait_random(0.05, 0.25),
        reraise=True,
    )
    failure = None
    for send, wanted in ((_post, target.webhook), (_run_command, target.command)):
        try:
            if wanted:
                retrying(send, notice, target)
        except Exception as error:  # if the webhook fails, still try the command
            failure = error
    if failure:
        raise failure


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Refuses redirects. urllib would follow one with a GET and no body, and report success."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def _post(notice: Notice, target: EscalationSettings) -> None:
    url = urlsplit(target.webhook or "")
    headers = {"Content-Type": "application/json", "User-Agent": "worklane"}
    login, _, host = url.netloc.rpartition("@")  # urllib would take a login for part of the host
    if login:
        secret = unquote_to_bytes(f"{url.username}:{url.password or ''}")
        headers["Authorization"] = f"Basic {base64.b64encode(secret).decode()}"
    request = urllib.request.Request(
        url._replace(netloc=host).geturl(), notice.body_json.encode(), headers
    )
    urllib.request.build_opener(_NoRedirects).open(request, timeout=target.timeout).close()


def _run_command(notice: Notice, target: EscalationSettings) -> None:
    environment = {k: v for k, v in os.environ.items() if k != "NOTIFY_SOCKET"}
    with subprocess.Popen(
        target.command,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        env={**environment, "WORKLANE_WORK_ID": notice.work_id},
        start_new_session=True,
    ) as process:
        try:
            process.communicate(f"{notice.body_json}\n".encode(), timeout=target.timeout)
        except subprocess.TimeoutExpired:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            raise TimeoutError(f"the command took over {target.timeout:g}s") from None
    if process.returncode:
        raise ChildProcessError(f"the command exited with status {process.returncode}")


def _safe_reason(error: Exception) -> str:
    """Describe an error for the log. Other errors than OSError may quote the secret webhook URL."""
    return printable(str(error)) if isinstance(error, OSError) else type(error).__name__
