"""Tells from a request's method and path whether it is recorded, and as what."""

import re
from enum import Enum, auto

COMPLETIONS = "/chat/completions"
RESPONSES = "/responses"


class Route(Enum):
    OPENAI = auto()  # Chat Completions or Responses
    MAYBE_RESPONSES = auto()  # the app may have other responses, such as those to a survey
    CUSTOM = auto()  # a path of the user's choice, in any format
    POLL = auto()  # reads or cancels a response that was made earlier


class Routes:
    """The routes for the middleware's `path`. Responses are served beside Chat Completions."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._is_openai = path.endswith((COMPLETIONS, RESPONSES))
        self._responses = path.replace(COMPLETIONS, RESPONSES)
        self._poll = re.compile(rf"{re.escape(self._responses)}/[^/]+(/cancel)?\Z")

    def match(self, method: str, path: str) -> Route | None:
        if method == "POST" and path.endswith(self._path):
            is_openai = path.endswith((COMPLETIONS, RESPONSES))
            return Route.OPENAI if is_openai else Route.CUSTOM
        if not self._is_openai or RESPONSES not in path:
            return None
        if method == "POST" and path.endswith(self._responses):
            return Route.OPENAI if path.endswith(f"/v1{RESPONSES}") else Route.MAYBE_RESPONSES
        poll = self._poll.search(path)
        return Route.POLL if poll and method == ("POST" if poll[1] else "GET") else None
