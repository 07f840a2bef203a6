"""Turns a message from a person into an observation."""

from typing import Any

from worklane.adapters.arrivals import arrival
from worklane.adapters.observations import Observation
from worklane.model.input import values
from worklane.model.status import Source


def read(id: Any, *, endpoint: Any = None, text: Any = None, **options: Any) -> Observation:
    """If an item waits for a person on `endpoint`, the message counts as that person's reply."""
    endpoint = values.optional_name(endpoint, "endpoint")
    options["reply_to"] = endpoint
    return arrival(Source.CONVERSATION, id, options, endpoint=endpoint, text=text)
