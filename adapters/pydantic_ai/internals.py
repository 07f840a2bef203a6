"""Imports the names that pydantic-ai keeps private, so that an upgrade has one place to look.

Its own durable engines use the same names.
"""

from pydantic_ai import _output as output
from pydantic_ai._enqueue import unit_bodies_run_here
from pydantic_ai._utils import _now_utc_clock as message_clock
from pydantic_ai.durable_exec._toolset import (
    is_tool_return,
    record_tool_call_result,
    unwrap_tool_call_result,
)

__all__ = [
    "is_tool_return",
    "message_clock",
    "output",
    "record_tool_call_result",
    "unit_bodies_run_here",
    "unwrap_tool_call_result",
]
