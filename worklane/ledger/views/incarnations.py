"""Warns of leases that the monitor renews for an owner that has no incarnation.

If such an owner restarts, the new process's activity keeps the dead one's leases alive for ever.
"""

import re

from worklane.store import Tx
from worklane.store.views import activity
from worklane.store.views.activity import ActiveLease

ADVICE = "pass an incarnation to `claim` and `activity`, or set the owner's incarnation_file"

# Owners that the adapters name, and that need no incarnation. A Recorder's name is new in each
# process. A Claude Code session's hooks, and a mirror's rows, say when their work has ended.
_NEEDS_NONE = re.compile(r".+:\d+:[0-9a-f]{4}|claude-code:.+|mirror:.+")


def missing(tx: Tx, work_id: str | None = None) -> list[ActiveLease]:
    leases = activity.without_incarnation(tx, work_id)
    return [lease for lease in leases if not _NEEDS_NONE.fullmatch(lease.owner)]
