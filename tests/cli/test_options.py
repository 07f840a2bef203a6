import json
import subprocess

import pytest

from tests.support.processes import WORKLANE

pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)

JSON_OPTIONS = [
    "submit --payload",
    "run --payload",
    "close-out wk_1 --status done --result",
    "reply ref --value",
    "resolve wk_1 step --happened --value",
    "plan propose wk_1 step --result ok --evidence",
]


def refusal(cli, line, value, stdin=b""):
    outcome = cli(*line.split(), value, *["true"] * line.startswith("run"), stdin=stdin)
    assert outcome.status == 2
    return outcome.err


@pytest.mark.parametrize("line", JSON_OPTIONS)
def test_a_syntax_error_has_its_line_and_column(cli, tmp_path, line):
    text = '{\n  "a": 1,\n  "b": 2\n  "c": 3\n}\n'
    for encoding, ending in (("utf-8", "\n"), ("utf-16", "\r\n"), ("utf-8-sig", "\r")):
        (file := tmp_path / "order.json").write_bytes(text.replace("\n", ending).encode(encoding))
        said = refusal(cli, line, f"@{file}")
        assert "order.json is not JSON: Expecting ',' delimiter at line 4, column 3" in said
    assert "from stdin is not JSON" in refusal(cli, line, "-", text.encode())


@pytest.mark.parametrize("line", JSON_OPTIONS)
def test_a_file_name_gets_a_hint_of_the_at_sign(cli, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my order").write_text("{}")
    flag = line.split()[-1]
    assert refusal(cli, line, "file.JSON").endswith(f"write {flag} @file.JSON\n")
    assert refusal(cli, line, "my order").endswith(f"write {flag} '@my order'\n")


@pytest.mark.parametrize(
    ("value", "says"),
    [
        ("yes", "write text in double quotes"),
        ("x" * 5000, "write text in double quotes"),
        ("True", "; write true"),
        ("None", "; write null"),
        ("{\u201ca\u201d: 1}", "LEFT DOUBLE QUOTATION MARK at line 1, column 2"),
        ('{"a":\u00a01}', "NO-BREAK SPACE"),
        ("-", "from stdin is empty"),
        ("9" * 5000, "a number over the limit of 4300 digits"),
    ],
    ids=range(8),
)
def test_other_mistakes_in_json_are_named(cli, value, says):
    assert says in refusal(cli, "submit --payload", value)


def test_json_that_is_also_a_file_name_is_json(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "7").write_text("{}")
    assert cli("submit", "--json", "--payload", "7").json["payload"] == 7


def test_stray_spaces_give_one_warning_that_follows_the_json_option(cli):
    line = [*WORKLANE, "run", "--json", "--task", " refund ", "--owner", "me ", "true"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    *warnings, item = map(json.loads, done.stderr.splitlines())
    assert sorted(entry["warning"].split()[0] for entry in warnings) == ["owner", "task"]
    assert item["task"] == " refund "


@pytest.mark.parametrize("flag", ["--new-steps", "--new-validator"])
def test_a_file_name_for_a_plan_policy_gets_the_same_hint(cli, flag):
    said = refusal(cli, f"plan policy wk_1 step retry --reason why {flag}", "new.json")
    assert said.endswith(f"write {flag} @new.json\n")
