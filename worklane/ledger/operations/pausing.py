"""Defines the methods of `Ledger` that pause and unpause a task or a source."""

import logging
from collections.abc import Iterable
from typing import TYPE_CHECKING

import worklane
from worklane.ledger.operations import unused_names
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.status import Source
from worklane.settings import Settings
from worklane.store import Store, Tx
from worklane.store.operations import pauses

if TYPE_CHECKING:
    from worklane.model.pauses import Pause

log = logging.getLogger("worklane")


class Pausing:
    settings: Settings
    _store: Store
    _actor: str

    def pause(
        self, *, task: str | None = None, source: Source | str | None = None
    ) -> "worklane.PauseReceipt":
        """Stop claims of this task's or this source's work, in every process, until `unpause`.

        Running work finishes, and new work is still accepted. What is queued does not time out for
        not starting. Pausing again changes nothing.
        """
        return _logged(self._pause(task, source))

    def unpause(
        self, *, task: str | None = None, source: Source | str | None = None
    ) -> "worklane.PauseReceipt":
        """End a pause. Each of its items gets its whole `start_timeout` again."""
        return _logged(self._unpause(task, source))

    def _pause(
        self, task: str | None, source: str | None, suggest: bool = True
    ) -> "worklane.PauseReceipt":
        """With `suggest`, a warning may name another task, which not every caller may see."""
        task, source = _checked(task, source)
        began = self._store.write(lambda tx: pauses.begin(tx, task, source, self._actor))
        self._store.write(pauses.await_claims)

        def receipt(tx: Tx) -> "worklane.PauseReceipt":
            counts = pauses.queued(tx, task, source), pauses.running(tx, task, source)
            warning = self._if_unused(tx, task, suggest) if task and not any(counts) else None
            return worklane.PauseReceipt(
                "paused" if began else "already_paused", task, source, *counts, warning
            )

        return self._store.read(receipt)

    def _unpause(
        self, task: str | None, source: str | None, suggest: bool = True
    ) -> "worklane.PauseReceipt":
        task, source = _checked(task, source)
        # Count first, as workers take the items at once.
        counts = self._store.read(
            lambda tx: (pauses.queued(tx, task, source), pauses.running(tx, task, source))
        )
        if self._store.write(lambda tx: pauses.end(tx, task, source)):
            return worklane.PauseReceipt("unpaused", task, source, *counts, None)

        def doubt(tx: Tx) -> str | None:
            if task is None or any(counts):
                return None
            return self._if_unused(tx, task, suggest, (p.task or "" for p in pauses.listed(tx)))

        return worklane.PauseReceipt("not_paused", task, source, *counts, self._store.read(doubt))

    def _pauses(self) -> "list[Pause]":
        return self._store.read(pauses.listed)

    def _if_unused(self, tx: Tx, task: str, suggest: bool, also: Iterable[str] = ()) -> str | None:
        """A warning, if no item and no schedule has this task."""
        named = {schedule.task for schedule in self.settings.schedule if schedule.task}
        return None if task in named else unused_names.of_task(tx, task, {*named, *also}, suggest)


def _checked(task: str | None, source: str | None) -> tuple[str | None, Source | None]:
    if (task is None) == (source is None):
        raise InvalidInput("a pause is of one task or of one source: name exactly one of them")
    if source is None:
        return values.name(task, "task"), None
    return None, Source.parse(source, "source")


def _logged(receipt: "worklane.PauseReceipt") -> "worklane.PauseReceipt":
    if receipt.warning:
        log.warning("%s", receipt.warning)
    return receipt
