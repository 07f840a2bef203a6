"""Work ids, source ids and lease tokens."""

import os
import random
import time

PREFIX = "wk_"

_DIGITS = "0123456789abcdefghjkmnpqrstvwxyz"  # no i, l, o or u, which are misread
_PAIRS = [high + low for high in _DIGITS for low in _DIGITS]
_last = 0

# Ids are no secret, and `os.urandom` would hand the interpreter to another thread each time.
_chance = random.Random()
os.register_at_fork(after_in_child=_chance.seed)


def new_work_id(now: float) -> str:
    """`wk_`, then the time to the microsecond and 30 random bits, in base 32."""
    global _last
    micros = int(now * 1_000_000)
    # Ids made in one instant, as in a batch, still sort in the order of their making.
    micros = _last = _last + 1 if 0 <= _last - micros < 1_000_000 else micros
    number = micros << 30 | _chance.getrandbits(30)
    return PREFIX + "".join([_PAIRS[number >> shift & 1023] for shift in range(80, -10, -10)])[1:]


def new_source_id() -> str:
    """For work that came without one. The time leads, so that its index grows at one end."""
    return f"{time.time_ns() << 64 | _chance.getrandbits(64):032x}"


def new_token() -> str:
    return os.urandom(16).hex()
