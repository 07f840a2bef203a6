"""Defines the query parameters that filter work.

Each is a list, so that a repeated name is seen. Otherwise the last one would silently win.
"""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from worklane.model.filters import NAMES
from worklane.web.api.bodies import Parameters


def _filter(description: str) -> Any:
    return Field(default_factory=list, description=description)


def _restore_plus(times: list[str]) -> list[str]:
    """In a query, a bare + means a space. So `T09:30+01:00` comes as `T09:30 01:00`."""
    return [re.sub(r"(T\d\d:\d\d[\d:.]{0,13}) (\d\d:?\d\d)$", r"\1+\2", text) for text in times]


_Time = Annotated[list[str], AfterValidator(_restore_plus)]
Since = Annotated[_Time, _filter("Got its status at or after: one time, or `2h` (ago).")]
Until = Annotated[_Time, _filter("Got its status before this one time.")]
Words = Annotated[list[str], _filter("Only these: repeat it, or use commas.")]
Names = Annotated[list[str], _filter("Only this one. Repeat it for more.")]


class FilterQuery(Parameters):
    status: Words
    source: Words
    task: Names
    key: Names
    error_class: Words
    parent: Annotated[list[str], _filter("Only the children of this one item.")]
    since: Since
    until: Until

    def filters(self) -> dict[str, Any]:
        return {name: given for name, given in self if name in NAMES and given}
