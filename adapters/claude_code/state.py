"""Defines what one hook saves in a session's file, for the next hook and for the monitor.

A file can outlive an upgrade, so rename no field, and give each new one a default.
"""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

# Each method that `dataclass` generates would slow every hook, so these classes have only __init__.
# It would also generate a missing docstring.


@dataclass(repr=False, eq=False)
class ItemState:
    """The latest item of a session's main agent, or of one of its subagents."""

    id: str  # of the session, or of the subagent
    turn: str = ""  # the item's run id. It is empty while a subagent works in the foreground
    open: bool = False
    stopped: bool = False  # it was ended by `Item.end`, and not by the ledger
    ending: str = ""  # the status that `Item.end` gave it
    transcript: str = ""
    prompted_at: float = 0  # an interrupt in the transcript counts only if it is later
    heard_at: float = 0
    calls: dict[str, dict[str, Any]] = field(default_factory=dict)  # in flight, by their ids
    asks: dict[str, str] = field(default_factory=dict)  # open questions, and which subagent asked


@dataclass(repr=False, eq=False)
class SubagentState(ItemState):
    """A subagent and its latest item."""

    type: str = ""
    started_by: str = ""  # the run id of a turn
    listed: bool = False  # Claude Code lists it in `background_tasks` while it works
    resumed: bool = False  # it had an item before this one
    likely_ending: str = ""  # in Claude Code's words. It counts once the subagent is not listed
    failure: str = ""  # the API error that ended it while it had no item


@dataclass(repr=False, eq=False)
class SessionState(ItemState):
    """A session's main agent, its latest item, and its subagents."""

    agent: str = ""  # Claude Code's process
    misses: int = 0  # how many times in a row that process was not found
    prompt: str = ""  # Claude Code's id for the latest turn
    interrupted_prompt: str = ""  # its id for the latest turn that was interrupted
    interrupted_at: float = 0
    earlier_prompts: list[str] = field(default_factory=list)  # its ids for the turns before
    continued_answer: int = 0  # the digest of the last answer, if it followed a refused stop
    early_events: list[str] = field(default_factory=list)  # unknown ones, that wait for a turn
    subagents: dict[str, SubagentState] = field(default_factory=dict)


def dump(state: ItemState) -> bytes:
    return json.dumps(state, default=vars).encode()


def load(data: bytes) -> SessionState:
    """Parse a session's file, or start empty if it is damaged.

    The file is not synced. A power cut can damage it, but has then ended the turn anyway.
    """
    with suppress(ValueError, TypeError, AttributeError):
        fields = json.loads(data)
        subagents = {id: SubagentState(**s) for id, s in fields.pop("subagents", {}).items()}
        return SessionState(**fields, subagents=subagents)
    return SessionState("")
