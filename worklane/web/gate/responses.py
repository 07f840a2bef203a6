"""Converts runs, events and checkpoints to the JSON that Zehrava Gate's clients expect."""

from collections.abc import Sequence
from typing import Any

from worklane.durable.checkpoints import review
from worklane.durable.checkpoints.sealing import Checkpoint
from worklane.durable.checkpoints.verification import Verification
from worklane.durable.runs.log import RunEvent
from worklane.durable.runs.packets import Run
from worklane.model import outside_runs
from worklane.model.status import Status
from worklane.model.times import iso
from worklane.model.work import Work

Json = dict[str, Any]

EVENT_PREFIX = "evt_"
DEFAULT_RUNTIME = "zehrava-gate"

_FINAL_STATUSES = {Status.DONE: "completed", Status.CANCELLED: "cancelled"}


def started(run: Run) -> Json:
    return {
        "runId": run.work_id,
        "ledgerId": run.packet.ledger_id,
        "status": _status(run.work),
        "createdAt": iso(run.work.created_at),
    }


def recorded(entry: RunEvent) -> Json:
    return {
        "eventId": _event_id(entry.event_id),
        "seq": entry.seq,
        "eventType": entry.event_type,
        "status": entry.status,
        "timestamp": int(entry.created_at * 1000),
        "createdAt": iso(entry.created_at),
    }


def event(entry: RunEvent) -> Json:
    return {
        **recorded(entry),
        "type": entry.event_type,
        "timestamp": iso(entry.created_at),
        "actor": entry.actor,
        "step": entry.step,
        "payload": {} if entry.payload is None else entry.payload,
        "sideEffectClass": entry.kind,
        "sideEffectKey": entry.key,
        "inputHash": entry.input_hash,
        "outputHash": entry.output_hash,
    }


def checkpoint(sealed: Checkpoint, resumable: bool) -> Json:
    return {
        "checkpointId": sealed.checkpoint_id,
        "eventId": _event_id(sealed.event_id),
        "reason": sealed.reason,
        "sealedHash": sealed.seal,
        "isResumable": resumable,
        "createdAt": iso(sealed.created_at),
    }


def resumed(run: Run) -> Json:
    packet = run.packet
    return {
        **_run_fields(run),
        "checkpointId": packet.checkpoint_id,
        "receipts": list(map(event, packet.receipts)),
        "artifacts": list(map(_artifact, packet.artifacts)),
        "unresolvedApprovals": list(map(_with_payload, packet.unresolved_approvals)),
        "declinedApprovals": list(map(_with_payload, packet.declined_approvals)),
        "blockedCapabilities": [],  # no route of Gate's can block one
        "remainingPermissions": {} if packet.permissions is None else packet.permissions,
        "blockedSideEffectKeys": sorted(packet.blocked_keys),
        "nonReplayableSideEffects": list(map(_effect, packet.side_effects)),
        "unknownSideEffects": [_effect(e) | {"type": e.kind} for e in packet.unknown_effects],
        "suggestedNextAction": packet.suggested_next_action,
        "resumedAt": iso(run.work.updated_at),
        "schemaVersion": packet.version,
    }


def details(run: Run, entries: Sequence[RunEvent], resumable: bool) -> Json:
    work = run.work
    return {
        "run": {
            **started(run),
            **_run_fields(run),
            "parentRunId": work.parent_id,
            "lastSafeEventId": _event_id(run.packet.last_safe_event_id),
            "updatedAt": iso(work.updated_at),
        },
        "events": list(map(event, entries)),
        "checkpoints": [checkpoint(sealed, resumable) for sealed in run.checkpoints],
        "artifacts": list(map(_artifact, run.packet.artifacts)),
        "resumableCheckpoints": [c.checkpoint_id for c in run.checkpoints if resumable],
    }


def verified(verification: Verification, work: Work) -> Json:
    failed = {problem.check for problem in verification.problems}
    broken = {problem.checkpoint_id for problem in verification.problems}
    seals = [
        {"checkpointId": name, "valid": name not in broken} for name in verification.checkpoints
    ]
    ledger_checks = {"identity", "history"}
    return {
        "runId": work.work_id,
        "ledgerIntegrity": {
            "valid": not failed & ledger_checks,
            "hash": verification.identity_hash,
        },
        "checkpointIntegrity": {
            "valid": failed <= {*ledger_checks, "lineage"} and broken <= {None},
            "checkpoints": seals,
        },
        "lineageContinuity": {"valid": "lineage" not in failed, "parentRunId": work.parent_id},
        "problems": [problem.message for problem in verification.problems],
    }


def _run_fields(run: Run) -> Json:
    return {
        "runId": run.work_id,
        "ledgerId": run.packet.ledger_id,
        "agentId": run.packet.agent,
        "intentSummary": run.packet.intent,
        "runtime": run.packet.runtime or DEFAULT_RUNTIME,
        "currentStep": run.packet.current_step,
    }


def _status(work: Work) -> str:
    if work.finished:
        return _FINAL_STATUSES.get(work.status, "failed")
    if review.pending(work):
        return "manual_review_required"
    return "interrupted" if outside_runs.is_interrupted(work) else "active"


def _with_payload(entry: RunEvent) -> Json:
    """Add the payload's keys to the event. Clients look there for `intentId` and `uri`."""
    return {**(entry.payload if isinstance(entry.payload, dict) else {}), **event(entry)}


def _artifact(entry: RunEvent) -> Json:
    payload = entry.payload if isinstance(entry.payload, dict) else {}

    def first(*names: str) -> Any:
        return next((payload[name] for name in names if payload.get(name) is not None), None)

    return {
        "artifactId": f"art_{entry.event_id}",
        "uri": first("uriOrPath", "path", "url") or "",
        "hash": first("contentHash") or entry.output_hash,
        **_with_payload(entry),
        "type": first("type", "artifactType") or entry.event_type,
    }


def _effect(entry: RunEvent) -> Json:
    return {
        "key": entry.key,
        "type": entry.event_type,
        "sideEffectClass": entry.kind,
        "eventId": _event_id(entry.event_id),
    }


def _event_id(number: int | None) -> str | None:
    return None if number is None else f"{EVENT_PREFIX}{number}"
