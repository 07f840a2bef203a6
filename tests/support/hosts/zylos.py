"""Fakes a Zylos folder, which tests change as the host would. Times come from the test's clock."""

import json
import sqlite3
from datetime import UTC, datetime

BRIDGE = """
CREATE TABLE conversations (
    id INTEGER PRIMARY KEY, timestamp TEXT, direction TEXT DEFAULT 'in',
    channel TEXT DEFAULT 'telegram', endpoint_id TEXT DEFAULT '42', content TEXT DEFAULT 'hello',
    status TEXT DEFAULT 'pending', delivery_action TEXT, priority INTEGER DEFAULT 3,
    require_idle INTEGER DEFAULT 0, retry_count INTEGER DEFAULT 0);
CREATE TABLE control_queue (
    id INTEGER PRIMARY KEY, raw_content TEXT, content TEXT DEFAULT 'health-check',
    priority INTEGER DEFAULT 0, require_idle INTEGER, bypass_state INTEGER, ack_deadline_at INTEGER,
    status TEXT DEFAULT 'pending', retry_count INTEGER, available_at INTEGER, last_error TEXT,
    created_at INTEGER, updated_at INTEGER);
"""
SCHEDULER = """
CREATE TABLE tasks (
    id TEXT PRIMARY KEY, name TEXT, description TEXT, prompt TEXT, type TEXT, cron_expression TEXT,
    interval_seconds INTEGER, timezone TEXT, next_run_at INTEGER, last_run_at INTEGER,
    priority INTEGER DEFAULT 3, status TEXT, require_idle INTEGER, miss_threshold INTEGER,
    reply_channel TEXT, reply_endpoint TEXT, retry_count INTEGER, max_retries INTEGER,
    created_at INTEGER, updated_at INTEGER, last_error TEXT, failed_at INTEGER);
CREATE TABLE task_history (
    id INTEGER PRIMARY KEY, task_id TEXT, executed_at INTEGER, completed_at INTEGER,
    status TEXT DEFAULT 'started', duration_ms INTEGER, error TEXT);
"""


class Zylos:
    def __init__(self, folder, clock):
        self.folder, self.clock = folder, clock
        self.bridge = self._create("comm-bridge/c4.db", BRIDGE)
        self.scheduler = self._create("scheduler/scheduler.db", SCHEDULER)
        (folder / "activity-monitor").mkdir()
        self.restart("session-1")

    def _create(self, name, schema):
        (self.folder / name).parent.mkdir(parents=True)
        connection = sqlite3.connect(self.folder / name, isolation_level=None, timeout=0)
        connection.executescript(f"PRAGMA synchronous = OFF; PRAGMA journal_mode = WAL; {schema}")
        return connection

    def close(self):
        self.bridge.close()
        self.scheduler.close()

    def sql(self, statement, *values):
        connection = self.scheduler if " task" in statement else self.bridge
        return connection.execute(statement, values).lastrowid

    def insert(self, table, **row):
        marks = ", ".join("?" * len(row))
        return self.sql(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})", *row.values())

    def update(self, table, id, **row):
        changes = ", ".join(f"{column} = ?" for column in row)
        self.sql(f"UPDATE {table} SET {changes} WHERE id = ?", *row.values(), id)

    def message(self, status="pending", age=0, **row):
        at = datetime.fromtimestamp(self.clock.now() - age, UTC).strftime("%Y-%m-%d %H:%M:%S")
        return self.insert("conversations", timestamp=at, status=status, **row)

    def control(self, status="pending", age=0, **row):
        at = int(self.clock.now() - age)
        return self.insert("control_queue", created_at=at, updated_at=at, status=status, **row)

    def run(self, task="nightly", age=0, **row):
        at = int(self.clock.now() - age)
        return self.insert("task_history", task_id=task, executed_at=at, **row)

    def miss(self, task="once", age=0):
        """Fail a one-time task, as the scheduler does when its window has passed."""
        at = int(self.clock.now() - age)
        self.sql(
            """REPLACE INTO tasks (id, type, status, last_error, next_run_at, updated_at)
               VALUES (?, 'one-time', 'failed', 'Missed execution window', ?, ?)""",
            *(task, at - 400, at),
        )

    def restart(self, session):
        self._write("foreground-session.json", session_id=session)

    def report(self, **fields):
        now = int(self.clock.now())
        usual = {"state": "busy", "health": "ok", "last_activity": now, "last_check": now}
        self._write("agent-status.json", **usual | fields)

    def _write(self, name, **fields):
        (self.folder / "activity-monitor" / name).write_text(json.dumps(fields))

    def files(self):
        """Every file's bytes, but for SQLite's shared memory, in which any reader leaves a mark."""
        found = (file for file in self.folder.rglob("*") if file.is_file())
        return {file: file.name.endswith("-shm") or file.read_bytes() for file in found}
