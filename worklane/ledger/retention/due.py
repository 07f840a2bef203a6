"""Which finished work is due, and which of that may go.

An item is due by the rule for its status. It goes only with its whole family, once every member
is due and none has anything unsettled.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from worklane.model.status import Status
from worklane.settings.retention import Rule
from worklane.store import Tx
from worklane.store.admin import pruning
from worklane.store.admin.pruning import Ending, Member, Page
from worklane.store.views import tally

Family = list[Member]  # each parent before its children


class Walk(NamedTuple):
    """A place among the endings of one status, oldest first."""

    status: Status
    after: int = 0  # an event id
    passed: int = 0  # items left behind it. Some may have gone since, which errs towards keeping
    more: bool = True


@dataclass
class Horizon:
    rules: Mapping[Status, Rule]
    now: float
    # For each status, the newest ending known to have `max_count` others after it.
    outnumbered: dict[str, int] = field(default_factory=dict)

    def is_due(self, item: Ending | Member) -> bool:
        rule = self.rules.get(Status(item.status))
        # One from the future dates from before the clock was set back. It may be all that keeps
        # a schedule from making that run again.
        if rule is None or item.finished_at is None or item.finished_at > self.now:
            return False
        aged = rule.max_age is not None and item.finished_at <= self.now - rule.max_age
        return aged or item.ended_by <= self.outnumbered.get(item.status, 0)

    def survey(self, tx: Tx, walk: Walk, limit: int) -> Page:
        """The next endings, of which `is_due` then knows whether they are past the count."""
        status, most = walk.status, self.rules[walk.status].max_count
        page = pruning.endings(tx, status, walk.after, limit)
        if most is not None and page.endings:
            total = sum(
                change.n * ((change.to_status == status) - (change.from_status == status))
                for change in tally.counts(tx)
            )
            if surplus := page.endings[: max(total - walk.passed - most, 0)]:
                known = self.outnumbered.get(status, 0)
                self.outnumbered[status] = max(known, surplus[-1].ended_by)
        return page

    def families(self, tx: Tx, due: Iterable[Ending], *, climb: bool) -> list[Family]:
        """Those that may go. Without `climb`, a family is found only through its root."""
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

        def gather(family: Family) -> bool:
            for member in family:  # which grows as this goes
                for child in pruning.children(tx, member.work_id) if member.has_children else ():
                    if not may_go(child):
                        return False
                    family.append(child)
            return True

        return sorted(filter(gather, found), key=lambda family: family[0].ended_by)
