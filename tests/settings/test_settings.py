import re
import subprocess
import sys
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

from worklane import InvalidInput, Settings, settings
from worklane.model.policy import Policy, RetryPolicy

FULL = """\
# Réglages
db = "data/work.db"

[defaults]
lease_ttl = "1m30s"
execution_timeout = "2d"

[defaults.retry]
jitter = "equal"
classes.quota.initial_backoff_sec = 30

[source.scheduler]
execution_timeout = "none"
retry.max_attempts = 5

[storage]
synchronous = "normal"
file_mode = "0660"

[monitor]
sweep_every = "500ms"
listen = "[::1]:9000"

[escalation]
webhook = "https://example.org/s3cret"
command = ["bin/page", "a/b"]

[owner.Agent-1]
activity_file = "agent.log"
"""
SAVED = {
    **{name: FULL.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")},
    "legacy comment": FULL.encode("cp1252"),
    "crlf": FULL.replace("\n", "\r\n").encode(),
    "cr": FULL.replace("\n", "\r").encode(),
    "capitals": FULL.replace("[monitor]", "[Monitor]").replace("equal", "EQUAL").encode(),
    "hyphens": FULL.replace("lease_ttl", "lease-ttl").encode(),
    "no-break spaces": FULL.replace(" = ", "\u00a0=\u202f").replace("\n", "\u3000\n").encode(),
    "zero widths": FULL.replace("\n", "\n\u200b").replace("[mon", "\ufeff[mo\u00adn").encode(),
    "words": FULL.replace("1m30s", "1 min 30 sec").replace('"2d"', '"P2D"').encode(),
    "clock": FULL.replace('"1m30s"', "00:01:30").encode(),
    "seconds": FULL.replace('"1m30s"', "90").encode(),
}


@pytest.fixture
def load(tmp_path):
    def write_and_load(content):
        file = tmp_path / "worklane.toml"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return Settings.load(file)

    return write_and_load


def test_no_file_and_an_empty_file_give_the_defaults(load):
    for loaded in (Settings.load(), load("")):
        assert loaded.policy("manual") == Policy(
            45, 15, 30, 60, 86400, 7200, None, None, None, 100, RetryPolicy(3, 1, 2, 300, "full")
        )
        assert (loaded.monitor.sweep_every, loaded.monitor.listen) == (1, ("127.0.0.1", 8747))
        assert (loaded.storage.synchronous, loaded.storage.file_mode) == ("full", 0o600)


def test_every_section_is_read_with_paths_from_the_files_folder(load, tmp_path):
    loaded = load(FULL)
    assert loaded.ledger_location() == str(tmp_path / "data/work.db")
    assert (loaded.storage.synchronous, loaded.storage.file_mode) == ("normal", 0o660)
    assert (loaded.monitor.sweep_every, loaded.monitor.listen) == (0.5, ("::1", 9000))
    assert loaded.escalation.command == (str(tmp_path / "bin/page"), "a/b")
    assert loaded.owner["Agent-1"].activity_file == tmp_path / "agent.log"


def test_source_overrides_only_what_it_names(load):
    control, scheduler = map(load(FULL).policy, ("control", "scheduler"))
    assert (control.execution_timeout, control.retry.max_attempts) == (2 * 86400, 3)
    assert (scheduler.execution_timeout, scheduler.retry.max_attempts) == (None, 5)
    assert (scheduler.lease_ttl, scheduler.retry.jitter) == (90, "equal")
    assert "quota" in scheduler.retry.retry_on
    assert scheduler.retry.for_class("quota").initial_backoff_sec == 30


def test_tasks_retry_an_expired_lease_unless_told_not_to(load):
    loaded = load('source.control.retry.never_retry = ["lease_expired"]')
    assert "lease_expired" in loaded.policy("manual", has_task=True).retry.retry_on
    assert "lease_expired" not in loaded.policy("manual").retry.retry_on
    assert "lease_expired" not in loaded.policy("control", has_task=True).retry.retry_on


@pytest.mark.parametrize("form", SAVED)
def test_file_reads_the_same_however_it_was_saved(form, load):
    def meaning(loaded):
        return loaded.db, loaded.monitor, loaded.owner, loaded.policy("scheduler")

    assert meaning(load(SAVED[form])) == meaning(load(FULL))


def test_file_is_the_argument_then_the_variable_then_the_xdg_one(tmp_path, monkeypatch):
    xdg, variable, argument = (tmp_path / n for n in ("config/worklane/config.toml", "v", "a"))
    xdg.parent.mkdir(parents=True)
    for file in (xdg, variable, argument):
        file.touch()
    assert Settings.load().path == xdg
    monkeypatch.setenv("WORKLANE_CONFIG", str(variable))
    assert (Settings.load().path, Settings.load(argument).path) == (variable, argument)
    variable.unlink()
    with pytest.raises(InvalidInput, match="No such file"):
        Settings.load()


def test_ledger_is_the_argument_then_the_variable_then_the_file(load, tmp_path, monkeypatch):
    assert Settings().ledger_location() == str(tmp_path / "state/worklane/ledger.db")
    loaded = load('db = "postgresql:///work"')
    assert loaded.ledger_location() == "postgresql:///work"
    monkeypatch.setenv("WORKLANE_DB", "~/variable.db")
    assert loaded.ledger_location() == str(Path.home() / "variable.db")
    assert loaded.ledger_location("argument.db") == str(Path.cwd() / "argument.db")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("[monitr]", "did you mean 'monitor'"),
        ("defaults.lease_tll = 1", "in defaults: did you mean 'lease_ttl'"),
        ("[source.schedular]", "did you mean 'scheduler'"),
        ("source.control.retry.max_attempt = 1", "source.control.retry: did you mean"),
        ('defaults.grace = "soon"', "defaults.grace cannot be 'soon'"),
        ("defaults.renew_every = 45", "shorter than lease_ttl"),
        ("monitor.sweep_every = 0", "longer than zero"),
        ("monitor.sweep_every = nan", "write a duration"),
        ("monitor.listen = 65536", "HOST:PORT"),
        ("monitor = 1", "must be a table"),
        ("storage.file_mode = 660", '"0660"'),
        ('storage.synchronous = "off"', "full, normal"),
        ('escalation.webhook = "ftp://example.org"', "http://"),
        ('escalation.webhook = "http:///hook"', "with a host"),
        ('escalation.webhook = "http://example.org:port"', "with a host"),
        ('escalation.command = "page me"', "list of arguments"),
        ('escalation.command = [""]', "list of arguments"),
        ('db = ""', "name a file"),
        ("\n[monitor", "not valid TOML"),
        (b'\ndb = "caf\xe9.db"', "line 2 is not Unicode text"),
        ("db = \u201cwork.db\u201d", 'U+201C LEFT DOUBLE QUOTATION MARK, so write a plain "'),
        ('db = "work.db\u201d\n', "U+201D RIGHT DOUBLE QUOTATION MARK"),
        ("db = 'work.db\u2019\n\n", "U+2019 RIGHT SINGLE QUOTATION MARK"),
        ('db \uff1d "work.db"', "U+FF1D FULLWIDTH EQUALS SIGN"),
        (b'db =\xa0"work.db"', "save the file as UTF-8"),
        ('```toml\ndb = "work.db"\n```', "remove the ``` lines"),
        ("retention.max_age = 30d", "text needs quotes"),
        ('retention.max_age = "6M"', "retention.max_age cannot be '6M': M is ambiguous"),
        ('retention.failed.max_age = "1M"', "M is ambiguous"),
        ('retention.max_age = "1.000 days"', "its point is ambiguous"),
        ('plans.stale_ttl = "1M"', "M is ambiguous"),
        ('zylos.recent = "1M"', "M is ambiguous"),
        pytest.param("a." * 5000 + "a = 1", "limit of 100 dotted parts", id="long key"),
        pytest.param("db = {" + '"a".' * 5000 + "a = 1}", "100 dotted parts", id="quoted key"),
        pytest.param(("a." * 50 + "a = 1\n") * 500, "20,000 dots in all", id="many keys"),
        pytest.param("#" * (2**20 + 1), "1 MiB", id="huge"),
    ],
)
def test_bad_settings_are_refused_with_the_file_and_the_cause(content, complaint, load):
    with pytest.raises(InvalidInput, match=rf"worklane\.toml: .*{re.escape(complaint)}"):
        load(content)


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_text_in_quotes_keeps_its_odd_characters_and_its_dots(quote, load):
    text = "a\u00a0#\u200b\u201cb" + "." * 200
    content = f"# it's\nescalation.command\u00a0= [{quote}{text}{quote},\u00a0'\u00a0']"
    assert load(content).escalation.command == (text, "\u00a0")


