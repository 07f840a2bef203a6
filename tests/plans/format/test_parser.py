import json
import pickle
import random

import pytest

from worklane import InvalidInput
from worklane.plans.format.parser import InvalidPlan, parse_plan, parse_steps, parse_validator


def step(id, *depends_on, **changes):
    base = {"goal": "g", "owner_agent": "coder", "validator": {"type": "test_pass"}}
    return {"id": id, "depends_on": list(depends_on), **base, **changes}


def plan(*steps):
    return {"goal": "g", "steps": list(steps)}


def faults(source, parse=parse_plan, *more):
    with pytest.raises(InvalidPlan) as refusal:
        parse(source, *more)
    return refusal.value.faults


COMMAND = {"type": "command_pass", "target": "false", "params": {"expected_exit_code": 1}}
PLAN = {
    "goal": 'Document ```json\n{"steps": []}\n``` 계속',
    "steps": [step("1"), step("2", "1", validator=COMMAND)],
    "acceptance_criteria": [{"description": "It builds", "validator": {"type": "build_pass"}}],
}
TEXT = json.dumps(PLAN, indent=2, ensure_ascii=False)


def test_a_plan_reads_back_from_its_own_json():
    spec = parse_plan(PLAN)
    assert [(s.id, s.depends_on) for s in spec.steps] == [("1", ()), ("2", ("1",))]
    assert spec.steps[1].validator.to_json() == COMMAND
    assert spec.acceptance_criteria[0].validator.type == "build_pass"
    assert parse_plan(json.dumps(spec.to_json())) == spec


