"""The reader of a ledger's location, checked against libpq's own parser."""

import time
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from worklane import InvalidInput, Settings
from worklane.adapters import spool
from worklane.model.output.text import quoted

URL = "postgresql://me:s3cret@127.0.0.1:5433/app?schema=agents"
KEYWORDS = "host=127.0.0.1 port=5433 dbname=app user=me password=s3cret schema=agents"

REFUSED = [
    f"DATABASE_URL={URL}",
    f'export DATABASE_URL="{URL}"',
    f"psql '{URL}'",
    f'"{URL}',
    f"./{URL}",
    f"--db={URL}",
    "postgres:/me:s3cret@127.0.0.1/app",
    "postgresql:\\\\me:s3cret@127.0.0.1\\app",
    "postgresql//me:s3cret@127.0.0.1/app",
    "postgresql:me:s3cret@127.0.0.1/app",
    "://me:s3cret@127.0.0.1/app",
    "//me:s3cret@127.0.0.1/app",
    "/srv/postgresql:/me:s3cret@127.0.0.1/app",
    "me:s3cret@127.0.0.1/app",
    "me:s3cret@127.0.0.1:5432/app.db",
    "me:s3cret@tcp(127.0.0.1:3306)/app",
    "me:a s3cret@127.0.0.1/app",
    "1234:s3cret@127.0.0.1/app",
    "127.0.0.1/app?user=me&password=s3cret",
    "127.0.0.1:5432:app:me:s3cret",
    "Host=127.0.0.1;Username=me;Password=s3cret",
    "host=127.0.0.1;password=s3cret",
    "host=127.0.0.1, password=s3cret",
    "HOST=127.0.0.1 PASSWORD=s3cret",
    "host=127.0.0.1 password='s3cret",
    "host=127.0.0.1 password=my s3cret",
    "/srv/host=127.0.0.1 password=s3cret",
    "password=s3cret",
    "sslpassword=s3cret",
    "PGPASSWORD=s3cret psql -h 127.0.0.1",
    "Driver={PostgreSQL};Server=127.0.0.1;Uid=me;Pwd=s3cret;",
    "pgsql:host=127.0.0.1;dbname=app;password=s3cret",
    '{"host": "127.0.0.1", "password": "s3cret"}',
    "mysql://me:s3cret@127.0.0.1/app",
    " mongodb+srv://me:s3cret@127.0.0.1/app",
    "cockroach-db://me:s3cret@127.0.0.1/app",
    "redis://:s3cret@127.0.0.1",
    "jdbc:sqlserver://127.0.0.1;password=s3cret",
]
REFUSED_TOO = [
    "me:s3cret@127.0.0.1",
    "jdbc:oracle:thin:me/s3cret@127.0.0.1:1521:app",
    "postgres:/app",
    "jdbc:postgresql:app",
    "localhost:5432/app",
    "me@localhost:5432/app",
    "Host=127.0.0.1;Database=app",
    "Data Source=work.db",
    "sqlite:///work.db",
    "sqlite:work.db",
    "file:///srv/work.db",
    "''",
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def read(location):
    return Settings().ledger_location(location)


@pytest.mark.parametrize(
    "typed",
    [
        *(
            f"{a}{URL}{b}"
            for a, b in ("  ", "''", '""', "``", "<>", "\u201c\u201d", "\u2018\u2019")
        ),
        f"{URL}\r\n",
        f"\ufeff{URL}\u00a0",
        f" \"'{URL}'\"\n",
        f"jdbc:{URL}",
        *(URL.replace("postgresql", s) for s in ("postgres", "PostgreSQL", "postgresql+psycopg")),
    ],
)
def test_a_url_is_read_as_people_paste_it(typed):
    assert read(typed) == URL


@pytest.mark.parametrize("typed", [KEYWORDS, f'"{KEYWORDS}"\n', KEYWORDS.replace("=", " = ")])
def test_keywords_name_the_same_ledger_and_spool_as_their_url(typed):
    assert read(typed) == "postgresql://me@127.0.0.1:5433/app?password=s3cret&schema=agents"
    assert spool.folder_for(read(typed)) == spool.folder_for(URL)


@pytest.mark.parametrize(
    "typed",
    [
        "dbname=app",
        "service=prod",
        "host=/run/postgresql",
        "host=/run/postgresql port=5433 dbname=app",
        "host=::1,127.0.0.1 port=1,2",
        "hostaddr=127.0.0.1,127.0.0.2 port=1,2",
        "host=a\tdbname='my app'\npassword=a\\ b",
        "host=a password='' options='-c jit=off'",
    ],
)
def test_keywords_mean_what_they_mean_to_libpq(typed):
    assert conninfo_to_dict(read(typed)) == conninfo_to_dict(typed)


@given(st.text(st.sampled_from("a1 '\"\\@:/?#&=%+;,é\n"), min_size=1))
def test_any_password_in_keywords_reaches_libpq_unchanged(password):
    typed = make_conninfo(host="127.0.0.1", user="me", password=password)
    assert conninfo_to_dict(read(typed))["password"] == password


def test_the_spool_of_a_url_keeps_its_name(folder):
    assert spool.folder_for(read(URL)) == f"{folder}/state/worklane/spool-d073a2dd"


@pytest.mark.parametrize("typed", [*REFUSED, *REFUSED_TOO, Path(URL), Path("postgresql:///app")])
def test_an_address_that_cannot_be_read_is_refused_and_not_repeated(typed):
    with pytest.raises(InvalidInput, match=r"^the ledger's path") as raised:
        read(typed)
    assert "s3cret" not in str(raised.value)


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ("sqlite:///work.db", "only the file's path"),
        ("mysql://127.0.0.1/app", "cannot be at mysql://"),
        (f"DATABASE_URL={URL}", "other text before its URL"),
        (Path(URL), "a str, not a Path"),
    ],
)
def test_a_refusal_names_its_cause(typed, says):
    with pytest.raises(InvalidInput, match=says):
        read(typed)


