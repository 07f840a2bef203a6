"""Runs pydantic-ai's durable operations as steps: model requests, and those of capabilities."""

from collections.abc import Awaitable, Callable
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from pydantic_ai.durable_exec import (
    CapabilityOperationId,
    CapabilityOperationParams,
    DurableOperation,
    EventStreamHandlerId,
    JournalCallableOperationBackend,
    ModelCancelSuspendedResponseId,
    ModelRequestContextProjection,
    ModelRequestId,
    ModelRequestParams,
    RoleBasedOperationConfig,
    WorkspaceCallParams,
    durable_unit_scope,
    record_durable_unit,
)
from pydantic_ai.messages import ModelResponse, UserPromptPart
from pydantic_ai.usage import RequestUsage, RunUsage
from pydantic_core import to_jsonable_python

from worklane.adapters.frameworks.tools import ToolKinds, refused, usable_name
from worklane.adapters.pydantic_ai import guards, message_times, starts
from worklane.durable.steps.context import current
from worklane.durable.steps.declaring import HANDLER
from worklane.durable.steps.decorator import step
from worklane.model.agent import roles
from worklane.model.run_events import EffectKind

# In a step's value: the key of what the framework encoded. Any other value is plain.
ENCODED = "pydantic_ai"

_WORKSPACE_READS = ("read_bytes", "stat", "list_dir", "exists", "realpath")


class StepBackend(JournalCallableOperationBackend[None]):
    def __init__(self, agent_name: str, kinds: ToolKinds) -> None:
        config = RoleBasedOperationConfig(model=None, event=None, capability=None, tool=None)
        super().__init__(agent_name=agent_name, config=config)
        self._agent_name, self._kinds = agent_name, kinds

    def bind(self, operation: DurableOperation[Any, Any, Any]) -> "_Bound":
        """The inherited `bind` hides a call's parameters, which say what kind of step it is."""
        match named := operation.operation_id:
            case ModelRequestId():  # one name, so that a deploy may start or stop streaming
                name, kind = f"{self._agent_name}.model", str(EffectKind.READ)
            case CapabilityOperationId():
                name = f"{named.capability_id}.{named.operation}"
                kind = self._kinds.of(name)
            case EventStreamHandlerId() | ModelCancelSuspendedResponseId():
                name, kind = self._namer.operation_name(named), EffectKind.NONE
            case _:
                name, kind = self._namer.operation_name(named), EffectKind.READ
        return _Bound(operation, name, kind)

    async def execute(self, *, body: Callable[[], Awaitable[object]], **_: object) -> object:
        raise NotImplementedError("`bind` makes the steps")


@dataclass(frozen=True)
class _Bound:
    operation: DurableOperation[Any, Any, Any]
    name: str
    kind: str

    async def __call__(self, params: Any, *, config: object | None = None) -> Any:
        operation, kind, executed = self.operation, self.kind, False
        if isinstance(operation.operation_id, ModelRequestId):
            guards.before_model_request()
        if kind == HANDLER:
            return await operation.handler(params)
        if isinstance(params, WorkspaceCallParams) and params.call.method in _WORKSPACE_READS:
            kind = EffectKind.READ

        async def run(**_: Any) -> dict[str, Any]:
            nonlocal executed
            executed = True
            with durable_unit_scope():
                result = await operation.handler(params)
            return {**_spent(result, params), ENCODED: operation.result_codec.dump(result)}

        # A read's arguments only tell concurrent runs apart, so a deploy may edit the prompt.
        checked = not EffectKind(kind).replayable
        made = step(run, name=self.name, kind=kind, check_arguments=checked)
        call_id = getattr(params.run_context, "tool_call_id", None)
        scope = current().scope(usable_name(call_id)) if call_id else nullcontext()
        try:
            with scope, roles.acting_as(_role(operation, params)):
                value: Any = await made(**_arguments(params))
        finally:
            record_durable_unit(executed=executed)
        return self._load(value)

    def _load(self, value: Any) -> Any:
        if isinstance(value, dict) and ENCODED in value:
            result = self.operation.result_codec.load(value[ENCODED])
        elif isinstance(self.operation.operation_id, CapabilityOperationId):  # a person gave it
            result = self.operation.result_codec.load({"value": value, "usage_delta": {}})
        else:
            raise refused(f"the value of the step {self.name} is not one that pydantic-ai stored")
        if response := _response_in(result):
            message_times.advance_to(response.timestamp)
        return result


def _role(operation: DurableOperation[Any, Any, Any], params: Any) -> roles.ModelCall | None:
    if not isinstance(request := operation.operation_id, ModelRequestId):
        return None
    model = params.run_context.model  # after a fallback, the request is for another
    provider = model.system if model.model_name == request.model_name else None
    return roles.ModelCall(request.model_name, provider)


def _arguments(params: Any) -> dict[str, Any]:
    """What tells this call from others, and is the same on every replay."""
    given: dict[str, Any] = {}
    if isinstance(params, ModelRequestParams):
        replies = [each for each in params.messages if isinstance(each, ModelResponse)]
        parts = params.messages[-1].parts if params.messages else []
        prompts = [part.content for part in parts if isinstance(part, UserPromptPart)]
        given = {"prompts": prompts, "after": [each.timestamp for each in replies[-1:]]}
        if (run := params.run_context).run_step <= 1:  # later, `after` is this run's own reply
            given |= {"branch": starts.branch_of(run.run_id), "model": run.model.model_name}
    elif isinstance(params, WorkspaceCallParams):
        given = {"call": params.call}
    elif isinstance(params, CapabilityOperationParams):
        given = {
            name: value
            for name, value in params.arguments.items()
            if not isinstance(value, ModelRequestContextProjection)
        }
    plain: dict[str, Any] = to_jsonable_python(given, bytes_mode="base64", fallback=_type_name)
    return plain


def _type_name(value: object) -> str:
    return type(value).__name__


def _response_in(result: Any) -> ModelResponse | None:
    response = getattr(result, "response", result)
    return response if isinstance(response, ModelResponse) else None


def _spent(result: Any, params: Any) -> dict[str, Any]:
    """The `model` and `usage` of a client's reply. By these the budget counts a step's value."""
    used: RequestUsage | RunUsage | None = getattr(result, "usage_delta", None)
    model = None
    if response := _response_in(result):
        used, model = response.usage, response.model_name
    if used is None or not used.total_tokens:
        return {}
    return as_reply(model or params.run_context.model.model_name, used)


def as_reply(model: str, used: RequestUsage | RunUsage) -> dict[str, Any]:
    counts = {
        "input_tokens": used.input_tokens - used.cache_read_tokens - used.cache_write_tokens,
        "output_tokens": used.output_tokens,
        "cache_read_input_tokens": used.cache_read_tokens,
        "cache_creation_input_tokens": used.cache_write_tokens,
    }
    return {"model": model, "usage": counts}
