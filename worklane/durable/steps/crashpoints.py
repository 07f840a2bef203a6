"""Named places at which a test, or a curious user, can have the process killed.

`WORKLANE_CRASH_AT=after_effect:pay#1` sends this process SIGKILL there. Without the step, it does
so at the first step to get there.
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
    if _WANTED and _WANTED in (point, f"{point}:{step_id}"):
        os.kill(os.getpid(), signal.SIGKILL)
