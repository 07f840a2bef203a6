"""The plan format, for the OpenAPI document only: its own reader finds every fault at once."""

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


def _array(items: Schema, most: int, least: int = 0) -> Schema:
    return {"type": "array", "items": items, "minItems": least, "maxItems": most}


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

WrittenPlan = Annotated[Any, _or_text(_PLAN)]
WrittenSteps = Annotated[Any, _or_text(_STEPS)]
WrittenValidator = Annotated[Any, _or_text(_VALIDATOR)]
