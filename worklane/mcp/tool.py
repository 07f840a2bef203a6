"""Defines the base class of MCP tools.

A tool's fields are its inputs, and its docstring is the description that the model reads.
"""

import inspect
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Self

from mcp import types
from pydantic import AliasChoices, BaseModel, ConfigDict, Field, ValidationError, WithJsonSchema
from pydantic.alias_generators import to_snake
from pydantic.json_schema import GenerateJsonSchema

from worklane.mcp.agent import Agent
from worklane.model.errors import InvalidInput
from worklane.model.input.request_limits import without_excess_keys
from worklane.model.output.text import quoted, suggestion
from worklane.plans.snapshot import Role

ToolOutput = dict[str, Any]
Limit = Annotated[int, Field(ge=1, le=500)]
Cursor = Annotated[str | None, Field(description="The `next` of the page before.")]

_UNKNOWN_SHOWN = 10  # a refusal names at most this many unknown inputs


class _SchemaWithoutTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False  # a title only repeats the name, and wastes the model's context


class Tool(BaseModel):
    """Checks the types of a tool's inputs. The ledger checks their values."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, coerce_numbers_to_str=True, defer_build=True
    )

    only_for: ClassVar[Role | None] = None
    read_only: ClassVar[bool] = False

    @abstractmethod
    def run(self, agent: Agent) -> ToolOutput: ...

    @classmethod
    def name(cls) -> str:
        return to_snake(cls.__name__)

    @classmethod
    def definition(cls) -> types.Tool:
        schema = cls.model_json_schema(schema_generator=_SchemaWithoutTitles)
        return types.Tool(
            name=cls.name(),
            description=inspect.cleandoc(cls.__doc__ or ""),
            input_schema={k: v for k, v in schema.items() if k not in ("title", "description")},
            annotations=types.ToolAnnotations(read_only_hint=cls.read_only),
        )

    @classmethod
    def from_arguments(cls, arguments: Mapping[str, Any]) -> Self:
        """Validate the arguments. Null and blank ones are dropped: models send them for "none"."""
        filled = {name: value for name, value in arguments.items() if not _is_blank(value)}
        try:
            return cls.model_validate(without_excess_keys(filled, cls._names(), _UNKNOWN_SHOWN))
        except ValidationError as error:
            raise InvalidInput("; ".join(map(cls._describe_error, error.errors()))) from None

    @classmethod
    def _names(cls) -> list[str]:
        """The names of the inputs, with their aliases."""
        names = list(cls.model_fields)
        for field in cls.model_fields.values():
            if isinstance(field.validation_alias, AliasChoices):
                names += map(str, field.validation_alias.choices)
        return names

    @classmethod
    def _describe_error(cls, error: Mapping[str, Any]) -> str:
        name = ".".join(map(str, error["loc"]))
        if error["type"] == "missing":
            return f"{name} is missing: it is required"
        if error["type"] == "extra_forbidden":
            advice = suggestion(name, cls.model_fields) if cls.model_fields else "leave it out"
            return f"{quoted(name)} is not an input of {cls.name()}: {advice}"
        why = error["msg"]
        return f"{name} cannot be {quoted(error['input'])}: {why[:1].lower()}{why[1:]}"


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def one_of(words: Iterable[str]) -> WithJsonSchema:
    """List the allowed words in the schema, without enforcing them.

    The ledger checks the word instead, because it ignores letter case and suggests a correction.
    """
    return WithJsonSchema({"type": "string", "enum": [str(word) for word in words]})
