"""Applies a hook event to its session's file, which is kept in the spool's folder."""

import os
import re
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from worklane.adapters import spool
from worklane.adapters.claude_code import state
from worklane.adapters.claude_code.events import HookEvent
from worklane.adapters.claude_code.turns import Turn
from worklane.model.errors import StorageError
from worklane.model.status import TERMINAL, Source
from worklane.settings import Settings, Stage

_PREFIX = "claude-code-"


def handle_event(event: HookEvent, settings: Settings, db: str | None) -> None:
    """Spool the event, and drain the spool if the event ends a turn or a subagent.

    Opening the ledger is slow, so in the shadow stage other events stay in the spool. In the other
    stages, every event that records something drains it.
    """
    location = settings.ledger_location(db)
    folder = str(settings.spool.dir or spool.folder_for(location))
    records = record_event(event, folder, settings).records
    ended = any(record.get("status") in TERMINAL for record in records)
    if ended or (records and settings.stage(Source.CONVERSATION) is not Stage.SHADOW):
        from worklane.adapters.claude_code import delivery

        delivery.deliver(location, settings, folder)


def record_event(
    event: HookEvent, folder: str, settings: Settings, now: float | None = None
) -> Turn:
    # The checksum separates ids that differ only in characters that are removed from the name.
    name = f"{re.sub(r'[^0-9a-z-]', '', event.session)}-{zlib.crc32(event.session.encode()):08x}"
    with editing(folder, f"{_PREFIX}{name}.json", settings, now, event.session) as turn:
        turn.apply(event)
        turn.delete_file = event.name == "SessionEnd"
    return turn


def names(folder: str) -> list[str]:
    return [path.name for path in Path(folder).glob(f"{_PREFIX}*.json")]


@contextmanager
def editing(
    folder: str, name: str, settings: Settings, now: float | None, session_id: str = ""
) -> Iterator[Turn]:
    """Lock a session's file and yield its turn. Then spool the turn's records and save the file.

    Parallel tools run their hooks at the same time. The lock keeps the spool and the file in the
    same order.
    """
    with _locked(folder, name) as file:
        before = os.pread(file, os.fstat(file).st_size, 0)
        session = state.load(before)
        session.id = session_id or session.id
        turn = Turn(session, time.time() if now is None else now)
        yield turn
        lines = [spool.encode(record) for record in turn.records]
        if lines:
            spool.extend(folder, lines, settings.spool.max_bytes)  # it counts dropped lines itself
        if turn.delete_file:
            Path(folder, name).unlink()
        elif (after := state.dump(session).ljust(len(before))) != before:
            os.pwrite(file, after, 0)


@contextmanager
def _locked(folder: str, name: str) -> Iterator[int]:
    try:
        while True:
            with spool.LockedFile(folder, name, timeout=2) as file:
                if os.fstat(file).st_nlink:  # 0 if the file was deleted while we waited
                    yield file
                    return
    except OSError as error:
        raise StorageError(
            f"cannot use the spool at {folder} ({error.strerror}): "
            "fix its permissions or disk, or set spool.dir"
        ) from error
