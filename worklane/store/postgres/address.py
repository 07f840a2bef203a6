"""Parses a `postgresql://` URL, and keeps its password out of every message."""

import os
import re
from dataclasses import dataclass, field
from urllib.parse import unquote

import psycopg
from psycopg import pq
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from worklane.model.errors import InvalidInput
from worklane.model.input.locations import postgres_url
from worklane.model.output.passwords import has_password

DEFAULT_SCHEMA = "worklane"

# With libpq's own defaults, a server that vanishes is noticed only after hours.
_DEFAULTS = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "25000",
    "fallback_application_name": "worklane",
}
_SHOWN = ("user", "host", "port", "dbname", "hostaddr", "service")
_FREE_TEXT = ("password", "sslpassword", "oauth_client_secret", "options")


@dataclass(frozen=True)
class Address:
    schema: str
    options: dict[str, str] = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> "Address":
        base, _, query = url.partition("://")[2].partition("?")
        # Refuse a password with an unescaped @, / or ?. libpq would take the rest of it for the
        # host, and quote that in its errors.
        if "@" in re.sub("^[^@/]*@", "", base) or (
            "@" in query and "@" not in base and re.match(r"[^/]*:(?![0-9]+(/|$))", base)
        ):
            raise _unreadable()
        pairs = [pair for pair in query.split("&") if pair]
        schemas = [unquote(pair[7:]) for pair in pairs if pair.startswith("schema=")]
        rest = "&".join(pair for pair in pairs if not pair.startswith("schema="))
        if any(pair.lower().startswith("currentschema=") for pair in pairs):
            raise InvalidInput("the ledger's address cannot have currentSchema: write schema")
        try:
            given = conninfo_to_dict(f"postgresql://{base}?{rest}")
        except (psycopg.Error, UnicodeError):
            raise _unreadable() from None  # psycopg's message quotes the URL
        schema = schemas[-1] if schemas else DEFAULT_SCHEMA
        if not 0 < len(schema.encode()) <= 63 or "\0" in schema:
            raise InvalidInput("the schema's name must be from 1 to 63 bytes long")
        options = {name: str(value) for name, value in given.items()}
        if _has_stray_password({**options, "schema": schema}):
            raise _unreadable()
        if _may_land_on_standby(options):
            options["target_session_attrs"] = "read-write"
        return cls(schema, {**_DEFAULTS, **options, "client_encoding": "UTF8"})

    def __str__(self) -> str:
        """A URL that names the same ledger, with no password."""
        shown = {name: self.options[name] for name in _SHOWN if name in self.options}
        return postgres_url({**shown, "schema": self.schema})

    @property
    def quoted_schema(self) -> str:
        return '"' + self.schema.replace('"', '""') + '"'


def _has_stray_password(options: dict[str, str]) -> bool:
    """Whether a wrong separator has put the password in a value that errors would quote."""
    if not re.fullmatch(r"[0-9,+\s]*", options.get("port", "")):
        return True  # USER:PASSWORD, with no @HOST after it
    if any(re.match("[^/@]+@", host) for host in options.get("host", "").split(",")):
        return True
    return any(
        has_password(value) and (name in _SHOWN or "=" in value)
        for name, value in options.items()
        if name not in _FREE_TEXT
    )


def _may_land_on_standby(options: dict[str, str]) -> bool:
    """Whether there are several hosts, and the user has not said which kind to choose."""
    if "target_session_attrs" in options or os.environ.get("PGTARGETSESSIONATTRS"):
        return False
    found = _with_environment(options)
    several = "," in found.get("host", "") + found.get("hostaddr", "")
    return several and found.get("target_session_attrs", "any") == "any"


def _with_environment(options: dict[str, str]) -> dict[str, str]:
    """Return the options as libpq completes them, from its variables and its service files.

    libpq does this only for a connection. The wrong `sslmode` makes that one fail before it opens a
    socket, and the password keeps it from reading ~/.pgpass.
    """
    conninfo = make_conninfo("", **{**options, "sslmode": "wrong", "password": "unused"})
    unopened = pq.PGconn.connect_start(conninfo.encode())
    try:
        return {o.keyword.decode(): os.fsdecode(o.val) for o in unopened.info if o.val}
    finally:
        unopened.finish()


def _unreadable() -> InvalidInput:
    return InvalidInput(
        "the ledger's address cannot be read: write postgresql://USER:PASSWORD@HOST:PORT/DATABASE, "
        "with only libpq's parameters and schema, and percent-encode any @ / ? or % in the password"
    )
