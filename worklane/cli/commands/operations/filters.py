"""Declares the filters that `list`, `export`, `failures`, `requeue` and `cancel` share.

Each is a list, so that a repeated flag is seen. Otherwise the last one would silently win.
"""

from typing import Annotated

from worklane.cli import session
from worklane.cli.options import option
from worklane.ledger.api import Ledger
from worklane.model.filters import NAMES, WorkFilter

Given = dict[str, list[str]]
_Texts = list[str] | None

Tasks = Annotated[_Texts, option("--task", "NAME", "Only this task. Repeat it for more.")]
Keys = Annotated[_Texts, option("--key", "KEY", "Only this key. Repeat it for more.")]
ErrorClasses = Annotated[
    _Texts, option("--error-class", "CLASS", "Only these: repeat it, or use commas.")
]
Parent = Annotated[_Texts, option("--parent", "ID", "Only the children of this item.")]
Since = Annotated[
    _Texts, option("--since", "TIME", "Got its status at or after: a date, or 2h (ago).")
]
Until = Annotated[_Texts, option("--until", "TIME", "Got its status before this.")]


def given(*values: _Texts) -> Given:
    """Name the values of the flags, which come in the order of `NAMES`."""
    return {name: list(texts) for name, texts in zip(NAMES, values, strict=True) if texts}


def warn_of_slips(ledger: Ledger, wanted: WorkFilter) -> None:
    for warning in ledger._unused_names(wanted):
        session.warn(warning)
