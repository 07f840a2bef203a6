"""Reads a streamed reply of the `openai` or `anthropic` client, and emits its text as it comes.

It goes by class names and attributes, so that neither client has to be imported.
"""

from collections.abc import AsyncIterator, Callable, Iterator
from typing import Any

from worklane.model.failures import Failure

_PACKAGES = ("openai", "anthropic")
# The types of the events that begin and end a reply, in the Messages API and the Responses API.
_BEGINNINGS = ("message_start", "response.created")
_ENDS = ("message_stop", "response.completed", "response.incomplete")
_TEXT_EVENTS = ("response.output_text.delta", "response.refusal.delta")


def as_generator(value: Any, emit: Callable[[str], None]) -> Any:
    """A generator of the chunks if `value` is a client's stream, or else `value` itself."""
    for kind in type(value).__mro__:
        if kind.__module__.partition(".")[0] not in _PACKAGES:
            continue
        if kind.__name__ in _READERS:
            return _READERS[kind.__name__](value, _Reply(emit))
        if kind.__name__.endswith("StreamManager"):  # it calls the model only once it is entered
            raise Failure(
                "validation",
                "the client's `stream` needs a `with` block, so the model was not called: use "
                "`create` with stream=True, or put the block in a function of your own",
            )
    return value


class _Reply:
    """Follows the chunks of one reply.

    A proxy that gives up may end the response cleanly, and the clients then raise nothing. So a
    reply counts as whole only if its own last chunk has come.
    """

    def __init__(self, emit: Callable[[str], None]) -> None:
        self._emit = emit
        self._is_empty = True
        self._ended: dict[int, bool] = {}  # for each choice that has begun

    def add(self, chunk: Any) -> None:
        self._is_empty, kind = False, getattr(chunk, "type", None)
        if kind in ("error", "response.failed"):
            raise RuntimeError(getattr(chunk, "response", chunk))  # its code gives the error class
        if kind in _BEGINNINGS or kind in _ENDS:
            self._ended[0] = kind in _ENDS
        elif kind in _TEXT_EVENTS:
            self._show(chunk.delta)
        elif kind == "content_block_delta":
            self._show(getattr(chunk.delta, "text", None))
        elif hasattr(chunk, "choices"):
            self._ended.setdefault(0, False)
            for choice in chunk.choices or ():
                self._add_choice(choice)

    def _add_choice(self, choice: Any) -> None:
        index, delta = choice.index or 0, getattr(choice, "delta", None)
        self._ended[index] = self._ended.get(index) or bool(choice.finish_reason)
        if index == 0:  # the text of several choices would be mixed up
            self._show(getattr(delta, "content", None) or getattr(delta, "refusal", None))
            self._show(getattr(choice, "text", None))

    def _show(self, text: object) -> None:
        if text and isinstance(text, str):
            self._emit(text)

    def check_whole(self) -> None:
        if self._is_empty or not all(self._ended.values()):
            raise ConnectionError("the model's reply broke off before its last chunk")


def _read(stream: Any, reply: _Reply) -> Iterator[Any]:
    with stream:
        for chunk in stream:
            reply.add(chunk)
            yield chunk
    reply.check_whole()


async def _read_async(stream: Any, reply: _Reply) -> AsyncIterator[Any]:
    async with stream:
        async for chunk in stream:
            reply.add(chunk)
            yield chunk
    reply.check_whole()


_READERS: dict[str, Callable[[Any, _Reply], Any]] = {"Stream": _read, "AsyncStream": _read_async}
