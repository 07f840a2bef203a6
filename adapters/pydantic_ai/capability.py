"""Defines `WorklaneDurability`, which plugs a handler into pydantic-ai's seam for durable runs."""

from collections.abc import AsyncIterable, AsyncIterator, Mapping
from typing import Any, ClassVar
from weakref import WeakValueDictionary

from pydantic_ai import (
    AgentRunResult,
    DeferredToolRequests,
    DeferredToolResults,
    RunContext,
    UserError,
)
from pydantic_ai.agent import AbstractAgent, EventStreamHandler
from pydantic_ai.capabilities import (
    AbstractCapability,
    CapabilityOrdering,
    HandleDeferredToolCalls,
    ModelFallback,
    WrapOutputProcessHandler,
    WrapRunHandler,
)
from pydantic_ai.durable_exec import (
    JSON_CODEC,
    BaseDurabilityCapability,
    DurabilityEngineSpec,
    ExternalEventWaiter,
    conversation_id_from_run_id,
    replay_scope,
)
from pydantic_ai.messages import (
    AgentStreamEvent,
    PartDeltaEvent,
    PartStartEvent,
    TextPart,
    TextPartDelta,
)
from pydantic_ai.models import Model, ModelRequestParameters
from pydantic_ai.native_tools import MCPServerTool
from pydantic_ai.output import OutputContext
from pydantic_ai.tools import AgentDepsT
from pydantic_ai.toolsets import AbstractToolset

from worklane.adapters.frameworks import approvals
from worklane.adapters.frameworks.tools import ToolKinds, handler_of_run, refused, usable_name
from worklane.adapters.pydantic_ai import (
    guards,
    message_times,
    starts,
    toolsets,
    unjournaled,
    waits,
)
from worklane.adapters.pydantic_ai.operations import StepBackend
from worklane.adapters.pydantic_ai.tools import ToolRunner
from worklane.durable.replay.call import Suspended
from worklane.durable.replay.running import enclosing_step
from worklane.durable.steps.context import current
from worklane.durable.values import arguments
from worklane.model.run_events import EffectKind

arguments.carries_state(RunContext, lambda run: run.deps)


