"""Makes a session's reads and writes steps, so a replay sees the same history and adds none."""

from typing import Any

from agents import OpenAIConversationsSession, RunContextWrapper
from agents.memory.session import _call_session_method, is_openai_responses_compaction_aware_session

from worklane.adapters.frameworks.tools import refused
from worklane.durable.steps.decorator import step
from worklane.durable.unknown_effects import Happened, NotHappened

_Wrapper = RunContextWrapper[Any] | None
_ALL = 2**31 - 1  # as a limit. With none, a session applies its own


class DurableSession:
    """Stands in for a session during one run."""

    def __init__(self, inner: Any) -> None:
        if isinstance(inner, OpenAIConversationsSession) or (
            is_openai_responses_compaction_aware_session(inner)
        ):
            raise refused(
                f"a durable agent cannot use an {type(inner).__name__}, as its history is "
                "rewritten where a replay cannot follow: use a session that only stores items, "
                "such as SQLiteSession"
            )
        self._inner = inner
        self.session_id = inner.session_id
        self.session_settings = getattr(inner, "session_settings", None)
        self._known: list[Any] = []  # the end of the history, as far as this run has seen it

    async def get_items(self, limit: int | None = None, *, wrapper: _Wrapper = None) -> list[Any]:
        async def read(session_id: str) -> Any:
            return await self._call(
                "get_items", wrapper, **({} if limit is None else {"limit": limit})
            )

        items: list[Any] = await step(
            read, name="session:read", kind="none", check_arguments=False
        )(self.session_id)
        self._known = list(items)
        return items

    async def add_items(self, items: list[Any], *, wrapper: _Wrapper = None) -> None:
        ran = False

        async def add(session_id: str, after: int) -> None:
            nonlocal ran
            ran = True
            await self._call("add_items", wrapper, items)

        async def find(*_: object) -> Happened | NotHappened:
            return Happened(None) if await self._holds(items, wrapper) else NotHappened()

        if not items:
            return
        await step(add, name="session:add", kind="write", reconcile=find)(
            self.session_id, len(self._known)
        )
        # A session in memory may be newer than the step. The handler's next run needs the items.
        is_in_memory = getattr(self._inner, "_is_memory_db", False)
        if is_in_memory and not ran and not await self._holds(items, wrapper):
            await self._call("add_items", wrapper, items)
        self._known += items

    async def pop_item(self, *, wrapper: _Wrapper = None) -> Any:
        async def pop(session_id: str, of: int) -> Any:
            return await self._call("pop_item", wrapper)

        item = await step(pop, name="session:pop", kind="write")(self.session_id, len(self._known))
        del self._known[-1:]
        return item

    async def clear_session(self, *, wrapper: _Wrapper = None) -> None:
        async def clear(session_id: str) -> None:
            await self._call("clear_session", wrapper)

        await step(clear, name="session:clear", kind="write", idempotent=True)(self.session_id)
        self._known = []

    async def _holds(self, items: list[Any], wrapper: _Wrapper) -> bool:
        """Whether the session has `items` after the history that this run knows."""
        stored, known = await self._call("get_items", wrapper, limit=_ALL), self._known
        starts = _places(known, stored)
        start = 0 if not starts else len(known) + (0 if starts[0] == 0 else starts[-1])
        return bool(_places(items, stored[start:]))

    async def _call(self, method: str, wrapper: _Wrapper, *arguments: Any, **options: Any) -> Any:
        return await _call_session_method(
            getattr(self._inner, method), *arguments, wrapper=wrapper, **options
        )


def _places(part: list[Any], whole: list[Any]) -> list[int]:
    return [n for n in range(len(whole) - len(part) + 1) if whole[n : n + len(part)] == part]
