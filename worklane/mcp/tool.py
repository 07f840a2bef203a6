"""What every tool is: a class whose fields are its inputs, and whose docstring the model reads."""

import inspect
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Self

from mcp import types
from pydantic import BaseModel, ConfigDict, Field, ValidationError, WithJsonSchema
from pydantic.alias_generators import to_snake
from pydantic.json_schema import GenerateJsonSchema

from worklane.mcp.agent import Agent
from worklane.model.errors import InvalidInput
from worklane.model.output.text import quoted, suggestion
from worklane.plans.snapshot import Role

Answer = dict[str, Any]
Limit = Annotated[int, Field(ge=1, le=500)]
Before = Annotated[str | None, Field(description="The `next` of the page before.")]


class _Untitled(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False  # a title only repeats the name, in the model's context


class Tool(BaseModel):
    """Types are checked here, and values by the ledger."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, defer_build=True
    )

    only_for: ClassVar[Role | None] = None
    read_only: ClassVar[bool] = False

    @abstractmethod
    def run(self, agent: Agent) -> Answer: ...

    @classmethod
    def name(cls) -> str:
        return to_snake(cls.__name__)

    @classmethod
    def described(cls) -> types.Tool:
        schema = cls.model_json_schema(schema_generator=_Untitled)
        return types.Tool(
            name=cls.name(),
            description=inspect.cleandoc(cls.__doc__ or ""),
            input_schema={k: v for k, v in schema.items() if k not in ("title", "description")},
            annotations=types.ToolAnnotations(read_only_hint=cls.read_only),
        )

    @classmethod
    def given(cls, arguments: Mapping[str, Any]) -> Self:
        """Models fill an input that they do not mean to use with null or a blank."""
        filled = {name: value for name, value in arguments.items() if not _is_blank(value)}
        try:
            return cls.model_validate(filled)
        except ValidationError as error:
            raise InvalidInput("; ".join(map(cls._fault, error.errors()))) from None

    @classmethod
    def _fault(cls, found: Mapping[str, Any]) -> str:
        what = ".".join(map(str, found["loc"]))
        if found["type"] == "missing":
            return f"{what} is missing: it is required"
        if found["type"] == "extra_forbidden":
            way_out = suggestion(what, cls.model_fields) if cls.model_fields else "leave it out"
            return f"{quoted(what)} is not an input of {cls.name()}: {way_out}"
        why = found["msg"]
        return f"{what} cannot be {quoted(found['input'])}: {why[:1].lower()}{why[1:]}"


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def one_of(words: Iterable[str]) -> WithJsonSchema:
    """For the schema only: the ledger's own reading forgives letter case, and suggests a word."""
    return WithJsonSchema({"type": "string", "enum": [str(word) for word in words]})
