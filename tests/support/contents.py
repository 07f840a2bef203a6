"""Reads every row of a test's database, to show that something changed nothing."""

from contextlib import closing


def contents(database):
    with closing(database.connect()) as connection:
        if database.kind == "sqlite":
            return list(connection.iterdump())
        sql = "SELECT tablename FROM pg_tables WHERE schemaname = ?"
        return {
            name: database.execute(connection, f"SELECT t::text FROM {name} t ORDER BY 1")
            for (name,) in database.execute(connection, sql, (database.schema,))
        }
