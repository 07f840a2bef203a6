"""Makes each request to a model a `read`, whose value is plain JSON that the budget can count."""

import copy
from collections.abc import AsyncIterator, Callable, Coroutine
from typing import Any, cast

from agents import Model, ModelProvider, ModelResponse, ModelSettings, Usage
from agents.models._response_terminal import (
    response_error_event_failure_error,
    response_terminal_failure_error,
)
from openai._models import construct_type
from openai.types.responses import ResponseOutputItem, ResponseStreamEvent
from pydantic import TypeAdapter

from worklane.adapters.openai_agents.runs import AgentRun, current_run, digest
from worklane.durable.budgets import usage as budget_usage
from worklane.durable.steps.decorator import step
from worklane.model.agent import roles

_USAGE = TypeAdapter(Usage)
_TEXT_EVENTS = ("response.output_text.delta", "response.refusal.delta")


class DurableProvider(ModelProvider):
    def __init__(self, inner: ModelProvider) -> None:
        self._inner = inner

    def get_model(self, model_name: str | None) -> Model:
        return DurableModel.of(self._inner.get_model(model_name))

    async def aclose(self) -> None:
        await self._inner.aclose()


class DurableModel(Model):
    def __init__(self, inner: Model) -> None:
        self._inner = inner
        name = getattr(inner, "model", None)
        self._name = name if isinstance(name, str) else type(inner).__name__

    @classmethod
    def of(cls, model: Model) -> Model:
        return model if isinstance(model, cls) else cls(model)

    async def get_response(
        self, system_instructions: str | None, input: Any, *more: Any, **options: Any
    ) -> ModelResponse:
        async def request(_: str) -> dict[str, Any]:
            reply = await self._inner.get_response(system_instructions, input, *more, **options)
            output = [*map(_to_json, reply.output)]
            sdk_usage = _USAGE.dump_python(reply.usage, mode="json", warnings=False)
            return self._counted(sdk_usage, [system_instructions, input], output) | {
                "id": reply.response_id,
                "output": output,
                "request_id": reply.request_id,
                "raw_usage": reply.raw_usage,
                "sdk_usage": sdk_usage,
            }

        if (run := current_run()) is None:
            return await self._inner.get_response(system_instructions, input, *more, **options)
        stored = await self._step(run, request, [system_instructions, input])
        return ModelResponse(
            [_from_json(each, ResponseOutputItem) for each in stored["output"]],
            _USAGE.validate_python(stored["sdk_usage"]),
            stored["id"],
            stored["request_id"],
            stored["raw_usage"],
        )

    async def stream_response(
        self,
        system_instructions: str | None,
        input: Any,
        model_settings: ModelSettings,
        *more: Any,
        **options: Any,
    ) -> AsyncIterator[Any]:
        """The text is emitted as it arrives. The run gets the events once they are all stored."""
        run = current_run()
        if run and model_settings.include_usage is None:  # Chat Completions gives it only if asked
            model_settings = copy.copy(model_settings)
            model_settings.include_usage = True

        def stream() -> AsyncIterator[Any]:
            return self._inner.stream_response(
                system_instructions, input, model_settings, *more, **options
            )

        if run is None:
            async for event in stream():
                yield event
            return

        async def request(_: str) -> dict[str, Any]:
            events = await _read_to_end(stream(), run.ctx.emit)
            last = next(each for each in reversed(events) if each["type"] == "response.completed")
            reply = last["response"]
            counted = self._counted(
                reply.get("usage"), [system_instructions, input], reply["output"]
            )
            return counted | {"id": reply.get("id"), "events": events}

        for each in (await self._step(run, request, [system_instructions, input]))["events"]:
            yield _from_json(each, ResponseStreamEvent)

    async def _step(
        self, run: AgentRun, request: Callable[[str], Coroutine[Any, Any, Any]], prompt: object
    ) -> Any:
        """The prompt's hash only tells concurrent requests apart: a deploy may edit the prompt."""
        provider = "openai" if type(self._inner).__name__.startswith("OpenAI") else None
        ask = step(request, name=await run.name_a_request(), kind="read", check_arguments=False)
        with roles.acting_as(roles.ModelCall(self._name, provider)):
            return await ask(digest(prompt))

    def _counted(self, usage: dict[str, Any] | None, prompt: Any, output: Any) -> dict[str, Any]:
        """The fields by which a step's value counts against the budget."""
        if not (usage and (usage.get("input_tokens") or usage.get("output_tokens"))):
            usage = budget_usage.estimated(prompt, output)
        return {"model": self._name, "usage": usage}

    # The rest is the model's own.

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_inner"), name)

    def get_default_model_settings(self) -> ModelSettings | None:
        return self._inner.get_default_model_settings()

    def _get_request_settings(self, settings: ModelSettings, **options: Any) -> ModelSettings:
        return self._inner._get_request_settings(settings, **options)

    def get_retry_advice(self, request: Any) -> Any:
        return self._inner.get_retry_advice(request)

    async def _cleanup_on_run_end(self, owner: object) -> None:
        await self._inner._cleanup_on_run_end(owner)

    async def close(self) -> None:
        await self._inner.close()


async def _read_to_end(stream: AsyncIterator[Any], emit: Callable[[str], object]) -> list[Any]:
    """A stream that fails must fail the step, or every retry would replay the broken reply."""
    events, failure = [], None
    async for event in stream:
        events.append(_to_json(event))
        if event.type in _TEXT_EVENTS and event.delta:
            emit(event.delta)
        elif event.type in ("response.failed", "response.incomplete"):
            failure = response_terminal_failure_error(event.type, event.response)
        elif event.type in ("error", "response.error"):
            failure = response_error_event_failure_error(event.type, event)
    if failure:
        raise failure
    if not any(each["type"] == "response.completed" for each in events):
        raise ConnectionError("the model's reply broke off before its last event")
    return events


def _to_json(value: Any) -> Any:
    return value.model_dump(mode="json", by_alias=True, exclude_unset=True, warnings=False)


def _from_json(stored: Any, kind: object) -> Any:
    """Build it as the client does, without validation, as servers leave fields out."""
    return cast(Any, construct_type(value=stored, type_=kind))
