"""Each kind of fault, and the schedule that a seed makes of them.

A fault is a context manager: entering it does the harm, and leaving it mends it.
"""

import random
from collections.abc import Callable
from contextlib import contextmanager
from typing import NamedTuple

from tests.chaos import process, shim
from tests.chaos.cluster import NAMES
from tests.chaos.databases import NotYet, Sqlite

MEAN_GAP = 0.2


class Fault(NamedTuple):
    kind: str
    after: float  # seconds since the fault before
    lasts: float
    target: str  # of a signal
    jump: int  # of the clock, in seconds
    harsh: bool  # which form a full disk or a restart takes on PostgreSQL


def _at_work(cluster, fault):
    target = cluster.processes[fault.target]
    if not target.ready:
        raise NotYet
    return target


@contextmanager
def kill(cluster, fault):
    process.kill(_at_work(cluster, fault))
    yield


@contextmanager
def stop(cluster, fault):
    target = _at_work(cluster, fault)
    life = target.lives
    target.stop()
    yield
    target.resume(life)


@contextmanager
def clock_forward(cluster, fault):
    cluster.database.dials.clock += fault.jump
    yield


@contextmanager
def clock_back(cluster, fault):
    cluster.database.dials.clock -= fault.jump
    yield


def write_lock(cluster, fault):
    return cluster.database.locked()


@contextmanager
def disk_full(cluster, fault):
    dials = cluster.database.dials
    if dials.disk:
        raise NotYet
    # SQLite writes over its old WAL, so a disk that only refuses growth would seldom be felt.
    harsh = fault.harsh or isinstance(cluster.database, Sqlite)
    dials.disk = shim.NO_WRITES if harsh else shim.NO_GROWTH
    try:
        yield
    finally:
        dials.disk = shim.ROOMY


@contextmanager
def restart(cluster, fault):
    if isinstance(cluster.database, Sqlite):
        cluster.kill_all()
        yield
    else:
        with cluster.database.down("immediate" if fault.harsh else "fast"):
            yield


class Kind(NamedTuple):
    strike: Callable
    weight: int
    lasts: tuple[float, float] = (0, 0)


KINDS = {
    "kill": Kind(kill, 16),
    "short_stop": Kind(stop, 38, (0.02, 0.5)),
    "long_stop": Kind(stop, 12, (1.5, 3)),
    "clock_forward": Kind(clock_forward, 12),
    "clock_back": Kind(clock_back, 12),
    "write_lock": Kind(write_lock, 5, (0.1, 1.5)),
    "disk_full": Kind(disk_full, 4, (0.1, 1)),
    "restart": Kind(restart, 1, (0, 1)),
}


def schedule(seed, count):
    """It opens with one fault of each kind, so that a short run has them all."""
    dice = random.Random(seed)
    kinds = dice.sample(list(KINDS), len(KINDS))
    kinds += dice.choices(list(KINDS), [kind.weight for kind in KINDS.values()], k=count)
    return [
        Fault(
            kind,
            after=dice.uniform(0, 2 * MEAN_GAP),
            lasts=dice.uniform(*KINDS[kind].lasts),
            target=dice.choice([*NAMES, "worker1", "worker2"]),
            jump=dice.choice((1, 3, 10, 60, 600)),
            harsh=dice.random() < 0.5,
        )
        for kind in kinds[:count]
    ]
