"""Reading and showing the URL of a ledger. Nothing here connects to a server."""

import os
import socket

import pytest

from worklane import InvalidInput
from worklane.store.postgres.address import Address

TWO_HOSTS = "postgresql://127.0.0.1:1,127.0.0.1:2/app"


@pytest.fixture(autouse=True)
def no_libpq_variables(monkeypatch):
    for name in [name for name in os.environ if name.startswith("PG")]:
        monkeypatch.delenv(name)


def wanted(url):
    return Address.parse(url).options.get("target_session_attrs")


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me@127.0.0.1:5433/app?schema=worklane",
        "postgresql:///?schema=Équipe-1",
        "postgresql://:5433/app?schema=worklane",
        "postgresql://me@one:5432,two:5433/app?schema=worklane",
        "postgresql://one,two/app?schema=worklane",
        "postgresql://one,two:5433/app?schema=worklane",
        "postgresql://[::1]/app?schema=worklane",
        "postgresql://[::1]:5432,[fe80::1%25lo]:5433,two/app?schema=worklane",
        "postgresql://%2Frun%2Fpostgresql:5433/app?schema=worklane",
        "postgresql://me%40work@one/a%2Fb%3F?schema=a%26b%20c",
        "postgresql:///?service=prod&schema=worklane",
        "postgresql:///app?port=1,2&hostaddr=127.0.0.1,127.0.0.2&schema=worklane",
    ],
)
def test_a_url_is_shown_so_that_it_can_be_pasted_back(url):
    assert str(Address.parse(url)) == url


def test_the_url_is_shown_with_a_port_for_each_host_and_no_secret():
    url = "postgresql://me:s3cret@/app?host=one,::1&port=5433&sslpassword=s3cret"
    assert str(Address.parse(url)) == "postgresql://me@one:5433,[::1]:5433/app?schema=worklane"


@pytest.mark.parametrize(
    "rest",
    [
        "me:s3cret/app",
        "me:s3cret",
        "127.0.0.1/app&password=s3cret",
        "127.0.0.1/app;password=s3cret",
        "127.0.0.1/app%20password=s3cret",
        "127.0.0.1/app?schema=a;password=s3cret",
        "127.0.0.1/app?schema=a?sslpassword=s3cret",
        "127.0.0.1/app?sslmode=require%20password%3Ds3cret",
        "127.0.0.1?password=s3cret@x",
        "password%3Ds3cret@127.0.0.1/app",
        "/app?host=me:s3cret%40127.0.0.1",
        "/?dbname=postgresql://me:s3cret%40127.0.0.1/app",
    ],
)
def test_a_password_that_would_be_taken_for_a_name_is_refused(rest):
    with pytest.raises(InvalidInput, match="cannot be read") as raised:
        Address.parse(f"postgresql://{rest}")
    assert "s3cret" not in str(raised.value)


def test_a_password_or_a_label_may_look_like_an_address():
    options = Address.parse("postgresql://me:pwd=1@one/?application_name=a:b%40c:1").options
    assert (options["password"], options["application_name"]) == ("pwd=1", "a:b@c:1")


@pytest.mark.parametrize(
    ("url", "variables", "expected"),
    [
        (TWO_HOSTS, {}, "read-write"),
        ("postgresql:///app?hostaddr=127.0.0.1,127.0.0.2", {}, "read-write"),
        ("postgresql:///app", {"PGHOST": "127.0.0.1,127.0.0.2"}, "read-write"),
        ("postgresql://127.0.0.1/app", {}, None),
        ("postgresql://127.0.0.1/app", {"PGHOST": "127.0.0.1,127.0.0.2"}, None),
        (f"{TWO_HOSTS}?target_session_attrs=any", {}, "any"),
        (TWO_HOSTS, {"PGTARGETSESSIONATTRS": "any"}, None),
        ("postgresql://?service=one", {}, None),
        ("postgresql://?service=two", {}, "read-write"),
        ("postgresql://", {"PGSERVICE": "two"}, "read-write"),
        ("postgresql://?service=standby", {}, None),
        (f"{TWO_HOSTS}?service=standby", {}, None),
        ("postgresql://?service=missing", {}, None),
    ],
)
def test_of_several_hosts_the_primary_is_chosen_unless_the_user_chose(
    url, variables, expected, tmp_path, monkeypatch
):
    two = "host=127.0.0.1,127.0.0.2"
    (tmp_path / "services").write_text(
        f"[one]\nhost=127.0.0.1\n[two]\n{two}\n[standby]\n{two}\ntarget_session_attrs=standby\n"
    )
    for name, value in {"PGSERVICEFILE": str(tmp_path / "services"), **variables}.items():
        monkeypatch.setenv(name, value)
    assert wanted(url) == expected


def test_reading_a_url_opens_no_connection():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(0.05)
        host = f"127.0.0.1:{server.getsockname()[1]}"
        assert wanted(f"postgresql://{host},{host}/app") == "read-write"
        with pytest.raises(TimeoutError):
            server.accept()
