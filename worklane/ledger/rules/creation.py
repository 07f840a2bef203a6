"""Checks new work and adds it to the ledger, once for each identity.

An identity is a source, a source id and an optional source run id.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from worklane.ledger.rules import key_turns, lifecycle, plan_guards
from worklane.model import typed
from worklane.model.errors import InvalidInput, NotAllowed
from worklane.model.ids import new_source_id, new_work_id
from worklane.model.input import values
from worklane.model.policy import given_keys
from worklane.model.status import ClaimMode, Source, Status
from worklane.model.times import parse_wait
from worklane.model.work import NewWork, Work, describe
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.work import items
from worklane.tracing import context

Identity = tuple[Source, str, str | None]

_MAX_CLASSES = 1000  # in an item's own policy, which is parsed at every read of the item


class Draft(NamedTuple):
    """New work that has passed every check, and lacks only its id and times."""

    fields: dict[str, Any]
    delay: float = 0
    anonymous: bool = False  # we generated its source id, so it cannot be a duplicate

    @property
    def identity(self) -> Identity:
        return self.fields["source_system"], self.fields["source_id"], self.fields["source_run_id"]

    @property
    def stands_alone(self) -> bool:
        """Whether it has no key and no parent.

        Creating it is then one insert, and the unique index on the identity stops duplicates.
        """
        return self.fields["key"] is None and self.fields["parent_id"] is None


def draft(
    new: NewWork, settings: Settings, claim_mode: ClaimMode = ClaimMode.OPEN, **internal_fields: Any
) -> Draft:
    """Check `new` and work out its policy. `internal_fields` are those that only worklane sets."""
    if not isinstance(new, NewWork):
        raise InvalidInput(f"new work must be a NewWork, not {type(new).__name__}")
    source = Source.parse(new.source, "source")
    if source is Source.SCHEDULER and new.source_run_id is None:
        raise InvalidInput("scheduler work needs a run id, as each run is its own item")
    policy = settings.policy(source, has_task=new.task is not None)
    payload, payload_types = typed.dump(new.payload, "payload")
    fields = {
        "source_system": source,
        "source_id": values.optional_name(new.source_id, "source_id") or new_source_id(),
        "source_run_id": values.optional_name(new.source_run_id, "source_run_id"),
        "task": values.optional_name(new.task, "task"),
        "key": values.optional_name(new.key, "key"),
        "parent_id": values.optional_name(new.parent_id, "parent_id"),
        "priority": values.integer(new.priority, "priority"),
        "payload": payload,
        "policy": policy if new.policy is None else policy.updated(new.policy, "policy"),
        "policy_given": given_keys(new.policy),
        "claim_mode": claim_mode,
        **internal_fields,
    }
    if payload_types:
        fields["payload_types"] = payload_types
    if trace_context := context.current():
        fields["trace_context"] = trace_context
    retry = fields["policy"].retry
    if retry is not policy.retry and len({*retry.retry_on, *retry.classes}) > _MAX_CLASSES:
        raise InvalidInput(f"policy.retry is over the limit of {_MAX_CLASSES} error classes")
    delay = 0 if new.delay is None else parse_wait(new.delay, "delay", allow_zero=True)
    return Draft(fields, delay, anonymous=new.source_id is None)


def create(tx: Tx, new: Draft, actor: str) -> tuple[Work, bool]:
    """Return the item with this identity, and whether this call created it."""
    if not new.anonymous and (existing := items.find(tx, *new.identity)):
        return existing, False
    work = _new_item(tx, new)
    [stored] = items.insert(tx, [work], actor)
    return stored or _rival_of(tx, work), stored is not None


def create_many(tx: Tx, drafts: Sequence[Draft], actor: str) -> list[Work]:
    """Like `create` for each draft, in order. Neighbours that stand alone share their queries."""
    created: list[Work] = []
    for stand_alone, neighbours in groupby(drafts, key=lambda new: new.stands_alone):
        run = list(neighbours)
        if stand_alone and len(run) > 1:
            created += _create_together(tx, run, actor)
        else:
            created += [create(tx, new, actor)[0] for new in run]
    return created


def _create_together(tx: Tx, drafts: Sequence[Draft], actor: str) -> list[Work]:
    identities = [new.identity for new in drafts]
    named = [new.identity for new in drafts if not new.anonymous]
    found = zip(named, items.find_many(tx, named), strict=True)
    known = {identity: work for identity, work in found if work}
    fresh: dict[Identity, Work] = {}
    for identity, new in zip(identities, drafts, strict=True):
        if identity not in known and identity not in fresh:
            fresh[identity] = _new_item(tx, new)
    stored = items.insert(tx, list(fresh.values()), actor)
    for (identity, work), inserted in zip(fresh.items(), stored, strict=True):
        known[identity] = inserted or _rival_of(tx, work)
    return [known[identity] for identity in identities]


def _rival_of(tx: Tx, work: Work) -> Work:
    """The item that a concurrent transaction stored with the same identity."""
    rival = items.find(tx, work.source_system, work.source_id, work.source_run_id)
    return lifecycle.found(rival, work.work_id)


def _new_item(tx: Tx, new: Draft) -> Work:
    """The item to insert. If it has a parent or a key, this locks them."""
    fields = new.fields
    if parent_id := fields["parent_id"]:
        # Lock the parent, so that a concurrent cancel either sees this child or is seen here.
        parent = lifecycle.lock_without_values(tx, parent_id)
        if parent.status is Status.CANCELLED:
            raise NotAllowed(f"the parent {describe(parent)}: requeue it first")
        if fields["claim_mode"] is not ClaimMode.PLANNED:
            plan_guards.check_parent(parent)
        if parent.trace_context:
            fields = {"trace_context": parent.trace_context, **fields}
    now = tx.now
    times = {"created_at": now, "updated_at": now, "status_since": now}
    work = Work._of({"work_id": new_work_id(now), **times, **fields})
    if new.delay:
        # Its time in the queue counts from the end of the delay.
        return work._with(dict.fromkeys(("available_at", "status_since"), now + new.delay))
    return work._with(key_turns.enter_queue(tx, work))
