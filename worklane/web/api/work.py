"""Serves the routes that create, find and list items."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import FailFast, Field, field_validator

from worklane.ledger import remote
from worklane.model import work
from worklane.model.errors import NotFound
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import Source
from worklane.web.api import pages
from worklane.web.api.bodies import (
    Body,
    Cursor,
    Duration,
    Limit,
    Name,
    Parameters,
    Policy,
    Priority,
    SourceId,
    WorkId,
    word,
)
from worklane.web.api.openapi import shapes
from worklane.web.api.operations.filters import FilterQuery
from worklane.web.callers import Producer, Reader
from worklane.web.errors import json_response

router = APIRouter()


class NewWork(Body):
    source: Annotated[Source, word(Source)] = Source.MANUAL
    source_id: SourceId | None = None
    source_run_id: SourceId | None = None
    task: Name | None = None
    payload: Any = None
    priority: Priority = 3
    key: Name | None = None
    delay: Duration | None = None
    parent_id: Name | None = None
    policy: Policy | None = None

    def to_model(self) -> work.NewWork:
        return work.NewWork(**dict(self))


class Batch(Body):
    items: Annotated[list[NewWork], FailFast()] = Field(max_length=values.MAX_BATCH)

    @field_validator("items", mode="before")
    @classmethod
    def _count_first(cls, given: Any) -> Any:
        return values.batch(given) if isinstance(given, list) else given


class WorkQuery(FilterQuery):
    limit: Limit = 50
    before: Cursor = None


class ChildrenQuery(Parameters):
    limit: Limit = 50
    after: Cursor = None


class IdentityQuery(Parameters):
    source: Annotated[Source, word(Source)]
    source_id: Name
    source_run_id: Name | None = None


@router.post(
    "/work",
    status_code=201,
    response_model=shapes.Work,
    responses={200: {"model": shapes.Work, "description": "The first item with this identity"}},
)
def create_work(caller: Producer, body: NewWork) -> Response:
    """Queue work, once for each source, source id and run id. Scope: `ingest`."""
    item, created = remote.create(caller.ledger, body.to_model())
    return json_response(item.to_json(), 201 if created else 200)


@router.post("/batch", response_model=shapes.WorkList)
def create_many(caller: Producer, body: Batch) -> Response:
    """Queue all of these in one commit, or none. Scope: `ingest`."""
    return pages.whole(remote.create_many(caller.ledger, (new.to_model() for new in body.items)))


@router.get("/work", response_model=shapes.WorkPage)
def list_work(caller: Reader, query: Annotated[WorkQuery, Query()]) -> Response:
    """Newest first. Scope: `read`."""
    found = caller.ledger.list_work(**query.filters(), limit=query.limit + 1, before=query.before)
    return pages.page(found, query.limit, lambda item: item.work_id)


@router.get("/find", response_model=shapes.Work)
def find_work(caller: Reader, query: Annotated[IdentityQuery, Query()]) -> Response:
    """The item that its source knows by these ids. Scope: `read`."""
    if (item := caller.ledger.find(**dict(query))) is None:
        raise NotFound(
            f"no {query.source} work has the source id {quoted(query.source_id)}: "
            "check it, and its run id"
        )
    return json_response(item.to_json())


@router.get("/work/{work_id}", response_model=shapes.Work)
def get_work(caller: Reader, work_id: WorkId) -> Response:
    """Scope: `read`."""
    return json_response(caller.ledger.get(work_id).to_json())


@router.get("/work/{work_id}/children", response_model=shapes.WorkPage)
def list_children(
    caller: Reader, work_id: WorkId, query: Annotated[ChildrenQuery, Query()]
) -> Response:
    """Oldest first. Scope: `read`."""
    found = caller.ledger._children_page(work_id, query.after, query.limit + 1)
    return pages.page(found, query.limit, lambda child: child.work_id)
