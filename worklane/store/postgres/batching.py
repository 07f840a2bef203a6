"""Writes the one statement that inserts or updates a batch of like rows.

Each statement opens all of the table's indexes and sets up its triggers, which costs more than a
row does. A value that the rows share is sent once, and the others go as an array for each column.
So the text of a statement does not depend on the number of rows, and its plan can be kept.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from worklane.store.base import Query
from worklane.store.row_writes import Insert, Update, assignments

# By column: the type of its array, or None if the rows share one value.
_Types = tuple[str | None, ...]


def insert_query(insert: Insert, rows: Sequence[Sequence[Any]]) -> Query:
    """Adds the rows in order. It returns the first value and the key of each one that it adds."""
    types, shared, arrays = _split(insert.columns, rows)
    return _insert_sql(insert, types), (*shared, *arrays)


def update_query(update: Update, rows: Sequence[Sequence[Any]]) -> Query:
    """Changes the rows in the order of their keys, which must all differ."""
    types, shared, arrays = _split((*update.columns, update.key), rows)
    return _update_sql(update, types), (*shared, *arrays)


def array(values: Iterable[Any]) -> str:
    """The text of an array of these values, none of which may be None."""
    escaped = [str(value).replace("\\", "\\\\").replace('"', '\\"') for value in values]
    return '{"' + '","'.join(escaped) + '"}' if escaped else "{}"


def _split(
    columns: Sequence[str], rows: Sequence[Sequence[Any]]
) -> tuple[_Types, list[Any], list[str]]:
    types: list[str | None] = []
    shared, arrays = [], []
    for column, values in zip(columns, zip(*rows, strict=True), strict=True):
        if values.count(values[0]) == len(values):
            types.append(None)
            shared.append(values[0])
        else:
            types.append(_type_of(column, values))
            arrays.append(array(values))
    return tuple(types), shared, arrays


def _type_of(column: str, values: Sequence[Any]) -> str:
    if isinstance(values[0], str):
        return "json" if column.endswith("_json") else "text"
    return "float8" if float in map(type, values) else "bigint"


@lru_cache(maxsize=256)
def _insert_sql(insert: Insert, types: _Types) -> str:
    sources = [f"given_{n}" if kind else "?" for n, kind in enumerate(types)]
    arrays = [f"CAST(? AS {kind}[])" for kind in types if kind]
    return f"""INSERT INTO {insert.table} ({", ".join(insert.columns)})
               SELECT {", ".join(sources)} FROM unnest({", ".join(arrays)})
                   AS given ({", ".join(source for source in sources if source != "?")})
               {"ON CONFLICT DO NOTHING" if insert.skip_duplicate else ""}
               RETURNING {insert.columns[0]}, {insert.key}"""


@lru_cache(maxsize=256)
def _update_sql(update: Update, types: _Types) -> str:
    # Not a join with unnest: a plan for that, made while the table was small, would read all of it.
    keys = f"given_{len(update.columns)}"
    place = f"array_position({keys}, {update.key})"
    sources = [f"given_{n}[{place}]" if kind else "?" for n, kind in enumerate(types[:-1])]
    arrays = [f"CAST(? AS {kind}[]) AS given_{n}" for n, kind in enumerate(types) if kind]
    return f"""UPDATE {update.table} SET {assignments(update, sources)}
               FROM (SELECT {", ".join(arrays)}) AS given WHERE {update.key} = ANY ({keys})"""
