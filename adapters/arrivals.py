"""What the adapters for arriving work share."""

from typing import Any

from worklane.adapters.observations import Observation
from worklane.model.errors import InvalidInput
from worklane.model.status import Source


def arrival(source: Source, id: Any, options: dict[str, Any], **own: Any) -> Observation:
    """The adapter's `own` fields go in the payload, over whatever else the caller wants kept."""
    extra = options.get("payload")
    if not isinstance(extra, dict | None):
        raise InvalidInput("payload must be a JSON object")
    payload = {**(extra or {}), **{k: v for k, v in own.items() if v is not None}} or None
    return Observation.from_json({**options, "source": source, "source_id": id, "payload": payload})
