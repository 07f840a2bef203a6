"""Turns psycopg's errors into a `StorageError` that says what to do."""

import re

import psycopg

from worklane.model.errors import StorageError
from worklane.store.base import Transient
from worklane.store.postgres.address import Address

# An error while connecting has no code. These words mark the ones that a retry cannot fix.
_PERMANENT = re.compile(
    "password|authentication|does not exist|no such (database|user)|pg_hba|permission denied"
    "|invalid |unsupported startup"
)

_ADVICE = {
    "": "check the URL and the account",
    "42501": "grant this account the use of the schema, or name another with ?schema=",
    "53100": "free some disk space on the server",
    "57014": "if the query needs longer, raise storage.busy_timeout",
}


class Disconnected(Transient):
    """This connection is of no more use. A new one may work."""

    longest_pause = 0.5


def explain(error: psycopg.Error, address: Address) -> StorageError:
    text = (error.diag.message_primary or str(error)).strip().partition("\n")[0]
    code = error.sqlstate or ""
    if code.startswith("40") or code == "55P03":  # a deadlock, or a lock that was not granted
        return Transient(text)
    if code == "25006":
        return Disconnected(f"{text}, as on a standby")
    lost = isinstance(error, psycopg.OperationalError) and not code and not _PERMANENT.search(text)
    if lost or code.startswith(("08", "57P", "25P03")):
        return Disconnected(text)
    advice = _ADVICE.get(code, "run `worklane doctor`")
    return StorageError(f"cannot use {address} ({text}): {advice}")
