"""Builds the observation for an incoming message or control command."""

from typing import Any

from worklane.adapters.observations import Observation
from worklane.model.errors import InvalidInput
from worklane.model.status import Source


def arrival(source: Source, id: Any, options: dict[str, Any], **own: Any) -> Observation:
    """Build the observation. The adapter's `own` fields override the caller's payload fields."""
    extra = options.get("payload")
    if not isinstance(extra, dict | None):
        raise InvalidInput("payload must be a JSON object")
    payload = {**(extra or {}), **{k: v for k, v in own.items() if v is not None}} or None
    return Observation.from_json({**options, "source": source, "source_id": id, "payload": payload})
