"""Parses the JSON that Claude Code sends to a hook, and keeps the few fields that we use."""

import json
import re
import zlib
from typing import IO, Any, NamedTuple

from worklane.model.errors import InvalidInput
from worklane.model.input.encodings import detect_encoding

MAX_INPUT_BYTES = 64 * 1024 * 1024  # a tool's whole output comes with its event
MAX_TEXT = 4000
_MAX_TASKS = 500


class BackgroundTask(NamedTuple):
    id: str
    status: str
    type: str = ""  # such as subagent, shell or workflow
    subagent_type: str = ""


class HookEvent(NamedTuple):
    name: str
    session: str
    cwd: str = ""
    transcript: str = ""
    prompt: str = ""  # Claude Code's id for the turn. A prompt typed during a turn shares it
    subagent: str = ""  # the subagent's id, if the event comes from one
    subagent_type: str = ""
    tool: str = ""
    call: str = ""
    call_digest: int = 0  # of the tool's input, as a permission request carries no call id
    answer_digest: int = 0  # of the final answer, to tell a repeated stop from a new one
    kind: str = ""  # of notification, API error, interrupter or session end
    interrupted: bool = False
    continued: bool = False  # another hook refused the previous stop
    text: str = ""  # the prompt, tool input or answer, if the user asked for them
    launched: str = ""  # the subagent that this call has put in the background
    launched_type: str = ""
    killed: str = ""  # the background task that this call has stopped
    background: tuple[BackgroundTask, ...] | None = None  # None if the event has no such list
    ended_task: BackgroundTask | None = None  # the one that this prompt reports


def read(stream: IO[bytes], store_text: bool) -> HookEvent:
    data = stream.read(MAX_INPUT_BYTES + 1)
    if len(data) > MAX_INPUT_BYTES:
        while stream.read(1 << 20):  # read the rest, or Claude Code would get a broken pipe
            pass
        raise InvalidInput("the event is over the limit of 64 MiB")
    try:
        text = data.decode(detect_encoding(data), "replace").strip("\ufeff\x1a\0 \r\n\t")
        fields = json.loads(text, strict=False, parse_int=float)
    except (ValueError, RecursionError):
        fields = None
    if isinstance(fields, dict) and (event := _event(fields, store_text)).name and event.session:
        return event
    raise InvalidInput(
        "stdin must be a JSON object with hook_event_name and session_id, as Claude Code sends: "
        "see `worklane hook --help`"
    )


def _event(fields: dict[str, Any], store_text: bool) -> HookEvent:
    def text(name: str, limit: int = 128) -> str:
        return _storable(fields.get(name), limit)

    name = text("hook_event_name")
    tool_input = json.dumps(fields.get("tool_input"), ensure_ascii=False, sort_keys=True)
    content = {
        "UserPromptSubmit": fields.get("prompt"),
        "PreToolUse": tool_input,
        "PermissionRequest": tool_input,
    }.get(name, fields.get("last_assistant_message"))
    # Read `error` only for StopFailure. A failed tool has one too, but it holds the tool's output.
    kind_field = {
        "Notification": "notification_type",
        "StopFailure": "error",
        "Interrupt": "source",
        "SessionEnd": "reason",
    }
    tool = text("tool_name")
    result = fields.get("tool_response") if name == "PostToolUse" else None
    launched = tool in ("Agent", "Task") and _field(result, "status") == "async_launched"
    return HookEvent(
        name=name,
        session=text("session_id"),
        cwd=text("cwd", 1024),
        transcript=text("transcript_path", 4096),
        prompt=text("prompt_id"),
        subagent=text("agent_id"),
        subagent_type=text("agent_type"),
        tool=tool,
        call=text("tool_use_id"),
        call_digest=zlib.crc32(tool_input.encode(errors="replace")),
        answer_digest=zlib.crc32(text("last_assistant_message", MAX_TEXT).encode()),
        kind=text(kind_field[name]) if name in kind_field else "",
        interrupted=fields.get("is_interrupt") is True,
        continued=fields.get("stop_hook_active") is True,
        text=_storable(content, MAX_TEXT) if store_text else "",
        launched=_field(result, "agentId") if launched else "",
        launched_type=_field(fields.get("tool_input"), "subagent_type") if launched else "",
        killed=_field(result, "task_id") if tool == "TaskStop" else "",
        background=_background_tasks(fields.get("background_tasks")),
        ended_task=_ended_task(content) if name == "UserPromptSubmit" else None,
    )


def _background_tasks(listed: object) -> tuple[BackgroundTask, ...] | None:
    """Return None unless the whole list is understood, as a task that is missing has ended."""
    if not isinstance(listed, list) or len(listed) > _MAX_TASKS:
        return None
    names = ("id", "status", "type", "agent_type")
    tasks = tuple(BackgroundTask(*(_field(task, name) for name in names)) for task in listed)
    return tasks if all(task.id for task in tasks) else None


def _ended_task(prompt: object) -> BackgroundTask | None:
    """Read the prompt with which Claude Code wakes the agent when a background task ends.

    Only its head is read, because the rest quotes the task's own output.
    """
    if not (isinstance(prompt, str) and prompt.startswith("<task-notification>")):
        return None
    head = prompt[:MAX_TEXT].partition("<summary>")[0]
    found = re.search(r"<task-id>([\w-]{1,128})</task-id>.*?<status>(\w+)</status>", head, re.S)
    return BackgroundTask(found[1], found[2]) if found else None


def _field(fields: object, name: str) -> str:
    return _storable(fields.get(name), 128) if isinstance(fields, dict) else ""


def _storable(value: object, limit: int) -> str:
    text = value[:limit] if isinstance(value, str) else ""
    return text.replace("\0", "").encode(errors="replace").decode().strip()
