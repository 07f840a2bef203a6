"""What can be checked without running an example: its syntax, commands and messages."""

import ast
import io
import json
import re
import subprocess
import tomllib
from contextlib import redirect_stdout
from functools import cache

import pytest

from tests.docs.pages import PAGES, ROOT, blocks, name, prose
from worklane import Settings
from worklane.cli import app

# A line of shell, up to where the next command, a comment or a program's own arguments begin.
COMMAND_LINE = re.compile(r"(?:^|[(;|&] ?|=\S+ )worklane +(.*?)(?= -- | [|#]|[;)]|$)", re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_block_is_valid_in_its_language(page, tmp_path):
    assert "```" not in prose(page) and not re.search("(?m)^ *<!--", prose(page))
    for block in blocks(page):
        match block.language:
            case "sh":
                subprocess.run(["bash", "-n", "-c", block.code], check=True)
            case "python":
                ast.parse(block.code)
            case "toml":
                Settings.from_table(tomllib.loads(block.code), tmp_path)
            case "json":
                json.loads("[{}]".format(block.code.replace("}\n{", "},{")))  # or JSON Lines
            case other:
                assert other in ("sql", "output", "text", "mermaid", "nginx", "promql")


@cache
def help_of(*command):
    with redirect_stdout(io.StringIO()) as shown:
        assert app.main([*command, "--help"]) == 0, f"there is no `worklane {' '.join(command)}`"
    return shown.getvalue().partition("Examples:")[0]


def unknown_flags(line):
    command = []
    for word in line.split():
        if not (re.fullmatch("[a-z][a-z-]*", word) and "\nCommands:" in help_of(*command)):
            break
        command.append(word)
    known = re.findall("--[a-z-]+", help_of(*command))
    return [flag for flag in re.findall("--[a-z-]+", line) if flag not in known]


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_command_line_names_real_commands_and_flags(page):
    code = [block.code.replace("\\\n", "") for block in blocks(page) if block.language == "sh"]
    code += re.findall("`([^`]+)`", prose(page).replace("\n", " "))
    lines = COMMAND_LINE.findall("\n".join(code))
    assert [line for line in lines if unknown_flags(line)] == []


def test_the_tables_of_commands_name_real_flags():
    tables = prose(ROOT / "docs/reference/cli.md").partition("## Commands")[2].split("\n## ")[0]
    lines = re.findall(r"(?m)^\| `(.+?)`", tables)
    assert lines and [line for line in lines if unknown_flags(line)] == []


def test_a_wrong_command_line_is_found():
    [line] = COMMAND_LINE.findall("id=$(worklane plan show x --verbose --json | jq --tab)")
    assert unknown_flags(line) == ["--verbose"]
    with pytest.raises(AssertionError):
        unknown_flags("plan destroy")


def test_the_messages_under_troubleshooting_are_the_products():
    page = ROOT / "docs/how-to/troubleshoot.md"
    messages = re.findall(r"(?m)^\| `(?!worklane )(.+?)` \|", prose(page))
    messages += [m for b in blocks(page) if b.language == "text" for m in b.code.splitlines()]
    texts = "\n".join(
        node.value
        for folder in ("worklane", "monitor", "adapters")
        for file in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    parts = [part.strip() for message in messages for part in message.split("…")]
    assert parts and [part for part in parts if part not in texts] == []
