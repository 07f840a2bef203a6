"""Recognises outside runs, which an agent's own loop drives and the queue never hands out."""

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
