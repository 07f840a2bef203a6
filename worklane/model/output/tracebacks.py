"""Turns an exception into a traceback that is safe to store, and finds the user's line at fault.

The text has Python's form. But it is bounded, has no credentials, and leaves out worklane's frames.
`traceback.format_exception` cannot be bounded: it visits every member of a group, and all causes.
"""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from worklane.model.errors import WorklaneError
from worklane.model.failures import text_of
from worklane.model.input import values
from worklane.model.output import redaction
from worklane.model.output.text import printable, shorten
from worklane.model.work import Event

MAX_CHARS = 16_000
MAX_PLACE = 200
# The event with the stderr of a program that was stopped, which comes after its item's timeout.
PROGRAM_STOPPED = "program_stopped"

_MAX_ERRORS = 20  # with the causes and the members of groups
_MAX_MEMBERS = 10
_MAX_FRAMES = 40  # of one error
_MAX_MESSAGE = 2000
_MAX_SOURCE = 200

_STANDARD_LIBRARY = f"{Path(os.__file__).parent}/"
_PLUMBING = ("worklane.", "contextlib.", "concurrent.futures.")
_CAUSED = "The above exception was the direct cause of the following exception:"
_DURING = "During handling of the above exception, another exception occurred:"
_REPLAYED = "A step raised the above exception, and its replay raised it again here:"


class Trace(NamedTuple):
    """What is kept of a failure, besides its class and its summary."""

    text: str
    place: str | None  # as in `shop/billing.py:12 in charge`
    field: str = "traceback"  # the key for `text` in an event: this, or "stderr"
    raised: str | None = None  # the name of the exception's class. It is not stored

    def fields(self) -> dict[str, str]:
        """The keys that it adds to the payload of an event."""
        given = {"place": self.place, self.field: self.text}
        return {name: value for name, value in given.items() if value}

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> "Trace | None":
        for name in ("traceback", "stderr"):
            if isinstance(text := fields.get(name), str):
                place = fields.get("place")
                return cls(text, place if isinstance(place, str) else None, name)
        return None

    @classmethod
    def of_attempt(cls, event: Event) -> "Trace | None":
        """What the event keeps of a failed attempt. A user's event may have the same keys."""
        is_ours = event.to_status or event.event_type == PROGRAM_STOPPED
        has_fields = isinstance(event.payload, dict)
        return cls.from_fields(event.payload) if is_ours and has_fields else None

    @classmethod
    def reported(cls, text: object, place: object) -> "Trace":
        """Bound and redact what another system gives as its traceback."""
        text, place = values.prose(text) or "", printable(values.prose(place) or "")
        return cls(_cut_middle(redaction.text(text), MAX_CHARS), _safe(place, MAX_PLACE) or None)


class _Frame(NamedTuple):
    path: str
    line: int
    function: str
    module: str

    @property
    def is_plumbing(self) -> bool:
        return f"{self.module}.".startswith(_PLUMBING)

    @property
    def is_installed(self) -> bool:
        return "/site-packages/" in self.path or "/dist-packages/" in self.path

    @property
    def may_be_users(self) -> bool:
        if self.path.startswith("<"):  # frozen or generated, unless it is `python -c` or a prompt
            return self.module == "__main__"
        is_standard = self.path.startswith(_STANDARD_LIBRARY) and not self.is_installed
        return not (self.is_plumbing or is_standard)

    @property
    def place(self) -> str:
        """The path starts at the top package, so it is the same on each host and in each deploy."""
        depth = self.module.count(".") + 1 + self.path.endswith("__init__.py")
        path = "/".join(self.path.split("/")[-depth:])
        return printable(f"{path}:{self.line} in {self.function}")[-MAX_PLACE:]


def capture(error: BaseException, origins: Mapping[int, Trace] | None = None) -> Trace:
    """Describe the error. This never raises.

    `origins` has the stored traces of steps' errors, by the `id` of the error. A replay rebuilds
    such an error, which then has no frames of the step.
    """
    name = type(error).__name__
    with suppress(Exception):  # an error's attributes may be any objects
        writer = _Writer(origins or {})
        lines = list(writer.chain(error))
        if len(lines) > 1:  # else it was never raised, and the summary says it all
            first = [f"{trace.text}\n\n{_REPLAYED}\n" for trace in writer.replayed]
            text = _cut_middle("\n".join([*first, *lines]), MAX_CHARS)
            return Trace(str(values.prose(text)), writer.place(error), raised=name)
    return Trace("", None, raised=name)


