"""A support agent that chats, looks up orders, and asks a person before it pays a refund.

docs/tutorial.md runs it, and kills it. It talks to a scripted model on this machine. For a real
one, set ANTHROPIC_API_KEY, and give the model's name in WORKLANE_EXAMPLE_MODEL.
"""

import os

import anthropic
import scripted_model

import worklane

MODEL = os.environ.get("WORKLANE_EXAMPLE_MODEL")
ORDER = {"type": "object", "properties": {"order": {"type": "integer"}}, "required": ["order"]}
TOOLS = [
    {"name": "look_up", "description": "Find an order.", "input_schema": ORDER},
    {"name": "refund", "description": "Pay an order back in full.", "input_schema": ORDER},
]

app = worklane.App()
client = anthropic.Anthropic(max_retries=0) if MODEL else scripted_model.anthropic_client()


# The lease is short and the budget small, so that the tutorial soon gets to the end of both.
@app.task(lease_ttl="3s", grace=0, budget={"tokens": 4_000})
def support(ctx, _):
    chat = []
    while (said := ctx.receive()) != "bye":
        while said:  # the customer's text, and then the results of the tools that the model calls
            chat.append({"role": "user", "content": said})
            reply = think(chat)
            chat.append({"role": "assistant", "content": reply.content})
            said = [use_tool(ctx, call) for call in reply.content if call.type == "tool_use"]


def use_tool(ctx, call):
    order = call.input["order"]
    if call.name == "look_up":
        result = look_up(order)
    elif ctx.approve(f"refund:{ctx.work.key}:{order}", message=f"Refund order {order}?"):
        result = pay(order)
    else:
        result = "declined"
    return {"type": "tool_result", "tool_use_id": call.id, "content": result}


@worklane.step(kind="read", retry={"max_attempts": 5})
def think(chat):
    request = {"model": MODEL or "scripted", "max_tokens": 500, "tools": TOOLS, "messages": chat}
    with client.messages.stream(**request) as stream:
        for text in stream.text_stream:
            worklane.current().emit(text)
        reply = stream.get_final_message()
    if reply.stop_reason is None:
        raise ConnectionError("the reply broke off")
    return reply


@worklane.step(kind="read")
def look_up(order):
    return "a teapot for $19, delivered on Monday"


@worklane.step(kind="payment")
def pay(order):
    print("PAID", order, flush=True)  # stands for the call to your bank
    return f"receipt-{order}"
