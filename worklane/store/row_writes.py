"""Describes the INSERT or UPDATE of one row, and writes the statement for it.

The busiest writes are given to `Tx` as descriptions and not as SQL, so that SQLite can write one
statement for a whole batch of them. See `sqlite/batching.py`.
"""

from functools import lru_cache
from typing import NamedTuple


class Insert(NamedTuple):
    """Adds a row. It takes one value for each of `columns`."""

    table: str
    key: str  # the integer column that the database fills in
    columns: tuple[str, ...]
    skip_duplicate: bool = False  # if a unique index already has the row, add nothing


class Update(NamedTuple):
    """Changes a row. It takes one value for each of `columns`, and then the row's `key`."""

    table: str
    key: str  # the integer primary key
    columns: tuple[str, ...]
    nulls: tuple[str, ...]  # these columns are set to NULL
    counter: str  # this column goes up by one


@lru_cache(maxsize=256)
def insert_sql(insert: Insert) -> str:
    values = ", ".join("?" * len(insert.columns))
    on_conflict = "ON CONFLICT DO NOTHING" if insert.skip_duplicate else ""
    return f"""INSERT INTO {insert.table} ({", ".join(insert.columns)})
               VALUES ({values}) {on_conflict}"""


@lru_cache(maxsize=256)
def update_sql(update: Update, guard: str | None = None) -> str:
    """With a `guard`, the row changes only if that column equals one more value, after the key."""
    where = f"{update.key} = ? AND {guard} = ?" if guard else f"{update.key} = ?"
    changes = assignments(update, ["?"] * len(update.columns))
    return f"UPDATE {update.table} SET {changes} WHERE {where}"


def assignments(update: Update, sources: list[str]) -> str:
    """The list that follows SET. `sources` has the SQL for the new value of each column."""
    given = [f"{name} = {source}" for name, source in zip(update.columns, sources, strict=True)]
    nulls = [f"{name} = NULL" for name in update.nulls]
    return ", ".join([*given, *nulls, f"{update.counter} = {update.counter} + 1"])
