"""Defines the field types and base classes that the API's requests share.

These check only types. The ledger checks the values.

Only a request's first fault is reported, but pydantic describes them all, at about 1 KB each and on
the event loop. So a model stops at its first unknown key, and a list must be `FailFast`.
"""

from typing import Annotated, Any

from fastapi import Path, params
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from worklane.model.access import Scope
from worklane.model.input.request_limits import without_excess_keys
from worklane.model.status import Word
from worklane.web.callers import Caller

MAX_PER_PAGE = 500

WorkId = Annotated[str, Path(description="The item's `work_id`.")]
Name = Annotated[str, WithJsonSchema({"type": "string", "minLength": 1})]
Priority = Annotated[int, Field(ge=0, description="The lowest goes first.")]
Limit = Annotated[int, Field(ge=1, le=MAX_PER_PAGE)]
Cursor = Annotated[str | None, Field(description="The `next` of the page before.")]
Policy = Annotated[dict[str, Any], Field(description="The keys of `[defaults]` in the settings.")]

# These two are `Any` so that the ledger checks the type, and gives one error message. With a union,
# pydantic would give one error for each member.
SourceId = Annotated[Any, WithJsonSchema({"type": ["string", "integer"], "minLength": 1})]
Duration = Annotated[
    Any,
    WithJsonSchema(
        {
            "type": ["number", "string"],
            "minimum": 0,
            "description": "Seconds, or text such as `500ms` or `1h30m`.",
            "examples": ["30s"],
        }
    ),
]


def word(kind: type[Word]) -> BeforeValidator:
    """Read an enum field as every other surface does: in any letter case, and with a hint."""
    return BeforeValidator(lambda value, info: kind.parse(value, info.field_name))


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _stop_at_an_unknown_key(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return without_excess_keys(given, cls.model_fields, keep=1)


class Parameters(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Held(Body):
    token: Name = Field(description="The `lease_token` of the claim.")


class MaybeHeld(Body):
    # A null or empty token is refused. If it counted as left out, a script with an unset variable
    # would act as an operator, and override the item's holder.
    token: str = Field(
        default_factory=str,
        min_length=1,
        description="The `lease_token` of the claim. Left out, the call needs the scope `operate`.",
    )

    def arguments(self, caller: Caller) -> dict[str, Any]:
        """Return the fields, after requiring `work` if there is a token, and `operate` if not."""
        caller.require(Scope.WORK if self.token else Scope.OPERATE)
        return {**dict(self), "token": self.token or None}


def or_empty(body: type[Body]) -> params.Body:
    """Let a request have no body at all. Every field of `body` must be optional."""
    return params.Body(default_factory=body)
