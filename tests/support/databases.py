"""An empty database for one test, and a client that knows nothing of worklane."""

import sqlite3
from contextlib import closing


class SqliteDatabase:
    kind = "sqlite"
    Refused = sqlite3.IntegrityError
    conflict_clauses = ("", "OR IGNORE", "OR REPLACE", "OR FAIL")

    def __init__(self, folder):
        self.location = str(folder / "work.db")

    def connect(self):
        return sqlite3.connect(self.location, timeout=30)

    def connect_autocommit(self):
        return sqlite3.connect(self.location, timeout=30, isolation_level=None)

    def execute(self, connection, statement, values=()):
        return connection.execute(statement, values).fetchall()

    def sql(self, statement, *values):
        """Run one statement, with `?` for values, in a transaction of its own."""
        with closing(self.connect()) as connection, connection:
            return connection.execute(statement, values).fetchall()
