"""Writes the one statement that inserts or updates a batch of like rows.

Each statement opens all of the table's indexes and sets up its triggers, which costs more than a
row does. A value that the rows share is sent once, and the others go as an array for each column.
So the text of a statement does not depend on the number of rows, and its plan can be kept.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from types import NoneType
from typing import Any

from worklane.store.base import Query
from worklane.store.row_writes import Insert, Update, assignments

_CHARS_PER_INSERT = 256 * 1024  # so that large payloads make no statement too long or too slow

# By column: the type of its array, or None if the rows share one value.
_Types = tuple[str | None, ...]


def insert_queries(insert: Insert, rows: Sequence[Sequence[Any]]) -> Iterator[Query]:
    """They add the rows in order, and return the first value and the key of each one added."""
    start = chars = 0
    for end, row in enumerate(rows, 1):
        chars += sum([len(value) for value in row if isinstance(value, str)])
        if chars >= _CHARS_PER_INSERT or end == len(rows):
            types, shared, arrays = _split(insert.columns, rows[start:end])
            yield _insert_sql(insert, types), (*shared, *arrays)
            start, chars = end, 0


def update_query(update: Update, rows: Sequence[Sequence[Any]]) -> Query:
    """Changes the rows in the order of their keys, which must all differ."""
    types, shared, arrays = _split((*update.columns, update.key), rows)
    return _update_sql(update, types), (*shared, *arrays)


def array(values: Iterable[Any]) -> str:
    """PostgreSQL's text for an array of these values."""
    return "{" + ",".join(["NULL" if v is None else _element(str(v)) for v in values]) + "}"


def _element(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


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
    if column.endswith("_json"):
        return "json"
    kinds = set(map(type, values)) - {NoneType}
    return "bigint" if kinds == {int} else "float8" if kinds <= {int, float} else "text"


@lru_cache(maxsize=256)
def _insert_sql(insert: Insert, types: _Types) -> str:
    sources = [f"given_{n}" if kind else "?" for n, kind in enumerate(types)]
    arrays = [f"CAST(? AS {kind}[])" for kind in types if kind]
    names = [source for source in sources if source != "?"]
    given = f"FROM unnest({', '.join(arrays)}) AS given ({', '.join(names)})" if arrays else ""
    return f"""INSERT INTO {insert.table} ({", ".join(insert.columns)})
               SELECT {", ".join(sources)} {given}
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
