"""Makes a pydantic-ai agent durable: inside a handler, its model and tool calls are steps."""

try:
    from worklane.adapters.pydantic_ai.capability import WorklaneDurability
except ImportError as error:
    raise ImportError(
        "WorklaneDurability needs pydantic-ai 2.82 or later: "
        "install worklane with its `pydantic-ai` extra"
    ) from error

__all__ = ["WorklaneDurability"]