class WorklaneDurability(BaseDurabilityCapability[AgentDepsT]):
    """Inside a handler, makes each model request a read and each tool call an effect.

    - `kinds` gives tools another kind, by the name that the model sees. A tool that waits or runs
      an agent has the kind `"handler"`. A tool that is a `worklane.step` keeps its own options.
    - `name` names the agent's steps, if the agent has no name.
    - `models` has model objects that a run may choose by name.
    - `event_stream_handler` gets the model's events as they arrive, and not again on a replay.
    """

    engine_spec: ClassVar[DurabilityEngineSpec] = DurabilityEngineSpec(
        engine_name="worklane",
        durable_unit_noun="step",
        durable_container_noun="handler",
        codec=JSON_CODEC,
        wrapped_toolset_kinds=frozenset(),  # see toolsets.py
        control_flow_error_types=(Suspended,),
        _records_unit_failures=True,
        _suspends_by_ending_run=True,
    )

    def __init__(
        self,
        *,
        kinds: Mapping[str, str] | None = None,
        name: str | None = None,
        models: Mapping[str, Model] | None = None,
        event_stream_handler: EventStreamHandler[AgentDepsT] | None = None,
    ) -> None:
        super().__init__(name=name, models=models, event_stream_handler=event_stream_handler)
        self._kinds = ToolKinds(kinds)
        self._given_models: WeakValueDictionary[str, Model] = WeakValueDictionary()

    @property
    def in_durable_context(self) -> bool:
        return current() is not None

    @property
    def in_durable_unit(self) -> bool:
        return enclosing_step() is not None

    # The run.

    def get_ordering(self) -> CapabilityOrdering:
        """Come last, so that a person is asked only what the agent's own code has left open."""
        outer = (ModelFallback, HandleDeferredToolCalls)
        return CapabilityOrdering(position="innermost", wrapped_by=outer)

    def get_default_run_id(self) -> str | None:
        return starts.new_run_id() if handler_of_run() else None

    def get_default_conversation_id(self, run_id: str) -> str | None:
        return conversation_id_from_run_id(run_id) if self.in_durable_context else None

    async def wrap_run(
        self, ctx: RunContext[AgentDepsT], *, handler: WrapRunHandler
    ) -> AgentRunResult[Any]:
        if handler_of_run() is None:
            return await handler()
        clock = message_times.starting_at(starts.time_of(ctx.run_id))
        with guards.around_run(), unjournaled.in_durable_run(self._kinds), clock, replay_scope():
            return await super().wrap_run(ctx, handler=handler)

    # The model.

    def get_durable_operation_backend(self) -> StepBackend:
        return StepBackend(self.name, self._kinds)

    def _bind_models(self, agent: AbstractAgent[AgentDepsT, Any]) -> None:
        if agent.model is not None:  # else each run gives one
            super()._bind_models(agent)

    def _find_model_id(self, model: Model) -> str | None:
        """A step runs in this process, so any model object will do. The id is never stored."""
        try:
            return super()._find_model_id(model)
        except UserError:
            self._given_models[str(id(model))] = model
            return str(id(model))

    def _registered_model_id(self, model: Model) -> tuple[bool, str | None]:
        if (key := str(id(model))) in self._given_models:  # so the framework leaves it open
            return True, key
        return super()._registered_model_id(model)

    async def _resolve_model_for_request(
        self, model_id: str | None, run_context: RunContext[AgentDepsT]
    ) -> Model:
        given = self._given_models.get(model_id or "")
        return given or await super()._resolve_model_for_request(model_id, run_context)

    def _model_stream_event_handler(self) -> EventStreamHandler[AgentDepsT]:
        """This runs inside the model's step, where the events come as the model sends them."""
        own = self._effective_event_stream_handler()

        async def emit_text(run: RunContext[Any], events: AsyncIterable[AgentStreamEvent]) -> None:
            emitting = _emitting(events)
            if own:
                await own(run, emitting)
            async for _ in emitting:
                pass

        return emit_text

    def _validate_model_request_parameters(
        self, model_request_parameters: ModelRequestParameters
    ) -> None:
        for tool in model_request_parameters.native_tools:
            if isinstance(tool, MCPServerTool) and self._kinds.of(tool.id) != EffectKind.READ:
                raise refused(
                    f"the provider would call the MCP server {tool.id} within a model request, "
                    "which may be sent again: use an MCPToolset, or if the server changes nothing, "
                    f'say so with kinds={{"{tool.id}": "read"}}'
                )

    # Tools.

    def _bind_to_agent(self, agent: AbstractAgent[AgentDepsT, Any]) -> None:
        """Register no toolset. Each run wraps those that it has, so they need no ids."""

    def _companion_capabilities(self) -> list[AbstractCapability[AgentDepsT]]:
        added = toolsets.WrapAddedToolsets(self.get_wrapper_toolset)
        return [added, *super()._companion_capabilities()]

    def get_wrapper_toolset(
        self, toolset: AbstractToolset[AgentDepsT]
    ) -> AbstractToolset[AgentDepsT] | None:
        if not self.in_durable_context:
            return None
        return toolsets.journaled(toolset, ToolRunner(self, self._kinds))

    async def wrap_output_process(
        self,
        ctx: RunContext[AgentDepsT],
        *,
        output_context: OutputContext,
        output: Any,
        handler: WrapOutputProcessHandler,
    ) -> Any:
        if not self.in_durable_context:
            return await handler(output)
        call_id = output_context.tool_call.tool_call_id if output_context.tool_call else "output"
        with guards.no_second_try(call_id), current().scope(usable_name(call_id)):
            return await handler(output)

    # Waits.

    def _handles_deferred_tool_calls(self, ctx: RunContext[AgentDepsT]) -> bool:
        return self.in_durable_context

    async def handle_deferred_tool_calls(
        self, ctx: RunContext[AgentDepsT], *, requests: DeferredToolRequests
    ) -> DeferredToolResults | None:
        return await waits.ask_about(ctx, requests) if self.in_durable_context else None

    def external_event_waiter(self) -> ExternalEventWaiter:
        return waits.EventWaiter()

    async def durable_sleep(self, seconds: float) -> None:
        await approvals.wait(current().sleep, seconds)


unjournaled.install(WorklaneDurability)


async def _emitting(events: AsyncIterable[AgentStreamEvent]) -> AsyncIterator[AgentStreamEvent]:
    async for event in events:
        match event:
            case (
                PartStartEvent(part=TextPart(content=text))
                | PartDeltaEvent(delta=TextPartDelta(content_delta=text))
            ) if text:
                current().emit(text)
        yield event
