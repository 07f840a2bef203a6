"""Checks a SQLite ledger and its file, for `worklane doctor`."""

import os
import shutil
import sqlite3
from pathlib import Path

import sqlite_utils

from worklane.store import base
from worklane.store.base import Finding
from worklane.store.sqlite import formats

# WAL mode needs shared memory, which a network file system cannot give.
_NETWORK_FILE_SYSTEMS = ("nfs", "cifs", "smb", "9p", "fuse.sshfs", "ceph", "glusterfs", "lustre")
_LOW_SPACE = 100 * 1024 * 1024


def examine(connection: sqlite3.Connection, file: Path | None) -> list[Finding]:
    findings = [_schema(connection), _integrity(connection), _version(sqlite3.sqlite_version_info)]
    return [*findings, _file_system(file), _permissions(file)] if file else findings


def _definitions(connection: sqlite3.Connection) -> dict[str, str]:
    database = sqlite_utils.Database(connection, recursive_triggers=False, execute_plugins=False)
    rows = database.query("SELECT name, sql FROM sqlite_schema WHERE name LIKE 'runtime_work%'")
    return {row["name"]: row["sql"] for row in rows}


def _schema(connection: sqlite3.Connection) -> Finding:
    with formats.empty_ledger() as fresh:
        expected, found = _definitions(fresh), _definitions(connection)
    if wrong := [name for name, sql in expected.items() if found.get(name) != sql]:
        detail = f"missing or altered: {', '.join(wrong)}; make them again from schema.sql"
        return Finding("schema", "error", detail)
    return Finding("schema", "ok", f"format {base.FORMAT}, with every trigger and index")


def _integrity(connection: sqlite3.Connection) -> Finding:
    problems = [text for (text,) in connection.execute("PRAGMA integrity_check(3)")]
    if problems == ["ok"]:
        return Finding("integrity", "ok", "every page, index and constraint is sound")
    return Finding("integrity", "error", f"{'; '.join(problems)}; restore from a backup")


def _version(version: tuple[int, int, int]) -> Finding:
    name = "SQLite " + ".".join(map(str, version))
    fixed = (
        version >= (3, 51, 3) or (3, 50, 7) <= version < (3, 51) or (3, 44, 6) <= version < (3, 45)
    )
    if fixed:
        return Finding("sqlite", "ok", name)
    return Finding(
        "sqlite",
        "warning",
        f"{name} has the WAL-reset bug. worklane's own writes are safe from it; "
        "upgrade to 3.51.3 if other programs write to this file too",
    )


def _file_system(file: Path) -> Finding:
    kind = _mounted_type(file)
    free = shutil.disk_usage(file.parent).free
    if kind.startswith(_NETWORK_FILE_SYSTEMS):
        return Finding(
            "file system", "error", f"{kind} is not local: move the ledger to a local disk"
        )
    if kind in ("tmpfs", "ramfs"):
        return Finding("file system", "warning", f"{kind} is memory: a reboot loses the ledger")
    level = "warning" if free < _LOW_SPACE else "ok"
    return Finding("file system", level, f"{kind}, {free // 2**20:,} MiB free")


def _mounted_type(file: Path) -> str:
    try:
        mounts = [
            line.split() for line in os.fsdecode(Path("/proc/mounts").read_bytes()).splitlines()
        ]
    except OSError:
        return "type not known"
    kinds = {Path(mount[1].replace("\\040", " ")): mount[2] for mount in mounts}
    return next((kinds[folder] for folder in file.parents if folder in kinds), "type not known")


def _permissions(file: Path) -> Finding:
    mode = file.stat().st_mode & 0o777
    if not (os.access(file, os.W_OK) and os.access(file.parent, os.W_OK)):
        return Finding("permissions", "error", "this account cannot write the file and its folder")
    if mode & 0o007:
        return Finding("permissions", "warning", f"mode {mode:04o} lets every account in: chmod o=")
    return Finding("permissions", "ok", f"mode {mode:04o}")
