"""Limits a request to the HTTP or MCP server while it arrives, before anything parses it.

Python's JSON parser stops every other thread while it runs, and needs about 70 bytes for each `[]`.
So a limit on bytes alone is not enough.
"""

import codecs
import json
import re
from collections.abc import Collection, Mapping
from itertools import accumulate, islice
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.input import values

# Large enough for a request that holds a value at the ledger's limits, with each character escaped.
MAX_BYTES = 8 * values.MAX_JSON_BYTES
MAX_NESTING = values.MAX_NESTING + 8
# Counted as commas and opening brackets. A value of 1 MiB has 700,000 at most, as in `[[],[],…]`.
MAX_VALUES = 750_000
# A batch may hold many such values, so only its objects and lists are counted. They cost the most.
MAX_BATCH_CONTAINERS = 1_000_000

_DEPTH_CHANGE = {"[": 1, "{": 1, "]": -1, "}": -1}


class TooLarge(InvalidInput):
    """The request is past a limit on its size."""


def check_size(size: float, what: str) -> None:
    if size > MAX_BYTES:
        raise _too_large(what, f"{MAX_BYTES >> 20} MiB")


def _too_large(what: str, limit: str) -> TooLarge:
    return TooLarge(
        f"{what} is over the limit of {limit}: split it, or store it elsewhere and pass a reference"
    )


def without_excess_keys(
    given: Mapping[str, Any], known: Collection[str], keep: int
) -> dict[str, Any]:
    """Keep the known keys, and only the first `keep` unknown ones for the refusal to name."""
    unknown = islice((key for key in given if key not in known), keep)
    return {key: given[key] for key in (*known, *unknown) if key in given}


class JsonShape:
    """Checks the nesting of JSON and counts its values, one chunk at a time.

    It reads any encoding that the JSON parser accepts. A chunk may end anywhere, even inside a
    string, an escape or a character.
    """

    def __init__(self, what: str, *, is_batch: bool = False) -> None:
        self._what, self._is_batch = what, is_batch
        self._start = b""
        self._decoder: codecs.IncrementalDecoder | None = None
        self._escape = ""
        self._in_string = False
        self._depth = 0
        self._containers = self._commas = 0

    def check(self, chunk: bytes) -> None:
        syntax = self._outside_strings(chunk)
        brackets = re.sub(r"[^][{}]+", "", syntax)
        depths = list(accumulate(map(_DEPTH_CHANGE.__getitem__, brackets), initial=self._depth))
        self._depth = depths[-1]
        if max(depths) > MAX_NESTING:
            raise InvalidInput(
                f"{self._what} is nested deeper than the limit of {MAX_NESTING} levels: flatten it"
            )
        self._containers += brackets.count("[") + brackets.count("{")
        self._commas += syntax.count(",")
        if self._is_batch:
            if self._containers > MAX_BATCH_CONTAINERS:
                raise _too_large(self._what, f"{MAX_BATCH_CONTAINERS} objects and lists")
        elif self._containers + self._commas > MAX_VALUES:
            raise _too_large(self._what, f"{MAX_VALUES} JSON values")

    def _outside_strings(self, chunk: bytes) -> str:
        text = (self._escape + self._decode(chunk)).replace("\\\\", "")
        self._escape = "\\" if text.endswith("\\") else ""
        parts = text.replace('\\"', "").split('"')
        syntax = "".join(parts[self._in_string :: 2])
        self._in_string ^= len(parts) % 2 == 0
        return syntax

    def _decode(self, chunk: bytes) -> str:
        if self._decoder is None:
            chunk = self._start = self._start + chunk
            if len(chunk) < 4:  # detecting the encoding takes four bytes
                return ""
            self._decoder = codecs.getincrementaldecoder(json.detect_encoding(chunk))("replace")
        return self._decoder.decode(chunk)
