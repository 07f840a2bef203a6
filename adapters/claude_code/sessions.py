"""Each session's file in the spool's folder, and the way of an event through it."""

import json
import os
import re
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from worklane.adapters import spool
from worklane.adapters.claude_code.events import HookEvent
from worklane.adapters.claude_code.turns import HANDLERS, Session, Turn
from worklane.model.errors import InvalidInput, StorageError
from worklane.model.output.text import quoted
from worklane.model.status import TERMINAL, Source
from worklane.settings import Settings, Stage

_PREFIX = "claude-code-"


def take(event: HookEvent, settings: Settings, db: str | None) -> None:
    """Spool the event. Only the end of a turn is worth the cost of opening the ledger."""
    if event.name not in HANDLERS:
        raise InvalidInput(f"{quoted(event.name)} events are not recorded: that hook can go")
    location = settings.ledger_location(db)
    folder = str(settings.spool.dir or spool.folder_for(location))
    notes = note(event, folder, settings).notes
    ended = any(said.get("status") in TERMINAL for said in notes)
    if ended or (notes and settings.stage(Source.CONVERSATION) is not Stage.SHADOW):
        from worklane.adapters.claude_code import delivery

        delivery.deliver(location, settings, folder)


def note(event: HookEvent, folder: str, settings: Settings, now: float | None = None) -> Turn:
    # The checksum tells apart ids that differ only in what a file's name cannot hold.
    name = f"{re.sub(r'[^0-9a-z-]', '', event.session)}-{zlib.crc32(event.session.encode()):08x}"
    with editing(folder, f"{_PREFIX}{name}.json", settings, now) as turn:
        turn.session.id = event.session
        turn.hear(event)
        turn.forget = event.name == "SessionEnd"
    return turn


def names(folder: str) -> list[str]:
    return [path.name for path in Path(folder).glob(f"{_PREFIX}*.json")]


@contextmanager
def editing(folder: str, name: str, settings: Settings, now: float | None) -> Iterator[Turn]:
    """Parallel tools run their hooks at once. The lock gives their notes and the file one order."""
    with _locked(folder, name) as file:
        before = os.pread(file, os.fstat(file).st_size, 0)
        turn = Turn(_load(before), time.time() if now is None else now)
        yield turn
        lines = [spool.encode(said) for said in turn.notes]
        if lines:
            spool.extend(folder, lines, settings.spool.max_bytes)  # which counts an overflow
        if turn.forget:
            Path(folder, name).unlink()
        elif (after := json.dumps(vars(turn.session)).encode().ljust(len(before))) != before:
            os.pwrite(file, after, 0)


@contextmanager
def _locked(folder: str, name: str) -> Iterator[int]:
    try:
        while True:
            with spool.Locked(folder, name, patience=2) as file:
                if os.fstat(file).st_nlink:  # else it was deleted while we waited
                    yield file
                    return
    except OSError as error:
        raise StorageError(
            f"cannot use the spool at {folder} ({error.strerror}): mend that, or set spool.dir"
        ) from error


def _load(data: bytes) -> Session:
    """The file is not synced. If a power cut spoils it, its turn had died anyway."""
    with suppress(ValueError, TypeError):
        return Session(**json.loads(data))
    return Session("")
