"""Kills the process at a named point, so that a test or a user can try out crash recovery.

`WORKLANE_CRASH_AT=after_effect:pay#1` sends this process SIGKILL at that point of that step. With
no number, as in `after_effect:pay`, the first step of that name to reach the point triggers it.
With no step, the first of any name does.
"""

import os
import signal

POINTS = (
    "after_claim",
    "before_intent",
    "after_intent",
    "after_effect",
    "after_outcome",
    "before_ending",
    "after_ending",
)

_WANTED = os.environ.get("WORKLANE_CRASH_AT")


def reach(point: str, step_id: str = "") -> None:
    if not _WANTED:
        return
    name = step_id.rpartition("#")[0]
    if _WANTED in (point, f"{point}:{step_id}", f"{point}:{name}"):
        os.kill(os.getpid(), signal.SIGKILL)
