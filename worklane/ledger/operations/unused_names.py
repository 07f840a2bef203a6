"""Warns of a task or an error class that no work has, as a slip would else look like no match."""

from collections.abc import Iterable, Iterator

from worklane.model.filters import WorkFilter
from worklane.model.output.text import nearest_name, quoted
from worklane.store import Tx
from worklane.store.views import listings


def of_task(tx: Tx, task: str, also: Iterable[str] = (), suggest: bool = True) -> str | None:
    """A warning, if no item has this task. It may suggest a name in use, or in `also`."""
    if _matches_any(tx, WorkFilter(tasks=(task,))):
        return None
    from worklane.ledger.operations import tasks

    used = (stats.task for stats in tasks.read(tx, None) if stats.task)
    nearest = suggest and nearest_name(task, {*also, *used})
    advice = f"did you mean {quoted(nearest)}?" if nearest else "check its name"
    return f"no work in this ledger has the task {quoted(task)}: {advice}"


def in_filter(tx: Tx, wanted: WorkFilter) -> Iterator[str]:
    for task in wanted.tasks:
        if warning := of_task(tx, task, suggest="," not in task):
            yield warning + ", and repeat the filter for several tasks" * ("," in task)
    for name in wanted.error_classes:
        # People give the name of an exception, which is in the summary and is not a class.
        like_exception = name.endswith(("error", "exception"))
        if like_exception and not _matches_any(tx, WorkFilter(error_classes=(name,))):
            yield (
                f"no work has the error class {quoted(name)}: an exception's name is not its "
                "class. `worklane failures` shows both"
            )


def _matches_any(tx: Tx, wanted: WorkFilter) -> bool:
    return bool(listings.newest(tx, wanted, None, 1))
