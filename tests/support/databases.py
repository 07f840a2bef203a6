"""Gives a test an empty database, and a SQL client that does not go through worklane."""

import os
import sqlite3
from contextlib import closing

import psycopg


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


class PostgresDatabase:
    """Uses a new schema, whose name needs quoting so that every test checks the quoting."""

    kind = "postgres"
    Refused = (psycopg.IntegrityError, psycopg.DataError, psycopg.errors.GeneratedAlways)
    conflict_clauses = ("",)

    def __init__(self, url):
        self.url = url
        self.schema = f"Test-{os.urandom(6).hex()}"
        self.location = f"{url}{'&' if '?' in url else '?'}schema={self.schema}"

    def connect(self, **options):
        return psycopg.connect(self.url, options=f'-c search_path="{self.schema}"', **options)

    def connect_autocommit(self):
        return self.connect(autocommit=True)

    def execute(self, connection, statement, values=()):
        cursor = connection.execute(statement.replace("?", "%s"), values or None)
        return cursor.fetchall() if cursor.description else []

    def sql(self, statement, *values):
        with self.connect() as connection:
            return self.execute(connection, statement, values)

    def close(self):
        self.sql(f'DROP SCHEMA IF EXISTS "{self.schema}" CASCADE')
