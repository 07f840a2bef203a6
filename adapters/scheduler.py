"""Turns one run of a host's scheduled task into an observation. Each run is its own item."""

from typing import Any

from worklane.adapters.observations import Observation
from worklane.model.status import Source


def read(id: Any, **options: Any) -> Observation:
    return Observation.from_json({**options, "source": Source.SCHEDULER, "source_id": id})
