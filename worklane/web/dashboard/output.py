"""Shows the end of an item's stream on its page, with the values of each try joined into text."""

from dataclasses import dataclass

from fastapi import APIRouter, Request, Response

from worklane.ledger.api import Ledger
from worklane.ledger.watching import stream_feed
from worklane.model.agent import emitted
from worklane.model.agent.emitted import Emitted
from worklane.model.work import Work
from worklane.web.dashboard.rendering import render
from worklane.web.dashboard.sessions import PageSession

router = APIRouter()

_VALUES = 2000
_SIZE = 32 * 1024


@dataclass
class Passage:
    """The text of one try of a step, or of the handler's own code between two steps."""

    first: Emitted
    text: str = ""
    cut_off: bool = False  # a later try has replaced it


@dataclass(frozen=True)
class Output:
    work: Work
    passages: list[Passage]
    position: int  # of the last value
    whole: bool


def read(ledger: Ledger, work: Work) -> Output | None:
    """None if the item has emitted nothing."""
    values = stream_feed.newest(ledger, work.work_id, _VALUES, _SIZE)
    if not values:
        return None
    passages = _passages(values)
    whole = values[0].position == 1 and len(passages[0].text) <= _SIZE
    passages[0].text = passages[0].text[-_SIZE:]  # the first value may begin long before the rest
    return Output(work, passages, values[-1].position, whole)


def _passages(values: list[Emitted]) -> list[Passage]:
    """Steps that ran side by side get a passage each, so that their tokens are not mixed."""
    passages: list[Passage] = []
    latest: dict[str | None, Passage] = {}  # by step
    for value in values:
        passage = latest.get(value.step)
        if passage and passage.first.try_number < value.try_number:
            passage.cut_off = True
        if not passage or passage.cut_off or (value.step is None and passage is not passages[-1]):
            passage = latest[value.step] = Passage(value)
            passages.append(passage)
        passage.text += emitted.as_text(value.value, mid_line=passage.text[-1:] not in ("", "\n"))
    return passages


@router.get("/work/{work_id}/output")
def output(request: Request, session: PageSession, work_id: str) -> Response:
    """Only that section of the item's page, for the page to fetch often."""
    ledger = session.caller.ledger
    return render(request, "item/output", output=read(ledger, ledger.get(work_id)))
