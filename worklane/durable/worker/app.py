"""Defines `App`, which registers the tasks that a worker runs, with their policies and limits."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial, update_wrapper
from typing import TYPE_CHECKING, Any, overload

from worklane.durable.steps import functions
from worklane.ledger.rules.limits import Limit
from worklane.model.agent.messages import MessageReceipt
from worklane.model.errors import InvalidInput, NotAllowed
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.policy import Policy, merged
from worklane.model.status import Source
from worklane.model.times import Duration, parse_duration
from worklane.model.typed.signatures import signature
from worklane.model.work import NewWork, Work

if TYPE_CHECKING:
    from collections.abc import Awaitable

    from worklane.ledger.aio import AsyncLedger
    from worklane.ledger.api import Ledger

Handler = Callable[[Any, Any], Any]

_SEND_OPTIONS = ("topic", "message_id", "priority", "delay", "policy")


class Task:
    """A registered handler. Calling the task calls the handler directly, with no ledger."""

    def __init__(
        self,
        name: str,
        handler: Handler,
        policy: Mapping[str, Any],
        limit: Limit | None,
        keep_warm: float = 0,
    ) -> None:
        update_wrapper(self, handler, updated=())
        self.name = name
        self._handler = handler
        self._policy = policy
        self._limit = limit
        self._keep_warm = keep_warm
        self._is_async = functions.is_async(handler)

    def __repr__(self) -> str:
        return f"<Task {self.name}>"

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self._handler(*arguments, **options)

    @overload
    def submit(self, ledger: "Ledger", payload: Any = None, **options: Any) -> Work: ...

    @overload
    def submit(
        self, ledger: "AsyncLedger", payload: Any = None, **options: Any
    ) -> "Awaitable[Work]": ...

    def submit(self, ledger: Any, payload: Any = None, **options: Any) -> Any:
        """Call `ledger.create_work` for this task. A given `policy` overrides the task's own."""
        if not hasattr(ledger, "create_work"):
            raise InvalidInput(
                f"submit takes the ledger first: {self.name}.submit(ledger, payload)"
            )
        policy = merged(self._policy, options.pop("policy", None) or {})
        source = options.pop("source", Source.MANUAL)
        work = ledger.create_work(
            source, task=self.name, payload=payload, policy=policy or None, **options
        )
        return self._check_task_async(work) if inspect.isawaitable(work) else self._check_task(work)

    @overload
    def send(
        self, ledger: "Ledger", key: str | int, value: Any, **options: Any
    ) -> MessageReceipt: ...

    @overload
    def send(
        self, ledger: "AsyncLedger", key: str | int, value: Any, **options: Any
    ) -> "Awaitable[MessageReceipt]": ...

    def send(self, ledger: Any, key: Any, value: Any, **options: Any) -> Any:
        """Send a message to this task's live item with `key`. If there is none, start one.

        A new item's payload is None: its handler gets every message from `ctx.receive`.
        `options`: `topic` and `message_id` as in `Ledger.send`, and a new item's `priority`,
        `delay` and `policy`.
        """
        if not hasattr(ledger, "_send_by_key"):
            raise InvalidInput(f"send takes the ledger first: {self.name}.send(ledger, key, value)")
        if unknown := options.keys() - _SEND_OPTIONS:
            raise InvalidInput(f"send takes {', '.join(_SEND_OPTIONS)}, not {min(unknown)}")
        topic, message_id = options.pop("topic", None), options.pop("message_id", None)
        policy = merged(self._policy, options.pop("policy", None) or {})
        first = NewWork(task=self.name, key=key, policy=policy or None, **options)
        return ledger._send_by_key(first, value, topic, message_id)

    def _check_task(self, work: Work) -> Work:
        """Refuse another task's item, which `create_work` returns if it has the same identity."""
        if work.task != self.name:
            whose = f"the task {quoted(work.task)}" if work.task else "work with no task"
            raise NotAllowed(
                f"the source id {quoted(work.source_id)} is taken by {whose} ({work.work_id}), so "
                f"{self.name} was not submitted: give it an id of its own, or a source_run_id"
            )
        return work

    async def _check_task_async(self, work: "Awaitable[Work]") -> Work:
        return self._check_task(await work)


class App:
    """What `worklane worker module:app` runs. It opens no ledger, so it is cheap to import."""

    def __init__(self) -> None:
        self._tasks: dict[str, Task] = {}

    @overload
    def task(self, name: Handler, /) -> Task: ...

    @overload
    def task(
        self,
        name: str | None = None,
        *,
        concurrency: int | None = None,
        rate: str | None = None,
        keep_warm: Duration | None = None,
        **policy: Any,
    ) -> Callable[[Handler], Task]: ...

    def task(
        self,
        name: str | Handler | None = None,
        *,
        concurrency: int | None = None,
        rate: str | None = None,
        keep_warm: Duration | None = None,
        **policy: Any,
    ) -> Task | Callable[[Handler], Task]:
        """Register `handler(ctx, payload)`, under `name` or else its own.

        `concurrency` and `rate` (such as `"10/s"`) hold across all the ledger's workers.
        `keep_warm` (such as `"5m"`) is how long a worker keeps the handler in memory during a wait,
        so that it can go on without a replay. Its `finally` blocks then run later.
        The other options are the keys of the settings' `[defaults]`.
        """
        Policy().updated(policy, "task")  # report a mistake at import, not at the first claim
        is_off = keep_warm is None or keep_warm is False
        warm_for = 0 if is_off else parse_duration(keep_warm, "keep_warm", allow_zero=True)
        register = partial(self._register, policy, Limit.parse(concurrency, rate), warm_for)
        return register(None, name) if callable(name) else partial(register, name)

    def _register(
        self,
        policy: Mapping[str, Any],
        limit: Limit | None,
        keep_warm: float,
        name: str | None,
        handler: Handler,
    ) -> Task:
        name = values.name(getattr(handler, "__name__", None) if name is None else name, "task")
        if name in self._tasks:
            raise InvalidInput(f"this app already has a task {quoted(name)}: use another name")
        try:
            signature(handler, follow_wrapped=False).bind("ctx", "payload")
        except TypeError:
            raise InvalidInput(f"the task {quoted(name)} must take (ctx, payload)") from None
        self._tasks[name] = Task(name, handler, policy, limit, keep_warm)
        return self._tasks[name]

    def _policy_of(self, name: str) -> Mapping[str, Any] | None:
        return (self._tasks[name]._policy or None) if name in self._tasks else None
