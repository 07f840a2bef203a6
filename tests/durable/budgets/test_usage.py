"""Token counts are read from the real clients' replies."""

import pytest
from anthropic.types import Message, RawMessageDeltaEvent, RawMessageStartEvent
from langchain_core.messages import AIMessage
from openai.types.chat import ChatCompletion, ChatCompletionChunk
from openai.types.responses import Response, ResponseCompletedEvent

from worklane.durable.budgets import usage
from worklane.model.agent.spending import Price, Usage

CHAT = {"prompt_tokens": 10, "completion_tokens": 3, "prompt_tokens_details": {"cached_tokens": 4}}
RESPONSE = {"input_tokens": 10, "output_tokens": 3, "input_tokens_details": {"cached_tokens": 4}}
MESSAGE = {"input_tokens": 6, "output_tokens": 3, "cache_read_input_tokens": 4}


def chunk(**fields):
    return ChatCompletionChunk.construct(object="chat.completion.chunk", model="m", **fields)


def text(content):
    return chunk(choices=[{"delta": {"content": content}}])


REPLIES = {
    "chat": ChatCompletion.construct(model="m", usage=CHAT),
    "dict": {"model": "m", "usage": CHAT},
    "response": Response.construct(model="m", usage=RESPONSE),
    "message": Message.construct(model="m", usage=MESSAGE),
    "langchain": AIMessage(
        "",
        response_metadata={"model_name": "m"},
        usage_metadata={**RESPONSE, "total_tokens": 13, "input_token_details": {"cache_read": 4}},
    ),
    "chat stream": [text("hi"), chunk(choices=[], usage=CHAT)],
    "response stream": [
        ResponseCompletedEvent.construct(
            type="response.completed", response={"model": "m", "usage": RESPONSE}
        )
    ],
    "message stream": [
        RawMessageStartEvent.construct(
            type="message_start", message={"model": "m", "usage": MESSAGE | {"output_tokens": 1}}
        ),
        RawMessageDeltaEvent.construct(type="message_delta", usage={"output_tokens": 3}),
    ],
}


@pytest.mark.parametrize("reply", REPLIES.values(), ids=REPLIES)
def test_each_token_is_counted_once(reply):
    assert usage.of_reply(reply) == Usage("m", input=6, output=3, cache_read=4)


def test_a_stream_with_no_counts_is_estimated():
    used = usage.of_reply([text("abc" * 5)], {"messages": [{"content": "abc" * 20}]})
    assert used == Usage("m", input=20, output=5, estimated=True)


@pytest.mark.parametrize(
    "value",
    [None, "text", [], [[1]], {"model": "Golf", "usage": "daily"}, {"usage": CHAT}, [{"type": 1}]],
)
def test_other_values_count_as_nothing(value):
    assert usage.of_reply(value) is None


def test_cached_tokens_cost_as_input_unless_they_have_a_price():
    used = Usage("m", 10**6, 10**6, 10**6, 10**6)
    assert (Price(2, 10).of(used), Price(2, 10, 0, 3).of(used)) == (16, 15)
