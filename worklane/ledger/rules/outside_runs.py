"""How to know a run that its own agent drives, and that no claimer is ever handed."""

from worklane.model.status import ItemKind, WaitPurpose
from worklane.model.work import Work

# How its source id starts.
LEDGER_PREFIX = "ledger_"

# The reference on which it waits for its agent to come back.
RESUME_PREFIX = "resume:"


def driven_from_outside(work: Work) -> bool:
    return work.kind is ItemKind.OUTSIDE_RUN


def is_set_aside(work: Work) -> bool:
    return work.waiting_purpose is WaitPurpose.RESUME
