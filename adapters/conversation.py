"""Turns a message from a person into an observation."""

from typing import Any

from worklane.adapters.arrivals import arrival
from worklane.adapters.observations import Observation
from worklane.model.input import values
from worklane.model.status import Source


def read(id: Any, *, endpoint: Any = None, text: Any = None, **options: Any) -> Observation:
    """If an item waits for a person on `endpoint`, the message counts as that person's reply.

    With `inbox`, it never does. It goes to the inbox of its task and key, as with `Task.send`.
    """
    endpoint = values.optional_name(endpoint, "endpoint")
    if not options.get("inbox"):
        options["reply_to"] = endpoint
    elif options.get("key") is None:
        options["key"] = endpoint
    return arrival(Source.CONVERSATION, id, options, endpoint=endpoint, text=text)
