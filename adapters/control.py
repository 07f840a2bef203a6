"""Turns a command from the runtime itself, such as a health check, into an observation."""

from typing import Any

from worklane.adapters.arrivals import arrival
from worklane.adapters.observations import Observation
from worklane.model.status import Source


def read(id: Any, *, command: Any = None, **options: Any) -> Observation:
    return arrival(Source.CONTROL, id, options, command=command)
