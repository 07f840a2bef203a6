"""Backs up a snapshot of a ledger, from either database, to a SQLite file.

The file gets its name only when it is complete and checked.
"""

import errno
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from worklane.model.errors import InvalidInput, NotAllowed, StorageError
from worklane.settings import StorageSettings, is_url
from worklane.store.admin import copying
from worklane.store.admin.copying import OnProgress
from worklane.store.base import FORMAT, Store
from worklane.store.files import create_file, sync, sync_name
from worklane.store.sqlite.formats import stored_format
from worklane.store.sqlite.store import SqliteStore

_PAGES_PER_STEP = 2000
_NO_HARD_LINKS = (errno.EPERM, errno.ENOTSUP, errno.ENOSYS)


class Backup(NamedTuple):
    items: int
    events: int
    bytes: int


def take(store: Store, destination: Path, progress: OnProgress) -> Backup:
    try:
        _check_destination(store, destination)
        with tempfile.TemporaryDirectory(".partial", ".worklane-", destination.parent) as folder:
            draft = Path(folder, "ledger.db").absolute()
            create_file(draft, 0o600)
            if store.file:
                _copy_pages(store.file, draft, progress)
            else:
                with closing(SqliteStore(str(draft), StorageSettings(), None, True)) as new:
                    copying.copy(store, new, progress)
            backup = _checked(draft)
            sync(draft)
            _publish(draft, destination)
        sync_name(destination)
    except FileExistsError:
        raise NotAllowed(
            f"{destination} exists, and is never overwritten: name a new file"
        ) from None
    except (OSError, sqlite3.Error) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise StorageError(
            f"cannot back up to {destination} ({cause}): check its folder and the free space"
        ) from error
    return backup


@contextmanager
def spare_copy_if_older(location: str) -> Iterator[str]:
    """Yield `location`, or a temporary copy if it is a SQLite file of an older format.

    Opening an older file would upgrade it, and it may be the backup from before an upgrade.
    """
    file, found = Path(location).absolute(), FORMAT
    if not is_url(location):
        # Opening the ledger will say what is wrong with it.
        with suppress(sqlite3.Error, StorageError), closing(_connect(file)) as connection:
            found = stored_format(connection, location)
    if found in (0, FORMAT):
        yield location
        return
    with tempfile.TemporaryDirectory(prefix="worklane-") as folder:
        spare = Path(folder, file.name)
        try:
            _copy_pages(file, spare, lambda *_: None)
        except sqlite3.Error as error:
            raise StorageError(
                f"cannot copy {location} to {folder} ({error}): free some space, or set TMPDIR"
            ) from error
        yield str(spare)


def _connect(file: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{file.as_uri()}?mode=rw", uri=True)


def _check_destination(store: Store, destination: Path) -> None:
    own = [f"{store.file}{suffix}" for suffix in ("", "-wal", "-shm", "-journal", "-lock")]
    if store.file and os.path.realpath(destination) in own:
        raise InvalidInput(f"{destination} is the ledger's own file: name another")
    if destination.is_dir():
        raise InvalidInput(f"{destination} is a folder: name a new file in it")
    if os.path.lexists(destination):
        raise FileExistsError
    for stale in (f"{destination}-wal", f"{destination}-journal"):
        if os.path.lexists(stale):
            raise NotAllowed(f"SQLite would apply {stale} to the backup: name another file")


def _copy_pages(file: Path, draft: Path, progress: OnProgress) -> None:
    with (
        closing(_connect(file)) as source,
        closing(sqlite3.connect(draft)) as copy,
    ):
        # Outside a transaction, the copy would start again after every commit by someone else.
        source.execute("PRAGMA query_only = ON")
        source.execute("BEGIN")
        source.execute("SELECT 1 FROM runtime_work_state").fetchall()
        source.backup(
            copy,
            pages=_PAGES_PER_STEP,
            progress=lambda _, left, total: progress(total - left, total),
        )


def _checked(draft: Path) -> Backup:
    with closing(sqlite3.connect(draft)) as copy:
        copy.execute("PRAGMA journal_mode = DELETE").fetchall()  # one file, readable anywhere
        problems = [text for (text,) in copy.execute("PRAGMA integrity_check(1)")]
        if problems != ["ok"]:
            raise StorageError(
                f"the copy is damaged ({problems[0]}), so it was not kept: run `worklane doctor`"
            )
        sql = "SELECT count(*), (SELECT count(*) FROM runtime_work_event) FROM runtime_work"
        [(items, events)] = copy.execute(sql).fetchall()
    return Backup(items, events, draft.stat().st_size)


def _publish(draft: Path, destination: Path) -> None:
    """Give the draft its name, with a link: unlike a rename, it fails if the name is now taken."""
    try:
        os.link(draft, destination)
    except OSError as error:
        if error.errno not in _NO_HARD_LINKS:
            raise
        if os.path.lexists(destination):
            raise FileExistsError from None
        draft.rename(destination)
