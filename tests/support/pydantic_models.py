"""A model that does what its prompt says, and pydantic-ai's real model pointed at it.

The user's last prompt is JSON that lists the model's turns. A turn is a list of tool calls.
After the last turn the model answers with the tools' results.
"""

import json

from pydantic_ai.models.openai import OpenAIChatModel
from pydantic_ai.providers.openai import OpenAIProvider

from tests.support.model_apis import real_client
from tests.support.tool_model import ToolModel


def calls(*turns):
    """A prompt. Each turn is a dict from a tool's name to its arguments, or a list of pairs."""
    return json.dumps([list(turn.items()) if isinstance(turn, dict) else turn for turn in turns])


class PromptedModel(ToolModel):
    def reply(self, request):
        messages = request["messages"]
        asked = [
            n for n, m in enumerate(messages) if m["role"] == "user" and m["content"][:1] == "["
        ]
        since = messages[asked[-1] :]
        turns, turn = json.loads(since[0]["content"]), sum(m["role"] == "assistant" for m in since)
        if turn >= len(turns):
            return "Results: " + ", ".join(m["content"] for m in since if m["role"] == "tool"), []
        return "", [
            (f"call_{turn}_{n}", name, json.dumps(arguments))
            for n, (name, arguments) in enumerate(turns[turn])
        ]


def model_at(url):
    provider = OpenAIProvider(openai_client=real_client(url, "chat", "Async"))
    profile = {"openai_chat_streaming_requires_finish_reason": True}
    return OpenAIChatModel("mock", provider=provider, profile=profile)
