"""What requests share. Types are checked here, and values by the ledger."""

from typing import Annotated, Any

from fastapi import Depends, Path, Request, params
from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema

from worklane.model.access import Scope
from worklane.web.callers import Caller, Needs, identify

MOST_PER_PAGE = 500

WorkId = Annotated[str, Path(description="The item's `work_id`.")]
Name = Annotated[str, WithJsonSchema({"type": "string", "minLength": 1})]
Priority = Annotated[int, Field(ge=0, description="The lowest goes first.")]
Limit = Annotated[int, Field(ge=1, le=MOST_PER_PAGE)]
Cursor = Annotated[str | None, Field(description="The `next` of the page before.")]
Policy = Annotated[dict[str, Any], Field(description="The keys of `[defaults]` in the settings.")]
# Lax only in that the word need not be a member of the enum already.
Spelt = Field(strict=False)

# The ledger refuses any other type in one sentence, where a union would give one for each member.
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

HolderOrOperator = Annotated[Caller, Depends(Needs(Scope.WORK, Scope.OPERATE))]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class Parameters(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Held(Body):
    token: Name = Field(description="The `lease_token` of the claim.")


class MaybeHeld(Body):
    # Never null or empty: a script's slip would then override whoever holds the work.
    token: str = Field(
        default_factory=str,
        min_length=1,
        description="The `lease_token` of the claim. Left out, the act needs the scope `operate`.",
    )

    def arguments(self, caller: Caller) -> dict[str, Any]:
        """The fields, once the caller is found to have the scope that they call for."""
        caller.require(Scope.WORK if self.token else Scope.OPERATE)
        return {**dict(self), "token": self.token or None}


def or_empty(body: type[Body]) -> params.Body:
    """For a request whose every field is optional, so that it may have no body."""
    return params.Body(default_factory=body)


def confirm(request: Request) -> None:
    """For a request that outlasts its first check. Raises if its token has been revoked since."""
    identify(request, request.headers["authorization"].partition(" ")[2].strip())
