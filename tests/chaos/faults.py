"""Defines each kind of fault, and makes a random schedule of faults from a seed.

A fault is a context manager: entering it causes the fault, and leaving it ends the fault.
"""

import random
from collections.abc import Callable
from contextlib import contextmanager
from typing import NamedTuple

from tests.chaos import network, power, process, shim
from tests.chaos.cluster import NAMES
from tests.chaos.databases import NotYet, Sqlite, disk_state

MEAN_GAP = 0.15


class Fault(NamedTuple):
    kind: str
    after: float  # seconds since the fault before
    lasts: float
    target: str  # the process to kill or stop
    jump: int  # how far the clock moves, in seconds
    harsh: bool  # which form a full disk or a restart takes on PostgreSQL
    form: int  # which form a stall or a silence takes


def _ready_target(cluster, fault):
    target = cluster.processes[fault.target]
    if not target.ready:
        raise NotYet
    return target


@contextmanager
def kill(cluster, fault):
    process.kill(_ready_target(cluster, fault))
    yield


@contextmanager
def stop(cluster, fault):
    target = _ready_target(cluster, fault)
    start_number = target.starts
    target.stop()
    yield
    target.resume(start_number)


@contextmanager
def clock_forward(cluster, fault):
    cluster.database.controls.clock += fault.jump
    yield


@contextmanager
def clock_back(cluster, fault):
    cluster.database.controls.clock -= fault.jump
    yield


def write_lock(cluster, fault):
    return cluster.database.locked()


def disk_full(cluster, fault):
    # SQLite reuses its WAL file, so a disk that only refuses growth would seldom affect it.
    harsh = fault.harsh or isinstance(cluster.database, Sqlite)
    return disk_state(cluster.database.controls, shim.NO_WRITES if harsh else shim.NO_GROWTH)


@contextmanager
def restart(cluster, fault):
    if isinstance(cluster.database, Sqlite):
        cluster.kill_all()
        yield
    else:
        with cluster.database.down("immediate" if fault.harsh else "fast"):
            yield


def stall(cluster, fault):
    return cluster.database.stalled(fault.form)


@contextmanager
def silence(cluster, fault):
    number = cluster.database.network.silence(network.LOSSES[fault.form % len(network.LOSSES)])
    if not number:
        raise NotYet
    yield
    cluster.database.network.hang_up(number)


@contextmanager
def power_cut(cluster, fault):
    """PostgreSQL stands for another machine, so there only worklane's own files lose writes."""
    database = cluster.database
    if database.controls.disk or (isinstance(database, Sqlite) and database.is_locked):
        raise NotYet  # the test could not put the files back
    cluster.kill_all()
    power.cut(database.environment)
    yield


class Kind(NamedTuple):
    inject: Callable | None  # `lone_stall.py` injects the kind that has none
    weight: float
    lasts: tuple[float, float] = (0, 0)


KINDS = {
    "kill": Kind(kill, 16),
    "short_stop": Kind(stop, 38, (0.02, 0.5)),
    "long_stop": Kind(stop, 12, (1.5, 3)),
    "clock_forward": Kind(clock_forward, 12),
    "clock_back": Kind(clock_back, 12),
    "write_lock": Kind(write_lock, 5, (0.1, 1.5)),
    "disk_full": Kind(disk_full, 4, (0.1, 1)),
    "restart": Kind(restart, 0.7, (0, 1)),
    "stall": Kind(stall, 0.7, (1.5, 4)),
    "lone_stall": Kind(None, 0.5, (2.3, 3.6)),
    "silence": Kind(silence, 2, (2, 6)),
    "power_cut": Kind(power_cut, 0.8),
}


def kinds_on(database):
    return [name for name in KINDS if name != "silence" or database == "postgres"]


def schedule(seed, count, database="postgres"):
    """The schedule starts with one fault of each kind, so that even a short test has them all."""
    rng, names = random.Random(seed), kinds_on(database)
    kinds = rng.sample(names, len(names))
    kinds += rng.choices(names, [KINDS[name].weight for name in names], k=count)
    return [
        Fault(
            kind,
            after=rng.uniform(0, 2 * MEAN_GAP),
            lasts=rng.uniform(*KINDS[kind].lasts),
            target=rng.choice([*NAMES, "worker1", "worker2"]),
            jump=rng.choice((1, 3, 10, 60, 600)),
            harsh=rng.random() < 0.5,
            form=rng.randrange(12),
        )
        for kind in kinds[:count]
    ]
