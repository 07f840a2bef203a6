"""Parses and checks a plan, a list of new steps, or a validator.

All faults are reported together, so that a planner can fix them in one attempt.
"""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.tables import entries
from worklane.model.output.text import quoted, suggestion
from worklane.plans.format.cycles import cycles
from worklane.plans.format.extraction import JsonObject, decoded, extract
from worklane.plans.format.specs import Criterion, PlanSpec, StepSpec, Validator, ValidatorType

T = TypeVar("T")

MAX_STEPS = 1000
MAX_CRITERIA = 100
MAX_ID_CHARS = 200

_MAX_FAULTS = 1000
_FAULTS_IN_MESSAGE = 100
_NEEDS_TARGET = {
    ValidatorType.FILE_CHANGED: "a path or a pattern",
    ValidatorType.ARTIFACT_EXISTS: "a path",
    ValidatorType.COMMAND_PASS: "a command",
}


class InvalidPlan(InvalidInput):
    """A plan, or a part of one, was refused. `faults` lists everything that is wrong with it."""

    def __init__(self, faults: Iterable[str]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        shown = "; ".join(self.faults[:_FAULTS_IN_MESSAGE])
        more = len(self.faults) - _FAULTS_IN_MESSAGE
        shown += f"; and {more} more" if more > 0 else ""
        return shown if len(self.faults) == 1 else f"{len(self.faults)} faults: {shown}"


def parse_plan(source: object) -> PlanSpec:
    """Parse a plan from a mapping, or from text or bytes that hold its JSON."""
    reader = _Reader()
    table = _load(source, "the plan", "steps", lambda value: _has_key(value, "steps"))
    return reader.result(reader.plan(table))


def parse_steps(
    source: object,
    existing: Mapping[str, Iterable[str]] | None = None,
    replacing: str | None = None,
) -> tuple[StepSpec, ...]:
    """Parse new steps for an existing plan, given as a list or as `{steps}`.

    `existing` maps the plan's step ids to their dependencies. Steps that depend on `replacing` will
    also depend on the new steps, so a new step that depends on one of them forms a cycle.
    """

    def fits(value: object) -> bool:
        listed = isinstance(value, list) and any(_has_key(step, "id") for step in value)
        return listed or _has_key(value, "steps")

    reader = _Reader()
    steps = _load(source, "the list of steps", "id", fits)
    if isinstance(steps, Mapping):
        wrapper = _has_key(steps, "steps") and reader.fields(steps, "the list of steps", "steps")
        steps = wrapper.get("steps") if wrapper else [steps]
    return reader.result(reader.steps(steps, existing or {}, replacing))


def parse_validator(source: object) -> Validator:
    """Parse a validator from a mapping, its JSON, or the bare name of a type."""
    reader = _Reader()
    if not (isinstance(source, str) and re.fullmatch(r"[\w -]+", source.strip())):
        source = _load(source, "the validator", "type", lambda value: _has_key(value, "type"))
    return reader.result(reader.validator(source, "validator"))


def check_target(target: str, what: str) -> str:
    """Refuse a target that a tool would read as an option, or as a path outside the workspace."""
    if target.startswith(("-", "@")):  # pytest and compilers read options from an @file
        raise InvalidInput(f"{what} {quoted(target)} reads as an option: put ./ before a path")
    if target.startswith(("/", "~")) or ".." in target.partition("::")[0].split("/"):
        raise InvalidInput(f"{what} {quoted(target)} leaves the workspace: write a path inside it")
    return target


def _load(source: object, what: str, key: str, fits: Callable[[Any], bool]) -> object:
    if isinstance(source, Validator | PlanSpec):
        return source.to_json()
    if not isinstance(source, str | bytes):
        return source
    try:
        return extract(decoded(source, what), what, key, fits)
    except InvalidInput as error:
        raise InvalidPlan([str(error)]) from None
    except RecursionError:
        raise InvalidPlan([f"{what} is nested too deep"]) from None


def _normalized(word: object) -> str:
    return re.sub(r"[\s_-]", "", str(word)).lower()


def _has_key(table: object, key: str) -> bool:
    return isinstance(table, Mapping) and key in map(_normalized, table)


def _text(value: object, what: str, most: int = values.MAX_TEXT_CHARS) -> str:
    if value is None:
        raise InvalidInput(f"{what} is missing")
    if not isinstance(value, str) or not value.strip():
        raise InvalidInput(f"{what} must be text, not {quoted(value)}")
    if len(value) > most:
        raise InvalidInput(f"{what} is over the limit of {most} characters")
    if values.prose(value) != value:
        raise InvalidInput(f"{what} holds a NUL or is not valid Unicode")
    return value.strip()


def _name(value: object, what: str) -> str:
    is_number = type(value) is float or (type(value) is int and abs(value) < 10**100)
    return _text(str(value) if is_number else value, what, MAX_ID_CHARS)


def _type(value: object, what: str) -> ValidatorType:
    written = _text(value, what)
    known = next(
        (kind for kind in ValidatorType if _normalized(kind) == _normalized(written)), None
    )
    return known or ValidatorType.parse(written, what)


def _target(value: object, what: str, kind: ValidatorType) -> str | None:
    if value is None or (isinstance(value, str) and not value.strip()):
        if kind in _NEEDS_TARGET:
            raise InvalidInput(f"{what} is missing: {kind} needs {_NEEDS_TARGET[kind]}")
        return None
    text = _text(value, what)
    is_free_text = kind in (ValidatorType.COMMAND_PASS, ValidatorType.ORCHESTRATOR_APPROVAL)
    return text if is_free_text else check_target(text, what)


def _exit_code(value: object, what: str) -> int:
    is_digits = isinstance(value, str) and re.fullmatch("[0-9]{1,3}", value)
    return values.integer(int(str(value)) if is_digits else value, what, most=255)


def _resolve_ids(ids: Collection[str], written: Iterable[str]) -> dict[str, str]:
    """Map each written name to the same id, or else to the only id that differs just in case."""
    folded: dict[str, str | None] = {}
    for id in ids:
        folded[id.casefold()] = None if id.casefold() in folded else id
    meant = {name: name if name in ids else folded.get(name.casefold()) for name in written}
    return {name: id for name, id in meant.items() if id}


class _Faults(list[str]):
    """Ends the reading at the limit. Listing the faults of a huge plan takes seconds."""

    def append(self, fault: str) -> None:
        if len(self) >= _MAX_FAULTS:
            raise InvalidPlan([*self, f"only the first {_MAX_FAULTS} faults are listed"])
        super().append(fault)


class _Reader:
    """Collects faults as it reads, and does not stop at one. An unreadable part becomes None."""

    def __init__(self) -> None:
        self.faults = _Faults()

    def result(self, value: T | None) -> T:
        if self.faults or value is None:
            raise InvalidPlan(self.faults)
        return value

    def read(self, reader: Callable[..., T], value: object, what: str, *more: object) -> T | None:
        try:
            return reader(value, what, *more)
        except InvalidInput as error:
            self.faults.append(str(error))
        except RecursionError:
            self.faults.append(f"{what} is nested too deep")
        return None

    def fields(self, value: object, where: str, *keys: str) -> dict[str, Any] | None:
        if (table := self.read(entries, value, where)) is None:
            return None
        known, found = {_normalized(key): key for key in keys}, {}
        for written, item in table.pairs if isinstance(table, JsonObject) else table.items():
            if (key := known.get(_normalized(written))) in found:
                self.faults.append(f"{where} has {key} twice: remove one")
            elif key:
                found[key] = item
            elif _normalized(written) != "workdir":
                advice = suggestion(str(written), keys) if keys else "remove it"
                self.faults.append(f"{where} has an unknown key {quoted(written)}: {advice}")
            elif item:
                self.faults.append(f"{where} cannot set work_dir: validators run in the workspace")
        return found

    def items(self, value: object, where: str, most: int) -> Sequence[Any]:
        if not isinstance(value, list | tuple | None):
            self.faults.append(f"{where} must be a list, not {type(value).__name__}")
            return ()
        if value and len(value) > most:
            self.faults.append(f"{where} holds {len(value)}, and the limit leaves room for {most}")
        return value or ()

    def plan(self, value: object) -> PlanSpec | None:
        table = self.fields(value, "the plan", "goal", "steps", "acceptance_criteria")
        if table is None:
            return None
        goal = self.read(_text, table.get("goal"), "goal")
        steps = self.steps(table.get("steps"), {}, None)
        listed = self.items(table.get("acceptance_criteria"), "acceptance_criteria", MAX_CRITERIA)
        criteria = [self.criterion(c, f"acceptance_criteria[{n}]") for n, c in enumerate(listed)]
        return PlanSpec(goal, steps, tuple(filter(None, criteria))) if goal else None

    def criterion(self, value: object, where: str) -> Criterion | None:
        if (table := self.fields(value, where, "description", "validator")) is None:
            return None
        description = self.read(_text, table.get("description"), f"{where}.description")
        validator = self.validator(table.get("validator"), f"{where}.validator")
        if validator and validator.type is ValidatorType.ORCHESTRATOR_APPROVAL:
            self.faults.append(f"{where} cannot be an orchestrator_approval: make it the last step")
        return Criterion(description, validator) if description and validator else None

    def steps(
        self, value: object, existing: Mapping[str, Iterable[str]], replacing: str | None
    ) -> tuple[StepSpec, ...]:
        if value is None or value in ([], ()):
            self.faults.append("steps is missing or empty: give at least one step")
        steps, wanted = [], []
        graph = {id: list(needs) for id, needs in existing.items()}
        for index, item in enumerate(self.items(value, "steps", MAX_STEPS - len(existing))):
            where = f"steps[{index}]"
            item = item.to_json() if isinstance(item, StepSpec) else item
            table = self.fields(item, where, "id", "goal", "owner_agent", "validator", "depends_on")
            if table is None:
                continue
            if (id := self.read(_name, table.get("id"), f"{where}.id")) in graph:
                self.faults.append(f"{where}.id {quoted(id)} is a duplicate: choose another")
            goal = self.read(_text, table.get("goal"), f"{where}.goal")
            owner = self.read(_name, table.get("owner_agent"), f"{where}.owner_agent")
            validator = self.validator(table.get("validator"), f"{where}.validator")
            needs = self.dependencies(table.get("depends_on"), f"{where}.depends_on")
            wanted += [(where, need) for need in needs]
            if id:
                graph.setdefault(id, []).extend(needs)
            if id and goal and owner and validator:
                steps.append(StepSpec(id, goal, owner, validator, needs))

        meant = _resolve_ids(graph, (need for _, need in wanted))
        graph = {id: [meant.get(need, need) for need in needs] for id, needs in graph.items()}
        for where, need in wanted:
            if need not in meant:
                self.faults.append(f"{where}.depends_on names an unknown step, {quoted(need)}")
        added = [id for id in graph if id not in existing]
        for id in existing:
            if replacing in graph[id]:
                graph[id] += added
        self.faults += [f"depends_on forms a cycle: {cycle}" for cycle in cycles(graph)]
        return tuple(
            replace(s, depends_on=tuple(dict.fromkeys(meant.get(id, id) for id in s.depends_on)))
            for s in steps
        )

    def dependencies(self, value: object, where: str) -> tuple[str, ...]:
        if value is None or value == "":
            return ()
        listed = value if isinstance(value, list | tuple) else [value]
        ids = [self.read(_name, id, f"{where}[{n}]") for n, id in enumerate(listed)]
        return tuple(dict.fromkeys(filter(None, ids)))

    def validator(self, value: object, where: str) -> Validator | None:
        if value is None:
            self.faults.append(f"{where} is missing")
            return None
        given = {"type": value} if isinstance(value, str) else value
        if (table := self.fields(given, where, "type", "target", "params")) is None:
            return None
        if (kind := self.read(_type, table.get("type"), f"{where}.type")) is None:
            return None
        target = self.read(_target, table.get("target"), f"{where}.target", kind)
        keys = ["expected_exit_code"] if kind is ValidatorType.COMMAND_PASS else []
        params = self.fields(table.get("params") or {}, f"{where}.params", *keys) or {}
        codes = {
            key: self.read(_exit_code, code, f"{where}.params.{key}")
            for key, code in params.items()
            if code is not None
        }
        return Validator(kind, target, codes)
