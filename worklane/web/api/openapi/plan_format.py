"""Describes the plan format as JSON Schema, for the OpenAPI document.

Requests are not checked against it. The plan parser checks them, and reports all faults at once.
"""

from typing import Annotated, Any

from pydantic import WithJsonSchema

from worklane.plans.format.parser import MAX_CRITERIA, MAX_ID_CHARS, MAX_STEPS
from worklane.plans.format.specs import ValidatorType

Schema = dict[str, Any]


def _object(required: Schema, **optional: Schema) -> Schema:
    return {
        "type": "object",
        "properties": required | optional,
        "required": list(required),
        "additionalProperties": False,
    }


def _array(items: Schema, max_items: int, min_items: int = 0) -> Schema:
    return {"type": "array", "items": items, "minItems": min_items, "maxItems": max_items}


def _or_text(schema: Schema) -> WithJsonSchema:
    text = {"type": "string", "description": "Text that holds the JSON, fenced or not."}
    return WithJsonSchema({"anyOf": [schema, text]})


_TEXT = {"type": "string", "minLength": 1}
_ID = {**_TEXT, "maxLength": MAX_ID_CHARS}
_VALIDATOR = _object(
    {"type": {"type": "string", "enum": list(ValidatorType)}},
    target=_TEXT,
    params=_object({}, expected_exit_code={"type": "integer"}),
)
_STEP = _object(
    {"id": _ID, "goal": _TEXT, "owner_agent": _ID, "validator": _VALIDATOR},
    depends_on=_array(_ID, MAX_STEPS),
)
_STEPS = _array(_STEP, MAX_STEPS, 1)
_CRITERIA = _array(_object({"description": _TEXT, "validator": _VALIDATOR}), MAX_CRITERIA)
_PLAN = _object({"goal": _TEXT, "steps": _STEPS}, acceptance_criteria=_CRITERIA)

PlanInput = Annotated[Any, _or_text(_PLAN)]
StepsInput = Annotated[Any, _or_text(_STEPS)]
ValidatorInput = Annotated[Any, _or_text(_VALIDATOR)]
