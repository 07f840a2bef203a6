"""Generates work ids, source ids and lease tokens."""

import os
import random
import time

PREFIX = "wk_"

_DIGITS = "0123456789abcdefghjkmnpqrstvwxyz"  # no i, l, o or u, which are misread
_PAIRS = [high + low for high in _DIGITS for low in _DIGITS]
_last_micros = 0

# Ids need not be secret, so they avoid `os.urandom`, which releases the GIL on every call.
_random = random.Random()
os.register_at_fork(after_in_child=_random.seed)


def new_work_id(now: float) -> str:
    """`wk_`, then the time to the microsecond and 30 random bits, in base 32."""
    global _last_micros
    micros = int(now * 1_000_000)
    # Ids made in one instant, as in a batch, still sort in the order that they were made.
    micros = _last_micros = _last_micros + 1 if 0 <= _last_micros - micros < 1_000_000 else micros
    number = micros << 30 | _random.getrandbits(30)
    return PREFIX + "".join([_PAIRS[number >> shift & 1023] for shift in range(80, -10, -10)])[1:]


def new_source_id() -> str:
    """An id for work that came without one. The time is first, so the index grows at one end."""
    return f"{time.time_ns() << 64 | _random.getrandbits(64):032x}"


def new_token() -> str:
    return os.urandom(16).hex()