@pytest.mark.parametrize(
    "name",
    [
        "work",
        "my work.db",
        " work.db",
        "it's.db",
        "postgres",
        "postgresql/work.db",
        "passwords.db",
        "password-reset/work.db",
        "a=b.db",
        "env=prod",
        "dbname=app.db",
        "host=web1/work.db",
        "user=alice/day=2026-01-01/work.db",
        "me@example.com/work.db",
        "team:ops@2026.db",
        "run:2026/work.db",
        "2026-01-01T10:00:00+01:00",
        "10:30@home",
        "nightly:2026",
        "backup-2026-01-01T10:30@utc",
        "./host=a dbname=b",
        "./me:too@home/work",
        "mnt/sftp:host=nas,user=me/work.db",
        "C:\\work\\work.db",
        "file:work.db",
        "what?.db",
    ],
)
def test_an_ordinary_name_is_a_file(name, folder):
    assert read(name) == read(Path(name).absolute()) == str(folder / name)


@pytest.mark.parametrize("typed", ["work.db\n", "work.db\r", '"work.db"', "\u201cwork.db\u201d"])
def test_a_path_loses_its_quotes_and_its_line_end(typed, folder):
    assert read(typed) == str(folder / "work.db")


@pytest.mark.parametrize("ending", ["", "-spool"])
@pytest.mark.parametrize("name", ["dbname=app", "'work.db'", "work.db\r", "sqlite:work.db"])
def test_a_ledger_or_spool_that_has_an_odd_name_is_still_found(name, ending, folder):
    (folder / f"{name}{ending}").touch()
    assert read(name) == str(folder / name)


@pytest.mark.parametrize("ending", ["", "-spool"])
@pytest.mark.parametrize("typed", [KEYWORDS, f" {URL}"])
def test_a_ledger_named_after_a_password_is_neither_used_nor_left_behind(typed, ending):
    Path(f"{typed}{ending}").mkdir(parents=True)
    with pytest.raises(InvalidInput, match="rename that") as raised:
        read(typed)
    assert "s3cret" not in str(raised.value)


@pytest.mark.parametrize("typed", [URL, KEYWORDS])
@pytest.mark.parametrize(
    "table",
    [
        lambda value: {"spool": {"dir": value}},
        lambda value: {"monitor": {"pointer": value}},
        lambda value: {"retention": {"archive_dir": value}},
        lambda value: {"zylos": {"dir": value}},
        lambda value: {"mirror": [{"db": value, "table": "t", "statuses": {"a": "done"}}]},
        lambda value: {"db": [value]},
        lambda value: {"db": f"{value}\0"},
        lambda value: {"db": {"password": "s3cret"}},
        lambda value: {"storage": value},
    ],
)
def test_an_address_in_the_wrong_setting_is_refused_and_not_repeated(table, typed):
    with pytest.raises(InvalidInput) as raised:
        Settings.from_table(table(typed))
    assert "s3cret" not in str(raised.value)


@pytest.mark.parametrize(
    "typed",
    [
        *REFUSED,
        "postgresql://me:s3cret/app",
        "postgresql://me:12/s3cret@127.0.0.1/app",
        "postgresql://me:a s3cret@127.0.0.1/app",
        "postgresql://me@work:s3cret@127.0.0.1/app",
        f"postgresql://me:{'s3cret' * 5000}@127.0.0.1/app",
    ],
    ids=lambda typed: typed[:60],
)
def test_a_quoted_value_loses_its_password(typed):
    assert "s3cret" not in quoted(typed)


@pytest.mark.parametrize(
    "value",
    [
        "email:me@example.com",
        "password",
        "postgresql://me@[::1]:5432,127.0.0.1:5433/app",
        "postgresql://127.0.0.1:5432/app?user=me@example.com",
        "2001:4860:ab:cd:0:0:0:1",
    ],
)
def test_a_quoted_value_with_no_password_is_whole(value):
    assert quoted(value) == repr(value)


@pytest.mark.parametrize("piece", ["a", "a:", ":/a:", " a:", "a=b ", "host=", "\\", "'", "mysql+"])
def test_a_huge_location_takes_little_time(piece):
    started = time.process_time()
    for text in f"{piece * 100_000}:", f"host={piece * 100_000}=":
        with suppress(InvalidInput):
            read(text)
        quoted(text)
    assert time.process_time() - started < 10
