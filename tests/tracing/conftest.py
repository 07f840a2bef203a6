"""The real SDK as the global tracer provider, for one test, with its spans kept in memory."""

import pytest
from opentelemetry import trace
from opentelemetry.sdk.trace import TracerProvider
from opentelemetry.sdk.trace.export import SimpleSpanProcessor
from opentelemetry.sdk.trace.export.in_memory_span_exporter import InMemorySpanExporter

from tests.cli.conftest import cli
from tests.durable.conftest import item
from tests.web.conftest import client, client_for, issue_token

__all__ = ["cli", "client", "client_for", "issue_token", "item"]


class Traces:
    def __init__(self):
        self.provider, self._exporter = (
            TracerProvider(shutdown_on_exit=False),
            InMemorySpanExporter(),
        )
        self.provider.add_span_processor(SimpleSpanProcessor(self._exporter))
        self.span = self.provider.get_tracer("user").start_as_current_span

    @property
    def all(self):
        return list(self._exporter.get_finished_spans())

    @property
    def ids(self):
        return {f"{span.context.trace_id:032x}" for span in self.all}

    @property
    def paths(self):
        """For each span, its ancestors' names and its own. Sorted."""
        by_id = {span.context.span_id: span for span in self.all}

        def path(span):
            parent = span.parent and by_id.get(span.parent.span_id)
            return f"{path(parent)} > {span.name}" if parent else span.name

        return sorted(map(path, self.all))

    @property
    def text(self):
        return "".join(span.to_json() for span in self.all)

    def named(self, name):
        return [span for span in self.all if span.name == name]

    def one(self, name):
        (span,) = self.named(name)
        return span


@pytest.fixture
def traces(monkeypatch):
    traces = Traces()
    monkeypatch.setattr(trace, "_TRACER_PROVIDER", traces.provider)  # the API sets it only once
    return traces


@pytest.fixture
def with_content(monkeypatch):
    monkeypatch.setenv("OTEL_INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT", "SPAN_ONLY")
