"""Recognises outside runs, and what they wait for.

An agent's own loop drives an outside run, and the queue never hands it out.
"""

from worklane.model.status import ItemKind, WaitPurpose
from worklane.model.work import Work

# The prefix of an outside run's source id.
LEDGER_PREFIX = "ledger_"

# The prefix of the reference on which an interrupted run waits for its agent to come back.
RESUME_PREFIX = "resume:"


def driven_from_outside(work: Work) -> bool:
    return work.kind is ItemKind.OUTSIDE_RUN


def is_interrupted(work: Work) -> bool:
    """Whether the run was interrupted, and waits for its agent to resume it."""
    return work.waiting_purpose is WaitPurpose.RESUME


def is_paused(work: Work) -> bool:
    """Whether the run waits for approval. Its lease is then on hold, and its token stays valid."""
    return work.waiting_purpose is WaitPurpose.APPROVAL and driven_from_outside(work)
