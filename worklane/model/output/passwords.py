"""Finds the password in a URL or a connection string, so that no message repeats it.

The text is often malformed, so nobody can tell where the password ends. All that follows its start
is hidden. `redaction.py` is for data that is kept, and hides as little as it can.
"""

import re

HIDDEN = "[redacted]"

_MAX_CHARS = 8192  # bounds the search, and is twice the length of the longest path

# Each matches what comes just before a password.
_BEFORE = (
    # password=, sslpassword=, Pwd=, "password": and libpq's other secrets
    r"""(?:password|passwd|pwd|client_secret|scram_\w{6}_key|[;&?]pass)(?:\s*=|['"]\s*:|:\s)""",
    # scheme://user:password@host, but not scheme://host:5432/db?user=me@example.com
    r":[/\\]{1,9}[^:/\\\s\[]*:(?!\d*(?:[/,][^?@]*)?\?\w+=)(?=.*@)",
    # scheme://user:password, with the host left out
    r"""://[^:/\s\[]*:(?!\d*(?:[/?,#\s'")]|$))""",
    # user:password@host/db, but not a time, a port or a name such as email:me@example.com
    r"""(?:(?<![^\s'"(=])|//)[\w.@+-]+:(?![/\\\s]|\d\d[:@]|\d+[/,?])(?=.*@[\w.-]*(?:[/(\[]|:\d))""",
    # host:port:database:user:password, which is a line of ~/.pgpass
    r"""(?<![^\s'"(=])[\w.*-]+:(?:\d{4,5}|\*):[\w.*-]+:[a-z_*][\w.@-]*:(?![0-9a-f]{0,4}:)""",
)


def has_password(text: str) -> bool:
    return _start(text) is not None


def without_password(shown: str) -> str:
    """Cut a `repr` or a message where a password starts. A closing quote or bracket stays."""
    start = _start(shown)
    if start is None:
        return shown[:_MAX_CHARS]
    return shown[:start] + HIDDEN + (shown[-1] if shown[-1] in "'\")]}" else "")


def _start(text: str) -> int | None:
    if ":" not in text and "=" not in text:
        return None  # most text, so a hook need not compile the pattern
    found = re.search("|".join(_BEFORE), text[:_MAX_CHARS], re.IGNORECASE | re.DOTALL)
    return found.end() if found else None
