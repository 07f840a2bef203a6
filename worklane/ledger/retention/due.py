"""Finds the finished items that are due for pruning, and decides which of them may go.

An item is due by the retention rule for its status. It goes only with its whole family, once every
member is due and none has anything unsettled, such as an unknown effect.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from worklane.model.status import Status
from worklane.settings.retention import Rule
from worklane.store import Tx
from worklane.store.admin import pruning
from worklane.store.admin.pruning import Ending, EndingsPage, Member
from worklane.store.views import tally

Family = list[Member]  # an item and all its descendants, each parent before its children


class ScanPosition(NamedTuple):
    """A position in a scan over the items that ended with one status, oldest first."""

    status: Status
    after: int = 0  # an event id
    # How many earlier items were kept. If some have gone since, we prune too few, never too many.
    passed: int = 0
    more: bool = True


@dataclass
class Cutoff:
    """Decides which items are past their rule's age or count, as of `now`."""

    rules: Mapping[Status, Rule]
    now: float
    # For each status, the event id of the newest ending known to have `max_count` others after it.
    over_count_through: dict[str, int] = field(default_factory=dict)

    def is_due(self, item: Ending | Member) -> bool:
        rule = self.rules.get(Status(item.status))
        # Keep an item that finished in the future, which means that the clock was set back.
        # It may be all that stops a schedule from creating the same scheduled run again.
        if rule is None or item.finished_at is None or item.finished_at > self.now:
            return False
        aged = rule.max_age is not None and item.finished_at <= self.now - rule.max_age
        return aged or item.ended_by <= self.over_count_through.get(item.status, 0)

    def survey(self, tx: Tx, walk: ScanPosition, limit: int) -> EndingsPage:
        """Read the next page of endings, and note for `is_due` which are over `max_count`."""
        status, max_count = walk.status, self.rules[walk.status].max_count
        page = pruning.endings(tx, status, walk.after, limit)
        if max_count is not None and page.endings:
            total = sum(
                change.n * ((change.to_status == status) - (change.from_status == status))
                for change in tally.counts(tx)
            )
            if surplus := page.endings[: max(total - walk.passed - max_count, 0)]:
                known = self.over_count_through.get(status, 0)
                self.over_count_through[status] = max(known, surplus[-1].ended_by)
        return page

    def families(self, tx: Tx, due: Iterable[Ending], *, climb: bool) -> list[Family]:
        """The families of the `due` items that may go.

        With `climb`, any member leads to its family. Without it, only the root does.
        """
        starts = pruning.members(tx, [ending.work_id for ending in due])

        def may_go(member: Member) -> bool:
            return self.is_due(member) and not member.unsettled

        seen, found = {member.work_id for member in starts}, []
        while starts := list(filter(may_go, starts)):
            parent_ids = list({member.parent_id for member in starts if member.parent_id})
            parents = {parent.work_id: parent for parent in pruning.members(tx, parent_ids)}
            found += [[member] for member in starts if member.parent_id not in parents]
            starts = [parent for id, parent in parents.items() if climb and id not in seen]
            seen |= parents.keys()

        def add_descendants(family: Family) -> bool:
            for member in family:  # the loop also visits the children that it appends
                for child in pruning.children(tx, member.work_id) if member.has_children else ():
                    if not may_go(child):
                        return False
                    family.append(child)
            return True

        return sorted(filter(add_descendants, found), key=lambda family: family[0].ended_by)
