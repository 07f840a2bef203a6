"""Defines `DurableRunner`, which starts each run of a durable agent and passes on all others."""

import asyncio
import copy
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast
from weakref import WeakKeyDictionary

from agents import Agent, Model, RunConfig, RunResult, RunResultStreaming, RunState
from agents.run import AgentRunner, get_default_agent_runner, set_default_agent_runner
from agents.run_internal.model_provider_lifecycle import _normalize_run_config_for_runner

from worklane.adapters.frameworks.tools import ToolKinds, handler_of_run, refused
from worklane.adapters.openai_agents import agent as durable_agent
from worklane.adapters.openai_agents.models import DurableModel, DurableProvider
from worklane.adapters.openai_agents.runs import AgentRun, current_run, digest, running
from worklane.adapters.openai_agents.sessions import DurableSession
from worklane.durable.replay.concurrency.pool import widen_default_executor
from worklane.durable.replay.running import enclosing_step
from worklane.durable.steps.async_context import AsyncContext
from worklane.durable.steps.context import running_handler
from worklane.model.input import doubts

_installing = threading.Lock()
# By a handler's `ctx`: the name of an agent that it ran with `durable` (True), and without (False).
_agents_run: WeakKeyDictionary[Any, dict[bool, str]] = WeakKeyDictionary()


def install() -> None:
    with _installing:
        if not isinstance(inner := get_default_agent_runner(), DurableRunner):
            set_default_agent_runner(DurableRunner(inner))


class DurableRunner(AgentRunner):
    def __init__(self, inner: AgentRunner) -> None:
        self._inner = inner

    async def run(self, starting_agent: Agent[Any], input: Any, **options: Any) -> RunResult:
        if not _is_durable(starting_agent):
            return await self._inner.run(starting_agent, input, **options)
        config, owns_provider = _normalize_run_config_for_runner(options.get("run_config"))
        try:
            with _durably(starting_agent, input, config, options) as agent:
                return await self._inner.run(agent, input, **options)
        finally:
            if owns_provider:
                await config.model_provider.aclose()

    def run_streamed(
        self, starting_agent: Agent[Any], input: Any, **options: Any
    ) -> RunResultStreaming:
        if not _is_durable(starting_agent):
            return self._inner.run_streamed(starting_agent, input, **options)
        config, owns_provider = _normalize_run_config_for_runner(options.get("run_config"))
        with _durably(starting_agent, input, config, options) as agent:
            result = self._inner.run_streamed(agent, input, **options)
        if owns_provider:
            result._ensure_model_provider_cleanup_on_completion(config.model_provider.aclose)
        return result

    def run_sync(self, starting_agent: Agent[Any], input: Any, **options: Any) -> RunResult:
        if not _is_durable(starting_agent) or asyncio._get_running_loop():  # the SDK refuses that
            return self._inner.run_sync(starting_agent, input, **options)
        run = self.run(starting_agent, input, **options)
        if isinstance(ctx := running_handler.get(), AsyncContext):  # it makes steps on its own loop
            return cast(RunResult, ctx._tasks.run_for_thread(run))
        return asyncio.run(run)


def _is_durable(agent: Agent[Any]) -> bool:
    """A run inside a durable one is durable too, as when a tool or a guardrail runs an agent."""
    if (ctx := running_handler.get()) is None:
        return False
    is_durable = isinstance(agent, durable_agent.DurableAgent) or current_run() is not None
    if not enclosing_step():
        _check_not_forgotten(ctx, agent.name, is_durable)
    return is_durable


def _check_not_forgotten(ctx: Any, name: str, is_durable: bool) -> None:
    """A handler with no durable agent is only warned, as it may make the steps by hand."""
    names = _agents_run.setdefault(ctx, {})
    names[is_durable] = name
    if False not in names:
        return
    problem = (
        f"the task {ctx.work.task} runs the agent {names[False]} without durable(), so every "
        "replay asks the model again and repeats each tool that is not a step: run what "
        "durable(agent) returns, or make the whole run one step"
    )
    if True in names:
        raise refused(problem)
    doubts.warn(problem)


@contextmanager
def _durably(
    agent: Agent[Any], input: Any, config: RunConfig, options: dict[str, Any]
) -> Iterator[Agent[Any]]:
    """Make the session and the models in `options` durable, and yield the agent to run."""
    ctx, outer = handler_of_run(), current_run()
    _check(ctx, input, config, options)
    if not isinstance(ctx, AsyncContext):
        widen_default_executor()
    kinds = (outer.kinds if outer else ToolKinds(None)) | durable_agent.kinds_of(agent)
    options["run_config"] = _with_durable_models(config)
    if (session := options.get("session")) is not None:
        options["session"] = DurableSession(session)
    token = running.set(AgentRun(ctx, agent.name, digest(input), kinds))
    try:
        is_copy = isinstance(agent, durable_agent.DurableAgent) and outer is None
        yield agent if is_copy else durable_agent.copy_of(agent, kinds)
    finally:
        running.reset(token)


def _check(ctx: Any, input: Any, config: RunConfig, options: dict[str, Any]) -> None:
    if isinstance(ctx, AsyncContext) and not ctx._tasks.on_loop:
        raise refused(
            "an async handler's steps cannot be made on another event loop: "
            "await Runner.run in the handler, or call Runner.run_sync in the thread"
        )
    if isinstance(input, RunState):
        raise refused(
            "a durable agent cannot resume a RunState, as the journal lacks what led to it: "
            "start the run in the handler, where an approval is a wait"
        )
    if options.get("conversation_id"):
        raise refused(
            "a durable agent cannot use conversation_id, as a request that is repeated after a "
            "crash would add to the server's conversation twice: use previous_response_id, or a "
            "session"
        )
    if config.sandbox is not None:
        raise refused(
            "a durable agent cannot use a sandbox, as a replay would find it without the work "
            "that was done in it: call the sandbox from a function tool"
        )


def _with_durable_models(config: RunConfig) -> RunConfig:
    copied = copy.copy(config)
    copied.model_provider = DurableProvider(config.model_provider)
    if isinstance(config.model, Model):
        copied.model = DurableModel.of(config.model)
    return copied