WRITTEN = {
    "fenced": f"Here is {{the}} plan:\n```json\n{TEXT}\n```\nShall I [go] on?",
    "unclosed fence": f"```JSON\n{TEXT}",
    "no fence": f"Plan: {TEXT} Done.",
    "other fences": f'```go\nf({{"a", b}})\n```\n```json\n{{"a": 1}}\n```\n~~~\n{TEXT}\n~~~',
    "a sketch first": f'It has the form {{"steps": ...}}:\n```\n{TEXT}\n```',
    "repeated": f"```\n{TEXT}\n```\nAgain:\n```\n{TEXT}\n```",
    "numeric ids": TEXT.replace('"1"', "1").replace('"2"', "2"),
    "null": TEXT.replace('"depends_on": []', '"depends_on": null'),
    "case": TEXT.replace("owner_agent", "ownerAgent").replace("test_pass", "Test-Pass"),
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16 and crlf": f"```json\n{TEXT}\n```".replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("form", WRITTEN)
def test_a_plan_is_found_as_models_and_editors_write_it(form):
    assert parse_plan(WRITTEN[form]) == parse_plan(PLAN)


def test_a_draft_is_never_taken_for_the_plan():
    draft = f"```json\n{json.dumps(plan(step('a')))}\n```\nBetter:\n```json\n"
    assert "they differ" in faults(draft + TEXT)[0]
    assert "is not JSON" in faults(draft + TEXT[:-40])[0]
    assert "NO-BREAK SPACE" in faults('{"goal":\u00a0"g"}')[0]


def test_a_dependency_may_be_in_another_case_unless_that_is_ambiguous():
    assert parse_plan(plan(step("Code"), step("b", "CODE"))).steps[1].depends_on == ("Code",)
    assert "unknown step" in faults(plan(step("Code"), step("code"), step("b", "CODE")))[0]
    assert "cycle" in faults(plan(step("a", "A")))[0]


def test_broken_json_is_reported_with_its_line_and_column():
    assert "line 3, column 12" in faults('Plan:\n{"goal": "g",\n "steps": [,]}')[0]


def test_all_faults_come_together_and_name_their_places():
    broken = plan(
        step("a", "b"),
        step("b", "a", goal=None),
        step("a", validator={"type": "tests_pass"}),
        step("c", "c", "nope", validator={"type": "artifact_exists", "work_dir": "/"}),
        step("d", dependson_="a", validator={"type": "test_pass", "params": {"fast": True}}),
    )
    assert faults(broken | {"acceptance_criteria": [{"description": "d", "check": 1}]}) == (
        "steps[1].goal is missing",
        "steps[2].id 'a' is a duplicate: choose another",
        "steps[2].validator.type cannot be 'tests_pass': did you mean 'test_pass'?",
        "steps[3].validator cannot set work_dir: validators run in the workspace",
        "steps[3].validator.target is missing: artifact_exists needs a path",
        "steps[4] has depends_on twice: remove one",
        "steps[4].validator.params has an unknown key 'fast': remove it",
        "steps[3].depends_on names an unknown step, 'nope'",
        "depends_on forms a cycle: 'a' -> 'b' -> 'a'",
        "depends_on forms a cycle: 'c' -> 'c'",
        "acceptance_criteria[0] has an unknown key 'check': use one of description, validator",
        "acceptance_criteria[0].validator is missing",
    )


def test_the_error_says_every_fault_and_crosses_processes():
    assert str(pickle.loads(pickle.dumps(InvalidPlan(["one", "two"])))) == "2 faults: one; two"


def test_a_repeated_json_key_is_not_silently_dropped():
    text = '{"type": "orchestrator_approval", "type": "test_pass"}'
    assert faults(text, parse_validator) == ("validator has type twice: remove one",)


@pytest.mark.parametrize("target", ["--collect-only", "@args", "/etc", "a/../../b", "~/x"])
def test_a_target_is_no_option_and_no_way_out(target):
    [fault] = faults({"type": "test_pass", "target": target}, parse_validator)
    assert fault.startswith(f"validator.target '{target}'")


def test_a_validator_may_be_a_bare_name_or_carry_empty_fields():
    full = {"type": "test_pass", "target": "", "params": None, "work_dir": ""}
    assert parse_validator("test_pass") == parse_validator(full)
    assert parse_validator(full | {"target": "./..."}).target == "./..."


def test_a_cycle_of_ten_thousand_steps_is_reported_briefly():
    limit, cycle = faults(plan(*(step(n, (n + 1) % 10_000) for n in range(10_000))))
    assert "room for 1000" in limit
    assert cycle.endswith("'6' -> (9992 more) -> '9999' -> '0'")


def test_new_steps_are_checked_against_the_plan():
    existing = {"a": [], "b": ["a"], "c": ["b"], "d": ["c"]}
    text = f"```json\n{json.dumps([step('b1', 'a'), step('b2', 'b1')])}\n```"
    assert [s.id for s in parse_steps(text, existing, "b")] == ["b1", "b2"]
    assert faults({"steps": [step("a"), step("b1", "d")]}, parse_steps, existing, "b") == (
        "steps[0].id 'a' is a duplicate: choose another",
        "depends_on forms a cycle: 'c' -> 'b1' -> 'd' -> 'c'",
    )


JUNK = [None, True, 0, -1, 1.5, 10**400, "", " ", "\0", "\ud800", "1", [], {}, [[]], [{}], {"": 1}]


def mutated(value, rng):
    if rng.random() < 0.06:
        return rng.choice(JUNK)
    if isinstance(value, dict):
        return {key: mutated(item, rng) for key, item in value.items() if rng.random() > 0.03}
    return [mutated(item, rng) for item in value] if isinstance(value, list) else value


def test_any_input_is_read_or_refused_with_a_reason():
    rng, outcomes = random.Random(7), set()
    sources = ['{"steps":' + "[" * 100_000, '{"goal":' + "9" * 5000, '{"a":1}' * 5000, b"", 7]
    for _ in range(400):
        value = mutated(rng.choice([PLAN, PLAN["steps"], COMMAND]), rng)
        text, cut = json.dumps(value), rng.randrange(400)
        spliced = text[:cut] + rng.choice('{}[]"\\`,\n') + text[cut + rng.randrange(3) :]
        sources += [value, text, spliced, rng.randbytes(12)]
    for source in sources:
        for parse in (parse_plan, parse_steps, parse_validator):
            try:
                parse(source)
                outcomes.add((parse, True))
            except InvalidInput as error:
                assert error.faults and str(error).encode()
                outcomes.add((parse, False))
    assert len(outcomes) == 6
