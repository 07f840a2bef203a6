"""Describes the ledger's records for the dashboard, in plain text that the templates escape."""

import hashlib
import json
import re
from itertools import cycle
from typing import Any
from urllib.parse import quote

from worklane.ledger.views.browsing import ShownItem
from worklane.model import outside_runs
from worklane.model.input.values import dump_json
from worklane.model.output.text import shorten
from worklane.model.status import ClaimMode, Source, Status
from worklane.model.times import format_duration
from worklane.model.work import HELD, Work
from worklane.plans.snapshot import Plan, PlanStatus

_STATUSES: dict[str, str] = {
    Status.WAITING_USER: "Needs a person",
    Status.WAITING_EXTERNAL: "Waiting",
    Status.RETRY_SCHEDULED: "Retrying",
    Status.TIMEOUT: "Timed out",
}
_NOTICES = {
    "approve": "Approved {} item",
    "decline": "Declined {} item",
    "reply": "Replied to {} item",
    "happened": "Resolved {} effect",
    "not_happened": "Resolved {} effect",
    "cancel": "Cancelled {} item",
    "requeue": "Requeued {} item",
    "reject": "Rejected {} step",
    "retry": "Retried {} step",
    "skip": "Skipped {} step",
    "abort": "Aborted {} plan",
    "pause_task": "Paused {} task",
    "pause_source": "Paused {} source",
    "unpause_task": "Unpaused {} task",
    "unpause_source": "Unpaused {} source",
}
_MAX_JSON_CHARS = 20_000


def sentence(text: str) -> str:
    text = text.removesuffix(".")
    return f"{text if text.startswith('wk_') else text[:1].upper() + text[1:]}."


def status(word: str) -> str:
    """A filter may give several statuses, with commas between them."""
    return ", ".join(_STATUSES.get(each) or each.capitalize() for each in word.split(","))


def pieces(message: str) -> list[tuple[str, str]]:
    """Split a message into `text`, the `code` between backticks, and the `id` of an item."""
    parts = re.split(r"`([^`]+)`|\b(wk_[0-9a-z]{17})\b", message)
    return [(kind, part) for kind, part in zip(cycle(("text", "code", "id")), parts) if part]


def digest(*names: object) -> str:
    """An element's id for these names, by which a live update knows it again."""
    return hashlib.sha256(ascii(names).encode()).hexdigest()[:16]


def badge(work: Work, plan: Plan | None) -> tuple[Status, str]:
    """The status whose colour the heading of an item's page uses, and its word.

    A plan's item waits while its steps run. To a person, that plan is running.
    """
    if plan and plan.plan_id == work.work_id and not work.finished:
        if plan.status is PlanStatus.PAUSED:
            return Status.WAITING_USER, "Paused"
        if work.status is not Status.WAITING_USER:
            return Status.RUNNING, status(Status.RUNNING)
    return work.status, status(work.status)


def duration(seconds: float) -> str:
    """Round down to seconds, or to minutes from 10m on, so that an open page does not flicker."""
    unit = 60 if seconds >= 600 else 1
    return re.sub(r"(?<=[dhm])(?=\d)", " ", format_duration(seconds // unit * unit))


def title(work: Work) -> str:
    payload = plain if isinstance(plain := work._plain().payload, dict) else {}
    if work.claim_mode is ClaimMode.PLANNED:
        prefix = work.source_id if work.parent_id else "Plan"
        return shorten(f"{prefix} · {payload.get('goal')}", 120)
    name = work.source_id if work.source_system is not Source.MANUAL else _given_id(work)
    description = payload.get("intent") or payload.get("text") or payload.get("command")
    if isinstance(description, list):
        description = " ".join(map(str, description))
    if work.task:
        return shorten(f"{work.task} · {name}" if name else work.task, 120)
    return shorten(str(description or name or payload.get("agent") or work.work_id), 120)


def _given_id(work: Work) -> str | None:
    generated = re.fullmatch(f"({outside_runs.LEDGER_PREFIX})?[0-9a-f]{{32}}|wk_.*", work.source_id)
    return None if generated else work.source_id


def status_detail(item: ShownItem, now: float) -> str:
    """Return the most useful fact about an item in its current status, such as its holder."""
    work = item.work
    if item.wait:
        return shorten(item.message or str(item.wait.ref), 200)
    if work.lease_expires_at is not None:
        late = now - work.lease_expires_at
        return f"{work.owner}, lease lapsed {duration(late)} ago" if late > 0 else f"{work.owner}"
    if work.available_at == HELD:
        return "waits for a place in its map"
    if due := work.next_retry_at or work.available_at:
        when = f"due in {duration(due - now)}" if due > now else "due now"
        return f"{work.error_class}, {when}" if work.next_retry_at and work.error_class else when
    if work.blocked:
        return shorten(f"behind others on {work.key}", 200)
    if work.waiting:
        return shorten(item.message or str(work.waiting_ref), 200)
    reason = (work.status_reason or "").replace("_", " ")
    return shorten(": ".join(filter(None, (reason, work.summary))), 200)


def brief(value: Any, length: int = 160) -> str:
    return shorten(value if isinstance(value, str) else dump_json(value), length)


def pretty(value: Any, length: int = _MAX_JSON_CHARS) -> str:
    text = dump_json(value)
    if len(text) <= length:  # indenting is slow, and the rest would be cut
        text = json.dumps(value, indent=2, ensure_ascii=False)
    cut = "\n… cut here: `worklane show --json` has all of it"
    return text if len(text) <= length else text[:length] + cut


def item_field(item: ShownItem, step: str = "") -> str:
    """Return the form value that names an item as shown. `actions.selected_item` parses it."""
    step = step or (item.wait and item.wait.step_id) or ""
    return f"{item.work.work_id}/{item.change}/{quote(step, safe='')}"


def notice(did: str) -> str | None:
    """Turn `approve.3` into "Approved 3 items."

    Anyone can put `did` in a link, so it can only choose one of the fixed sentences.
    """
    match = re.fullmatch(r"(\w+)\.([0-9]{1,9})", did)
    if match is None or match[1] not in _NOTICES:
        return None
    return _NOTICES[match[1]].format(f"{int(match[2]):,}") + ("." if match[2] == "1" else "s.")
