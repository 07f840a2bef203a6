"""Defines `Streamed`, the value of a step that read a stream to its end."""

from collections.abc import AsyncIterator, Generator
from typing import Any, Self


class Done:
    """What a call returns if its work is done already, but users may await it."""

    def __await__(self) -> Generator[Any, None, None]:
        yield from ()


class Streamed(list[Any]):
    """The stream's items. Code that was written for the stream itself works on them too."""

    async def __aiter__(self) -> AsyncIterator[Any]:
        for item in self:
            yield item

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        pass

    def close(self) -> Done:
        return Done()

    aclose = close
