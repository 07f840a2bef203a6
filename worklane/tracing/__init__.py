"""Carries a trace from an item's creator to its holders, and makes OpenTelemetry spans.

    context.py   reads and writes W3C trace contexts, with or without OpenTelemetry
    spans.py     makes spans through `opentelemetry-api`, and contains their faults
    genai.py     names and describes model and tool steps by the GenAI conventions

Nothing here loads OpenTelemetry. A program that has set a tracer provider has already done so.
`durable/tracing.py` decides which spans a handler's execution has.
"""
