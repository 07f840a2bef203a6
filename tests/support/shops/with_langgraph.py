from functools import partial

from langchain_openai import ChatOpenAI
from langgraph.graph import START, MessagesState, StateGraph
from langgraph.prebuilt import ToolNode, tools_condition

import worklane
from tests.support.model_apis import real_client
from tests.support.shops import POLICY, act, run_once


@worklane.step(kind="payment")
def pay(order: int):
    """Pay for an order."""
    return act("pay")


@worklane.step(kind="notification")
def mail(order: int):
    """Tell the customer."""
    return act("mail")


def ship(order: int):
    """Ship an order."""
    ctx = worklane.current()
    if ctx.approve(f"ship:{ctx.work.work_id}"):
        return ctx.effect("ship", lambda order: act("ship"), order)


TOOLS = ToolNode([pay, mail, ship])


def build_app(url):
    client, unused = real_client(url, "chat", ""), real_client(url, "chat", "Async")
    model = ChatOpenAI(
        model="shop", client=client.chat.completions, async_client=unused, api_key="none"
    )
    think = worklane.step(model.invoke, name="think", kind="read", check_arguments=False)
    builder = StateGraph(MessagesState).add_node("tools", TOOLS)
    builder.add_node("think", lambda state: {"messages": [think(state["messages"])]})
    builder.add_edge(START, "think").add_conditional_edges("think", tools_condition)
    graph, app = builder.add_edge("tools", "think").compile(), worklane.App()

    @app.task(**POLICY)
    def support(ctx, _):
        return graph.invoke({"messages": ["order 81"]})["messages"][-1].content

    return app


warm_up = partial(run_once, build_app)
