"""Keeps observations as JSON Lines in a private folder until they reach the ledger.

Writers append to the open segment. A reader first seals that segment by renaming it, so it reads
only files that no longer change. A hook imports this module on every call: keep its imports light.
"""

# pathlib and contextlib would slow a hook's start.
# ruff: noqa: PTH101, PTH103, PTH104, PTH108, PTH111, PTH112, PTH113, PTH116, PTH117, PTH120
# ruff: noqa: PTH123, PTH208, SIM105

import fcntl
import json
import os
import time

MAX_BYTES = 64 * 1024 * 1024

_LOCK = "lock"
_OPEN = "open.jsonl"
_SEALED = ".sealed.jsonl"
_REJECTED = "rejected.jsonl"
_SEGMENT_BYTES = 1024 * 1024


class LockedFile:
    """Opens a file in the spool's folder, and locks it against other processes and threads."""

    def __init__(self, folder: str, name: str, timeout: float = 0.15) -> None:
        self._folder, self._name, self._timeout = folder, name, timeout

    def __enter__(self) -> int:
        self._file = _open(self._folder, self._name, os.O_RDWR)
        deadline = time.monotonic() + self._timeout
        while True:
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if not isinstance(error, BlockingIOError) or time.monotonic() > deadline:
                    os.close(self._file)
                    raise
                time.sleep(0.001)
            else:
                return self._file

    def __exit__(self, *_: object) -> None:
        fcntl.flock(self._file, fcntl.LOCK_UN)  # closing is not enough if a fork has a copy
        os.close(self._file)


def folder_for(location: str) -> str:
    """Return the default spool folder of the ledger at this path or URL."""
    scheme, is_url, rest = location.partition("://")
    if not (is_url and scheme.isalnum()):
        return f"{os.path.realpath(location)}-spool"
    import zlib

    # Leave out the user and password, so that a new password still finds the same spool.
    address, _, query = rest.partition("?")
    identifying = ("schema=", "host=", "port=", "dbname=", "service=")
    parts = [
        address.rpartition("@")[2],
        *sorted(p for p in query.split("&") if p.startswith(identifying)),
    ]
    state = os.environ.get("XDG_STATE_HOME", "")
    state = state if os.path.isabs(state) else os.path.expanduser("~/.local/state")
    return f"{state}/worklane/spool-{zlib.crc32(os.fsencode(' '.join(parts))):08x}"


def append(folder: str, record: dict[str, object], max_bytes: int = MAX_BYTES) -> bool:
    """Spool one observation in its JSON form. Return True once it is on disk. Never raises."""
    try:
        return extend(folder, [encode(record)], max_bytes) == 1
    except (OSError, TypeError, ValueError, RecursionError):
        return False


