import io
import json

import pytest

from worklane.adapters import lines, records

OBJECTS = [
    {"source": "control", "id": 1, "command": 'a "quoted" ] } \\'},
    {"source": "control", "id": 2, "payload": {"rows": [{"source": "control", "id": 9}, []]}},
]
FORMS = {
    "indented array": json.dumps(OBJECTS, indent=2),
    "array with no indent": json.dumps(OBJECTS, indent=0),
    "array on one line": json.dumps(OBJECTS),
    "array of lines": "[" + ",\n".join(map(json.dumps, OBJECTS)) + ",\n]",
    "joined arrays": "\n".join(json.dumps([each], indent="\t") for each in OBJECTS),
    "indented objects": "\n\n".join(json.dumps(each, indent=2) for each in OBJECTS),
    "wrapped lines": "\n".join(json.dumps(each).replace(', "id', ',\n"id') for each in OBJECTS),
}


def read(data):
    data = data.encode() if isinstance(data, str) else data
    return [record for chunk, _ in records.read_records(io.BytesIO(data)) for record in chunk]


def outline(text):
    return [(record.line, record.fault or record.value["id"]) for record in read(text)]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("encoding", "ending"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_an_array_or_indented_objects_read_like_json_lines(form, encoding, ending, monkeypatch):
    data = FORMS[form].replace("\n", ending).encode(encoding)
    assert [record.value for record in read(data)] == OBJECTS
    monkeypatch.setattr(lines, "_CHUNK", 3)
    assert [record.value for record in read(data)] == OBJECTS


@pytest.mark.parametrize("text", ["", "[]", "[\n]\n"])
def test_an_empty_file_or_array_has_no_records(text):
    assert read(text) == []


@pytest.mark.parametrize(
    ("rest", "line", "says"),
    [
        ('{\n\n"id": 2\n"a": 1},\n{"id": 3}]', 6, "Expecting ',' delimiter"),
        ('{"id": 2,\n"a": "open,\n"b": 1},\n{"id": 3}]', 4, "not JSON"),
        ('{"id": 2, "rows": "a": 1},\n{"id": 3}]}]', 3, "not JSON"),
        ('"id": 2},\n{"id": 3}]', 3, "expected a JSON object"),
        ('{"id": 2,\n"a":', 4, "Expecting value"),
        ("", 1, "has no ]"),
    ],
)
def test_broken_syntax_in_an_array_is_one_fault_with_its_line(rest, line, says):
    first, (number, fault) = outline('[\n{"id": 1},\n' + rest)
    assert (first, number) == ((2, 1), line)
    assert says in fault


def test_a_refused_value_in_an_array_costs_only_itself():
    (_, fault), last = outline('[{"id": NaN},\n{"id": 2}]')
    assert ("NaN" in fault, last) == (True, (2, 2))


@pytest.mark.parametrize("first", ["{", '{"id":', '{"id": 1, "a": [', "[1]", "[INFO] started"])
def test_json_lines_with_a_broken_first_line_are_still_json_lines(first):
    assert [record.value for record in read(f'{first}\n{{"id": 2}}\nx\n{{"id": 4}}')][1:] == [
        {"id": 2},
        None,
        {"id": 4},
    ]


def test_an_object_over_the_limit_stops_the_reading_and_says_so(monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE_CHARS", 100)
    big = {"id": 2, "rows": [{"id": 9}] * 50}
    first, (_, fault) = outline(json.dumps([{"id": 1}, big, {"id": 3}], indent=1))
    assert first == (2, 1)
    assert "over the limit" in fault and fault.endswith("the rest of the file was not read")


def test_an_array_on_a_line_over_the_limit_is_told_how_to_split(monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE_CHARS", 100)
    [(_, fault)] = outline(json.dumps(OBJECTS))
    assert "jq -c" in fault


def test_a_fence_around_an_array_costs_only_its_own_lines():
    found = outline(f"```json\n{FORMS['indented array']}\n```")
    assert [type(what) for _, what in found] == [str, int, int, str]