@pytest.mark.parametrize(
    "content",
    [
        "a." * 500_000 + "a = 1",
        f'retention.max_age = "{"1s" * 500_000}"',
        'é = "' + '\\"' * 500_000,
    ],
    ids=["key", "duration", "unclosed string"],
)
def test_a_huge_key_or_value_is_refused_under_a_cap_on_memory_and_time(content, tmp_path):
    (file := tmp_path / "c.toml").write_text(content, "utf-8")
    program = (
        "import resource, sys, worklane\n"
        "resource.setrlimit(resource.RLIMIT_DATA, (200 * 2**20,) * 2)\n"
        "resource.setrlimit(resource.RLIMIT_CPU, (10, 10))\n"
        "worklane.Settings.load(sys.argv[1])"
    )
    ran = subprocess.run([sys.executable, "-c", program, file], capture_output=True, check=False)
    assert b"InvalidInput" in ran.stderr.splitlines()[-1]


def test_a_capital_m_is_minutes_in_a_lease_or_a_timeout(load):
    policy = load('defaults = {lease_ttl = "5M", execution_timeout = "5M"}').policy("manual")
    assert (policy.lease_ttl, policy.execution_timeout) == (300, 300)


def test_secrets_stay_out_of_the_repr(load):
    assert "s3cret" not in repr(load(FULL.replace("data/work.db", "postgresql://u:s3cret@h/d")))


def test_reference_page_names_every_key_and_its_examples_load():
    page = (Path(__file__).parents[2] / "docs/reference/settings.md").read_text("utf-8")
    sections = [kind for name, kind in vars(settings).items() if re.fullmatch(".+Settings", name)]
    keys = {spec.name for kind in (*sections, Policy, RetryPolicy) for spec in fields(kind)}
    assert [key for key in keys - {"retry"} if f"| `{key}`" not in page] == []
    [example] = re.findall("```toml\n(.*?)```", page, re.DOTALL)
    assert Settings.from_table(tomllib.loads(example)).policy("scheduler").execution_timeout == 3600