class _Writer:
    def __init__(self, origins: Mapping[int, Trace]) -> None:
        self.replayed: dict[Trace, None] = {}
        self._origins = origins
        self._seen: set[int] = set()

    def chain(self, error: BaseException) -> Iterator[str]:
        """The lines for the error, after those for the errors that led to it."""
        if id(error) in self._seen or len(self._seen) >= _MAX_ERRORS:
            yield f"{_name(error)} (not shown in full)"
            return
        self._seen.add(id(error))
        context = None if error.__suppress_context__ else error.__context__
        earlier = context if error.__cause__ is None else error.__cause__
        if earlier is not None and id(earlier) not in self._seen:
            yield from self.chain(earlier)
            yield from ("", _DURING if error.__cause__ is None else _CAUSED, "")
        yield from self._own_lines(error)
        members = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
        for number, member in enumerate(members[:_MAX_MEMBERS], 1):
            yield f"+---- {number} of {len(members)} ----"
            yield from (f"| {line}".rstrip() for line in self.chain(member))

    def _own_lines(self, error: BaseException) -> Iterator[str]:
        frames = _frames(error)
        shown = [frame for frame in frames if not frame.is_plumbing]
        if origin := self._origin(error, frames):
            self.replayed[origin] = None
        elif not isinstance(error, WorklaneError | TimeoutError):
            # worklane did not mean to raise this, so it matters where it did.
            shown += [frame for frame in frames[-1:] if frame.is_plumbing]
        if shown:
            yield "Traceback (most recent call last):"
            yield from _frame_lines(shown)
        notes = getattr(error, "__notes__", None)
        texts = [error, *(notes[:_MAX_MEMBERS] if isinstance(notes, list) else ())]
        said = "\n".join(_safe(text_of(text), _MAX_MESSAGE) for text in texts)
        first, *rest = said.splitlines() or [""]
        yield f"{_name(error)}: {first}".removesuffix(": ")
        yield from (f"      {line}" for line in rest)  # so deep that none can pass for a frame

    def _origin(self, error: BaseException, frames: list[_Frame]) -> Trace | None:
        """The stored trace, if the error is rebuilt: its frames then end in worklane."""
        origin = self._origins.get(id(error))
        is_rebuilt = not frames or frames[-1].is_plumbing
        return origin if origin and origin.place and is_rebuilt else None

    def place(self, error: BaseException) -> str | None:
        """The user's last line before the root cause. A wrapper's would be the same for all."""
        found: tuple[bool, str | None] = (False, None)  # whether it is outside site-packages
        link: BaseException | None = error
        for _ in range(_MAX_ERRORS):
            if link is None:
                break
            frames = _frames(link)
            candidates = [(not f.is_installed, f.place) for f in _users_frames(frames)[-1:]]
            if origin := self._origin(link, frames):
                path = str(origin.place).rpartition(":")[0]
                candidates.append((f"-packages/{path}" not in origin.text, str(origin.place)))
            for candidate in candidates:
                # Between installed packages, keep the one that was found first: the user's own.
                if candidate[0] or not (found[1] and (found[0] or _differ(found[1], candidate[1]))):
                    found = candidate
            link = link.exceptions[0] if isinstance(link, BaseExceptionGroup) else link.__cause__
        return found[1]


def _differ(place: str, other: str) -> bool:
    """Whether two places are in different top packages."""
    return place.split(":")[0].split("/")[0] != other.split(":")[0].split("/")[0]


def _frames(error: BaseException) -> list[_Frame]:
    frames, link = [], error.__traceback__
    while link:
        code, module = link.tb_frame.f_code, str(link.tb_frame.f_globals.get("__name__"))
        frames.append(_Frame(code.co_filename, link.tb_lineno or 0, code.co_name, module))
        link = link.tb_next
    return frames


def _users_frames(frames: list[_Frame]) -> list[_Frame]:
    """The frames outside site-packages. If the user's code is installed, the outermost package."""
    frames = [frame for frame in frames if frame.may_be_users]
    own = [frame for frame in frames if not frame.is_installed]
    return own or [frame for frame in frames if not _differ(frame.place, frames[0].place)]


def _frame_lines(frames: list[_Frame]) -> Iterator[str]:
    import linecache

    runs = [(frame, len(list(repeats))) for frame, repeats in groupby(frames)]
    half, left_out = _MAX_FRAMES // 2, len(runs) - _MAX_FRAMES
    for index, (frame, count) in enumerate(runs):
        if half <= index < len(runs) - half:
            yield from [f"  [{left_out} frames left out]"] * (index == half)
            continue
        yield printable(f'  File "{frame.path}", line {frame.line}, in {frame.function}')
        namespace = getattr(sys.modules.get(frame.module), "__dict__", None)  # for a zipped module
        if source := linecache.getline(frame.path, frame.line, namespace).strip():
            yield f"    {_safe(source, _MAX_SOURCE)}"
        if count > 1:
            yield f"  [Previous line repeated {count - 1} more times]"


def _name(error: BaseException) -> str:
    kind = type(error)
    is_plain = kind.__module__ in ("builtins", "__main__") or isinstance(error, WorklaneError)
    return printable(kind.__qualname__ if is_plain else f"{kind.__module__}.{kind.__qualname__}")


def _safe(text: str, length: int) -> str:
    # Redact more than is kept, because a credential that is cut short is hard to recognise.
    return shorten(redaction.text(text[: length + 2000]), length)


def _cut_middle(text: str, length: int) -> str:
    """Keep the start, which has the root cause, and the end, which has the last error."""
    if len(text) <= length:
        return text
    keep = length // 2 - 20
    start, end = text[:keep].rpartition("\n")[0], text[-keep:].partition("\n")[2]
    return f"{start}\n[{len(text) - len(start) - len(end)} characters cut]\n{end}"
