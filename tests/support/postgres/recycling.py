"""Empties a ledger's schema for the next test, which is ten times as fast as making a new one."""

import psycopg

from tests.support.databases import PostgresDatabase
from worklane import Ledger

# Any change to a definition gives one of these rows a new xmin.
_DEFINITIONS = """
    WITH own AS (SELECT oid, xmin FROM pg_class WHERE relnamespace = %(schema)s::regnamespace)
    SELECT xmin::text FROM own
    UNION ALL SELECT xmin::text FROM pg_proc WHERE pronamespace = %(schema)s::regnamespace
    UNION ALL SELECT xmin::text FROM pg_constraint WHERE connamespace = %(schema)s::regnamespace
    UNION ALL SELECT xmin::text FROM pg_trigger WHERE tgrelid IN (SELECT oid FROM own)
    UNION ALL SELECT xmin::text FROM pg_attribute WHERE attrelid IN (SELECT oid FROM own)
    ORDER BY 1"""


class RecycledLedger:
    """One schema that holds a new ledger each time it is taken. The server must be our own."""

    def __init__(self, url):
        self._url, self._database = url, None

    def take(self):
        if not (self._database and self._emptied()):
            self.close()
            self._create()
        return self._database

    def close(self):
        if self._database:
            self._connection.close()
            self._database.close()

    def _create(self):
        self._database = PostgresDatabase(self._url)
        Ledger(self._database.location).close()
        self._connection = connection = self._database.connect_autocommit()
        connection.execute("SET session_replication_role = replica")  # no trigger fires
        connection.execute("SET lock_timeout = 1000")
        self._as_created = self._definitions()
        self._reset = [
            "SELECT setval(oid, 1, false) FROM pg_class WHERE relkind = 'S' "
            f"""AND relnamespace = '"{self._database.schema}"'::regnamespace"""
        ]
        tables = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema"
        for (table,) in connection.execute(tables).fetchall():
            self._reset.append(f"DELETE FROM {table}")
            if connection.execute(f"SELECT 1 FROM {table}").fetchone():
                connection.execute(f"CREATE TEMP TABLE first_{table} AS TABLE {table}")
                self._reset.append(f"INSERT INTO {table} TABLE first_{table}")

    def _emptied(self):
        """False if the last test changed or dropped a definition, or ended our connection."""
        try:
            if self._definitions() != self._as_created:
                return False
            self._connection.execute("; ".join(self._reset))
        except psycopg.Error:
            return False
        return True

    def _definitions(self):
        schema = {"schema": f'"{self._database.schema}"'}
        return self._connection.execute(_DEFINITIONS, schema).fetchall()
