"""Defines the query parameters that filter work.

Each is a list, so that a repeated name is seen. Otherwise the last one would silently win.
"""

from typing import Annotated, Any

from pydantic import Field

from worklane.model.filters import NAMES
from worklane.web.api.bodies import Parameters


def _filter(description: str) -> Any:
    return Field(default_factory=list, description=description)


_Words = Annotated[list[str], _filter("Only these: repeat it, or use commas.")]
_Names = Annotated[list[str], _filter("Only this one. Repeat it for more.")]


class FilterQuery(Parameters):
    status: _Words
    source: _Words
    task: _Names
    key: _Names
    error_class: _Words
    parent: Annotated[list[str], _filter("Only the children of this one item.")]
    since: Annotated[list[str], _filter("Got its status at or after: one time, or `2h` (ago).")]
    until: Annotated[list[str], _filter("Got its status before this one time.")]

    def filters(self) -> dict[str, Any]:
        return {name: given for name, given in self if name in NAMES and given}
