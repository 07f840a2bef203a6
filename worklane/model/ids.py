"""Work ids and lease tokens."""

import os

PREFIX = "wk_"

_DIGITS = "0123456789abcdefghjkmnpqrstvwxyz"  # no i, l, o or u, which are misread
_PAIRS = [high + low for high in _DIGITS for low in _DIGITS]
_last = 0


def new_work_id(now: float) -> str:
    """`wk_`, then the time to the microsecond and 30 random bits, in base 32."""
    global _last
    micros = int(now * 1_000_000)
    # Ids made in one instant, as in a batch, still sort in the order of their making.
    micros = _last = _last + 1 if 0 <= _last - micros < 1_000_000 else micros
    number = micros << 30 | int.from_bytes(os.urandom(4)) >> 2
    return PREFIX + "".join([_PAIRS[number >> shift & 1023] for shift in range(80, -10, -10)])[1:]


def new_token() -> str:
    return os.urandom(16).hex()
