"""Makes spans through `opentelemetry-api`. No fault of an SDK or an exporter gets past here."""

import logging
import os
import threading
from collections.abc import Callable, Mapping
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

from worklane.model.failures import Failure
from worklane.model.input import values
from worklane.model.output import redaction
from worklane.tracing import context

log = logging.getLogger("worklane")

P = ParamSpec("P")
T = TypeVar("T")

Attributes = Mapping[str, Any]

_CONTENT_SWITCH = "OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT"
_FLUSH_TIMEOUT = 2.0

_reported: set[tuple[str, type]] = set()


def harmless(function: Callable[P, T]) -> Callable[P, T | None]:
    """Make the function return None in place of any error, and log each kind of error once."""

    @wraps(function)
    def guarded(*arguments: P.args, **options: P.kwargs) -> T | None:
        try:
            return function(*arguments, **options)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            if (fault := (function.__qualname__, type(error))) not in _reported:
                _reported.add(fault)
                log.warning("tracing failed, and the work goes on without it", exc_info=error)
            return None

    return guarded


@harmless
def tracer() -> Any:
    """The tracer of the program's provider, or None if it has set none."""
    if not (api := context.loaded_api()):
        return None
    provider = api.get_tracer_provider()
    if type(provider) in (api.ProxyTracerProvider, api.NoOpTracerProvider):
        return None
    found = provider.get_tracer("worklane")
    return None if type(found) is api.NoOpTracer else found


def content_is_wanted() -> bool:
    wanted = os.environ.get(_CONTENT_SWITCH, "").strip().lower()
    return wanted in ("true", "span_only", "span_and_event")


class Span:
    """A span that has started."""

    def __init__(self, span: Any) -> None:
        self._span = span
        self.is_recording: bool = span.is_recording()

    @property
    def trace_context(self) -> str | None:
        return context.of_span(self._span)

    @harmless
    def activate(self) -> Callable[[], None]:
        """Make this the active span. Returns the function that undoes that."""
        from opentelemetry.context import attach, detach

        return partial(detach, attach(context.loaded_api().set_span_in_context(self._span)))

    @harmless
    def describe(self, attributes: Attributes, name: str | None = None) -> None:
        self._span.set_attributes(_present(attributes))
        if name:
            self._span.update_name(name)

    @harmless
    def fail(self, failure: Failure, error: BaseException | None) -> None:
        """The message stays out unless content is wanted, as it may quote a prompt or a value."""
        kind = failure.error_class if isinstance(error, Failure | None) else _class_name(error)
        self.describe({"error.type": kind, "worklane.error_class": failure.error_class})
        text = values.prose(redaction.text(failure.message)) if content_is_wanted() else None
        self._span.set_status(context.loaded_api().StatusCode.ERROR, text)

    @harmless
    def end(self) -> None:
        self._span.end()

    def parent_for_child(self, replaced: "Span | None" = None) -> Any:
        """The active span, unless it is `replaced`, or the code has left this trace."""
        active = context.loaded_api().get_current_span()
        if replaced and active is replaced._span:
            return self._span
        same = active.get_span_context().trace_id == self._span.get_span_context().trace_id
        return active if same else self._span


@harmless
def start(tracer: Any, name: str, kind: str, attributes: Attributes, parent: Any) -> Span:
    """`parent` is a span, or None for the root of a new trace. `kind` names a `SpanKind`."""
    api = context.loaded_api()
    within = api.set_span_in_context(parent or api.INVALID_SPAN)
    return Span(tracer.start_span(name, within, api.SpanKind[kind], _present(attributes)))


@harmless
def remote(trace_context: str | None) -> Any:
    """The span that a stored context stands for. None if there is none, or SQL has spoilt it."""
    parent, _, state = (trace_context or "").partition(" ")
    if not context.parse(parent):
        return None
    api, (trace_id, span_id, flags) = context.loaded_api(), parent.split("-")[1:4]
    ids = api.SpanContext(
        int(trace_id, 16),
        int(span_id, 16),
        is_remote=True,
        trace_flags=api.TraceFlags(int(flags, 16)),
        trace_state=api.TraceState.from_header([state]),
    )
    return api.NonRecordingSpan(ids)


@harmless
def unsampled() -> Span:
    """A span to be active where nothing should be recorded. Samplers follow it by default."""
    return Span(remote(f"00-{os.urandom(16).hex()}-{os.urandom(8).hex()}-00"))


def in_this_trace(job: Callable[..., T]) -> Callable[..., T]:
    """Let a job that another thread will run keep the active span."""
    from opentelemetry.context import attach, detach, get_current

    here = get_current()

    def run(*arguments: Any, **options: Any) -> T:
        token = attach(here)
        try:
            return job(*arguments, **options)
        finally:
            detach(token)

    return run


def flush() -> None:
    """Export what is buffered, before an exit that skips `atexit`. A stuck exporter is left."""

    @harmless
    def export() -> None:
        context.loaded_api().get_tracer_provider().force_flush()

    if tracer():
        thread = threading.Thread(target=export, name="worklane-flush", daemon=True)
        thread.start()
        thread.join(_FLUSH_TIMEOUT)


def _present(attributes: Attributes) -> dict[str, Any]:
    return {name: value for name, value in attributes.items() if value is not None}


def _class_name(error: BaseException) -> str:
    return f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
