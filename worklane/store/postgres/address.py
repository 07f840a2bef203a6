"""Parses a `postgresql://` URL, and keeps its password out of every message."""

import re
from dataclasses import dataclass, field
from urllib.parse import unquote

import psycopg
from psycopg.conninfo import conninfo_to_dict

from worklane.model.errors import InvalidInput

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
        try:
            given = conninfo_to_dict(f"postgresql://{base}?{rest}")
        except (psycopg.Error, UnicodeError):
            raise _unreadable() from None  # psycopg's message quotes the URL
        schema = schemas[-1] if schemas else DEFAULT_SCHEMA
        if not 0 < len(schema.encode()) <= 63 or "\0" in schema:
            raise InvalidInput("the schema's name must be from 1 to 63 bytes long")
        options = {name: str(value) for name, value in given.items()}
        return cls(schema, {**_DEFAULTS, **options, "client_encoding": "UTF8"})

    def __str__(self) -> str:
        user, host, port, name = (
            self.options.get(k, "") for k in ("user", "host", "port", "dbname")
        )
        where = f"{user}{user and '@'}{host.replace('/', '%2F')}{port and ':'}{port}"
        return f"postgresql://{where}/{name}?schema={self.schema}"

    @property
    def quoted_schema(self) -> str:
        return '"' + self.schema.replace('"', '""') + '"'


def _unreadable() -> InvalidInput:
    return InvalidInput(
        "the ledger's URL cannot be read: write postgresql://USER:PASSWORD@HOST:PORT/DATABASE, "
        "with only libpq's parameters and schema, and percent-encode any @ / ? or % in the password"
    )