def encode(record: dict[str, object]) -> bytes:
    stamped = record if record.get("at") is not None else {**record, "at": time.time()}
    return json.dumps(stamped, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def extend(folder: str, lines: list[bytes], max_bytes: int = MAX_BYTES) -> int:
    """Append the first lines that fit in `max_bytes`, and return how many those were.

    The other lines are counted as dropped. If this raises, no line was written.
    """
    with LockedFile(folder, _LOCK) as lock:
        if _size(f"{folder}/{_OPEN}") > _SEGMENT_BYTES:
            _seal(folder, lock)
        room, fitted = max_bytes - sum(map(_size, _files(folder))), 0
        while fitted < len(lines) and (room := room - len(lines[fitted])) >= 0:
            fitted += 1
        file = _write(folder, _OPEN, b"".join(lines[:fitted])) if fitted else None
    if file is not None:
        _sync(folder, file)  # outside the lock, so that writers do not queue for the disk
    if fitted < len(lines):
        from worklane.adapters.spool import write_health

        write_health.note_dropped(folder, len(lines) - fitted)
    return fitted


def is_empty(folder: str) -> bool:
    """An unreadable folder counts as empty, so that it does not block writes to the ledger."""
    try:
        return not (_size(f"{folder}/{_OPEN}") or sealed(folder))
    except OSError:
        return True


def depth(folder: str) -> tuple[int, int]:
    """Count the spool's records and bytes. A segment counts in full until all of it is drained."""
    records = size = 0
    for path in _files(folder):
        try:
            with open(path, "rb") as file:
                while chunk := file.read(_SEGMENT_BYTES):
                    records, size = records + chunk.count(b"\n"), size + len(chunk)
        except (FileNotFoundError, NotADirectoryError):
            continue
    return records, size


def seal(folder: str) -> None:
    """Seal the open segment, so that readers see everything appended so far."""
    if _size(f"{folder}/{_OPEN}"):
        with LockedFile(folder, _LOCK, timeout=2) as lock:
            if _size(f"{folder}/{_OPEN}"):
                _seal(folder, lock)


def sealed(folder: str) -> list[str]:
    """List the sealed segments, oldest first. Each has a unique name: `NUMBER-SPOOL-RANDOM`."""
    try:
        return sorted(name for name in os.listdir(folder) if name.endswith(_SEALED))
    except (FileNotFoundError, NotADirectoryError):
        return []


def discard(folder: str, segment: str) -> None:
    try:
        os.unlink(f"{folder}/{segment}")
    except FileNotFoundError:
        pass


def sync_folder(folder: str) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def set_aside(folder: str, lines: list[bytes], max_bytes: int) -> None:
    """Keep lines that the ledger refused, for a person to read, up to about `max_bytes`."""
    with LockedFile(folder, _LOCK, timeout=2):
        if _size(f"{folder}/{_REJECTED}") >= max_bytes:
            return
        file = _write(folder, _REJECTED, b"".join(lines))
    _sync(folder, file)


def _seal(folder: str, lock: int) -> None:
    name = os.pread(lock, 16, 0)  # the lock file holds this spool's random name
    if len(name) < 16 or not name.isalnum():
        os.pwrite(lock, name := os.urandom(8).hex().encode(), 0)
    number = max((int(other[:12]) for other in sealed(folder)), default=0) + 1
    segment = f"{number:012}-{name.decode()}-{os.urandom(8).hex()}{_SEALED}"
    os.rename(f"{folder}/{_OPEN}", f"{folder}/{segment}")


def _write(folder: str, name: str, data: bytes) -> int:
    """Append `data`. Return the file, still open."""
    file = _open(folder, name, os.O_RDWR | os.O_APPEND)
    size = os.fstat(file).st_size
    try:
        if size and os.pread(file, 1, size - 1) != b"\n":
            data = b"\n" + data  # a writer died mid-line: do not join our line to its fragment
        while data:
            data = data[os.write(file, data) :]
    except OSError:
        try:
            os.ftruncate(file, size)
        finally:
            os.close(file)
        raise
    return file


def _sync(folder: str, file: int) -> None:
    try:
        os.fsync(file)
        sync_folder(folder)  # every time, as the writer that made the file may have died since
    except OSError:
        pass  # the lines are in the file, and an error would make the caller write them again
    finally:
        os.close(file)


def _sync_folders_above(folder: str) -> None:
    folder = os.path.realpath(folder)
    while folder != (folder := os.path.dirname(folder)):
        try:
            sync_folder(folder)
        except OSError:
            pass  # such as a folder that we may enter, but not read


def _open(folder: str, name: str, flags: int) -> int:
    """Open a file, creating it if needed. A new file gets the folder's permissions."""
    path, flags = f"{folder}/{name}", flags | os.O_NOFOLLOW
    try:
        return os.open(path, flags)
    except FileNotFoundError:
        if not os.path.isdir(folder):
            _make_folder(folder)
    if name == _LOCK:  # every writer opens it first, so all then know that the folder is on disk
        _sync_folders_above(folder)
    template = os.stat(folder)
    file = os.open(path, flags | os.O_CREAT, 0o600)
    _set_permissions(file, template.st_mode & 0o660, template)
    return file


def _make_folder(folder: str) -> None:
    """Create the folder. It is private, unless it is beside a ledger that a group can write."""
    os.makedirs(os.path.dirname(folder) or ".", 0o700, exist_ok=True)
    template = os.stat(ledger) if os.path.isfile(ledger := folder.removesuffix("-spool")) else None
    mode = 0o2770 if template and template.st_mode & 0o020 else 0o700
    # Under RestrictSUIDSGID no call may name the setgid bit, but a new folder still inherits it.
    os.makedirs(folder, mode & 0o777, exist_ok=True)
    if template:
        _set_permissions(folder, mode, template)


def _set_permissions(file: int | str, mode: int, template: os.stat_result) -> None:
    try:
        os.chmod(file, mode)
        if os.geteuid() == 0:  # one call under sudo must not lock the owner out
            os.chown(file, template.st_uid, template.st_gid)
    except PermissionError:
        pass  # another account has just created the file, or systemd forbids the mode


def _files(folder: str) -> list[str]:
    return [f"{folder}/{name}" for name in (*sealed(folder), _OPEN)]


def _size(path: str) -> int:
    try:
        return os.stat(path).st_size
    except (FileNotFoundError, NotADirectoryError):
        return 0
