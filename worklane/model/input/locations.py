"""Reads where a ledger is: the path of a SQLite file, or the address of a PostgreSQL database.

Any text can be a file's name, so an address that is not recognised would become a file that is
named after its password. For the same reason, no message here repeats the text.

A hook reads a location on every call, so this module cannot ask libpq, which is slow to load.
"""

import re
from collections.abc import Mapping

from worklane.model.errors import InvalidInput
from worklane.model.output.passwords import has_password

_QUOTES = "'\"`\u2018\u2019\u201a\u201c\u201d\u201e\u00ab\u00bb"
_SPACES = " \t\r\n\v\f\u00a0\u200b\u200e\u202f\u2060\ufeff"
_FILE_ENDINGS = (".db", ".db3", ".sqlite", ".sqlite3")

_POSTGRES_URL = r"(?is)(?:jdbc:)?postgres(?:ql)?(?:\+\w+)?://(.*)"
_DATABASES = r"(?:postgres(?:ql)?|pgsql|mysql|mariadb|mssql|sqlserver|oracle|mongodb|rediss?)"
# One of libpq's `keyword = value` pairs. The value is in quotes, or ends at a space.
_PAIR = r"(?s)([a-z_]+)\s*=\s*(?:'((?:\\.|[^\\'])*+)'|(?!')((?:\\.|[^\\\s])*+))\s*"
_NAMES_A_DATABASE = {"host", "hostaddr", "dbname", "service"}

# The starts of addresses that need not hold a password, and that worklane does not read.
_OTHER_ADDRESSES = (
    rf"(?:{_DATABASES}|sqlite3?|jdbc|odbc)(?:\+\w+)?:",
    r"(?:host|server|data source|database|dbname|driver|dsn|user|user id)\s*=[^/]*[;,\s][\w ]+=",
    r"data source\s*=",
)
# More of those. A file could have such a name, so its ending decides.
_BARE_ADDRESSES = (
    r"(?:[^@\s]*@)?[\w.-]+:(?!20)\d{4,5}(?:/|$)",  # host:5432/db, but not a year
    r"[a-z_][\w.@+-]*:(?!\d\d[:@]).*@",  # user:password@host, but not a time
)


def is_url(location: str) -> bool:
    return re.match(r"[A-Za-z][A-Za-z0-9+]*://", location) is not None


def read(text: str, what: str) -> str:
    """Return a `postgresql://` URL, or else a path as it was written. Refuse other addresses."""
    bare = _unwrapped(text)
    if ":" in bare or "=" in bare:
        if url := re.fullmatch(_POSTGRES_URL, bare):
            return f"postgresql://{url[1]}"
        if options := _keywords(bare):
            return postgres_url(options)
        if is_address(bare):
            raise InvalidInput(f"{what} {_advice(bare)}")
    line = text.strip("\r\n\ufeff")
    # Quotes reach us from files of variables, where no shell removes them.
    return line[1:-1] if len(line) > 1 and line[0] in _QUOTES and line[-1] in _QUOTES else line


def is_address(text: str) -> bool:
    """Whether the text names a database on a server, in a form that we can read or in another."""
    bare = _unwrapped(text)
    is_file = bare.lower().endswith(_FILE_ENDINGS)
    starts = "|".join(_OTHER_ADDRESSES if is_file else _OTHER_ADDRESSES + _BARE_ADDRESSES)
    return bool(is_never_a_path(bare) or _keywords(bare) or re.match(f"(?i){starts}", bare))


def is_never_a_path(text: str) -> bool:
    """Whether the text holds a URL or a password. A file must not be given such a name."""
    if ":" not in text and "=" not in text:
        return False
    bare = _unwrapped(text)
    # `Path` turns the // of a URL into /, and may put a folder before it.
    if re.search(rf"(?i)\w://|(?<![a-z]){_DATABASES}(?:\+\w+)?:[/\\]|\w:/[^/:]*:[^/]*@", bare):
        return True
    if re.match(r"\.{0,2}/(?!/)|~", bare):
        # This is meant as a path, so only a password among other keywords counts.
        return re.search(r"(?i)[\s;&?,](?:ssl)?(?:password|pwd)\s*=", bare) is not None
    return has_password(bare)


def postgres_url(options: Mapping[str, str]) -> str:
    """Write libpq's options as the URL that a person would write for them."""
    rest = dict(options)
    user, name = _escaped(rest.pop("user", "")), _escaped(rest.pop("dbname", ""))
    hosts, ports = rest.get("host", "").split(","), rest.get("port", "").split(",")
    if len(ports) == 1:
        ports *= len(hosts)
    servers = ""
    if len(ports) == len(hosts):  # else they stay in the query, which can hold any two lists
        servers = ",".join(map(_server, hosts, ports))
        rest = {key: value for key, value in rest.items() if key not in ("host", "port")}
    query = "&".join(f"{key}={_escaped(value)}" for key, value in rest.items())
    return f"postgresql://{user}{user and '@'}{servers}/{name}{query and '?'}{query}"


def _server(host: str, port: str) -> str:
    is_ipv6 = ":" in host and not host.startswith(("/", "@"))
    name = f"[{_escaped(host).replace('%3A', ':')}]" if is_ipv6 else _escaped(host)
    return f"{name}{port and ':'}{_escaped(port)}"


def _escaped(part: str) -> str:
    """Percent-encode only what has a meaning in a URL, so that names stay easy to read."""
    return re.sub(r"""[\x00-\x20\x7f%@:/?#&=\[\]'"]""", lambda c: f"%{ord(c[0]):02X}", part)


def _unwrapped(text: str) -> str:
    """Remove the spaces and quotes that come along when an address is pasted."""
    bare = text.strip(_SPACES)
    for _ in range(3):  # a shell, a file of variables and a word processor can each add a pair
        if len(bare) > 1 and bare[0] in f"{_QUOTES}<" and bare[-1] in f"{_QUOTES}>":
            bare = bare[1:-1].strip(_SPACES)
    return bare


def _keywords(text: str) -> dict[str, str] | None:
    """Read libpq's `host=… dbname=…`. Return None if the text is something else."""
    options, end, pair = {}, 0, re.compile(_PAIR)
    while found := pair.match(text, end):
        options[found[1]] = re.sub(r"(?s)\\(.)", r"\1", found[2] or found[3] or "")
        end = found.end()
    if end < len(text) or _NAMES_A_DATABASE.isdisjoint(options):
        return None
    if any(re.search(r"[;,&](?:[\w ]+=|$)", options.get(key, "")) for key in _NAMES_A_DATABASE):
        return None  # another driver's separators
    is_file = text.lower().endswith(_FILE_ENDINGS) or "/" in text
    if len(options) == 1 and is_file and not text.startswith("host=/"):
        return None  # such as host=web1/work.db
    return options


def _advice(text: str) -> str:
    if re.match(r"(?i)(?:jdbc:)?(?:sqlite3?|file)(?:\+\w+)?:", text):
        return "cannot be a SQLite URL: give only the file's path, such as work.db"
    if is_url(text):
        return f"cannot be at {text.partition(':')[0]}://: give a path or a postgresql:// URL"
    if re.search(r"(?i)postgres(?:ql)?(?:\+\w+)?://", text):
        return "has other text before its URL: start it with postgresql://"
    if re.search(r"(?i)postgres(?:ql)?(?:\+\w+)?:/", text):
        return "has a URL with one slash: write postgresql://, and in Python pass a str, not a Path"
    return (
        "looks like a database's address, in a form that worklane cannot read: write "
        "postgresql://USER@HOST:PORT/DATABASE, or start a file's name with ./"
    )
