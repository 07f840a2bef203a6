"""The ledger's records in the words of a page. All of it is plain text, for templates to escape."""

import json
import re
from typing import Any
from urllib.parse import quote

from worklane.ledger.views.browsing import ShownItem
from worklane.model import outside_runs
from worklane.model.input.values import dump_json
from worklane.model.output.text import shorten
from worklane.model.status import ClaimMode, Source, Status
from worklane.model.times import format_duration
from worklane.model.work import Work

_STATUSES: dict[str, str] = {
    Status.WAITING_USER: "Needs a person",
    Status.WAITING_EXTERNAL: "Waiting",
    Status.RETRY_SCHEDULED: "Retrying",
    Status.TIMEOUT: "Timed out",
}
_DONE = {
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
}
_LONGEST_JSON = 20_000


def sentence(text: str) -> str:
    text = text.removesuffix(".")
    return f"{text if text.startswith('wk_') else text[:1].upper() + text[1:]}."


def status(word: str) -> str:
    return _STATUSES.get(word) or word.capitalize()


def span(seconds: float) -> str:
    """Coarser as it grows, so that a page left open does not flicker."""
    unit = 60 if seconds >= 600 else 1
    return re.sub(r"(?<=[dhm])(?=\d)", " ", format_duration(seconds // unit * unit))


def title(work: Work) -> str:
    told = work.payload if isinstance(work.payload, dict) else {}
    if work.claim_mode is ClaimMode.PLANNED:
        return shorten(f"{work.source_id if work.parent_id else 'Plan'} · {told.get('goal')}", 120)
    named = work.source_id if work.source_system is not Source.MANUAL else _given_id(work)
    said = told.get("intent") or told.get("text") or told.get("command")
    if isinstance(said, list):
        said = " ".join(map(str, said))
    if work.task:
        return shorten(f"{work.task} · {named}" if named else work.task, 120)
    return shorten(str(said or named or told.get("agent") or work.work_id), 120)


def _given_id(work: Work) -> str | None:
    made_up = re.fullmatch(f"({outside_runs.LEDGER_PREFIX})?[0-9a-f]{{32}}|wk_.*", work.source_id)
    return None if made_up else work.source_id


def state(item: ShownItem, now: float) -> str:
    """What matters most about an item in its present status."""
    work = item.work
    if item.wait:
        return shorten(item.message or str(item.wait.ref), 200)
    if work.lease_expires_at is not None:
        late = now - work.lease_expires_at
        return f"{work.owner}, lease lapsed {span(late)} ago" if late > 0 else f"{work.owner}"
    if due := work.next_retry_at or work.available_at:
        when = f"due in {span(due - now)}" if due > now else "due now"
        return f"{work.error_class}, {when}" if work.next_retry_at and work.error_class else when
    if work.blocked:
        return shorten(f"behind others on {work.key}", 200)
    if work.waiting:
        return shorten(item.message or str(work.waiting_ref), 200)
    reason = (work.status_reason or "").replace("_", " ")
    return shorten(": ".join(filter(None, (reason, work.summary))), 200)


def brief(value: Any, length: int = 160) -> str:
    return shorten(value if isinstance(value, str) else dump_json(value), length)


def pretty(value: Any, length: int = _LONGEST_JSON) -> str:
    text = dump_json(value)
    if len(text) <= length:  # indenting is slow, and the rest would be cut
        text = json.dumps(value, indent=2, ensure_ascii=False)
    cut = "\n… cut here: `worklane show --json` has all of it"
    return text if len(text) <= length else text[:length] + cut


def target(item: ShownItem, step: str = "") -> str:
    """How a form names an item as it was shown. `acts` reads it back."""
    step = step or (item.wait and item.wait.step_id) or ""
    return f"{item.work.work_id}/{item.change}/{quote(step, safe='')}"


def notice(did: str) -> str | None:
    """From `approve.3`. It comes in the address, so it can pick only from these words."""
    match = re.fullmatch(r"(\w+)\.([0-9]{1,3})", did)
    if match is None or match[1] not in _DONE:
        return None
    return _DONE[match[1]].format(match[2]) + ("." if match[2] == "1" else "s.")
