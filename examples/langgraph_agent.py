"""A LangGraph agent that asks a person before it pays a refund, and never pays twice.

docs/how-to/use-langgraph.md runs it. It talks to a scripted model on this machine.
"""

import scripted_model
from langchain_openai import ChatOpenAI
from langgraph.graph import START, MessagesState, StateGraph
from langgraph.prebuilt import ToolNode, tools_condition

import worklane


@worklane.step(kind="payment")
def pay(order):
    print("PAID", order, flush=True)  # stands for the call to your bank
    return f"receipt-{order}"


def refund(order: int) -> str:
    """Pay an order back in full."""
    if not worklane.current().approve(f"refund:{order}", message=f"Refund order {order}?"):
        return "declined"
    return pay(order)


url = scripted_model.ScriptedModel().url
model = ChatOpenAI(model="scripted", base_url=url, api_key="none", max_retries=0)
model = model.bind_tools([refund])


# LangGraph gives messages new ids on every replay, so the arguments cannot be checked.
@worklane.step(kind="read", retry={"max_attempts": 5}, check_arguments=False)
def think(messages):
    return model.invoke(messages)


builder = StateGraph(MessagesState)
builder.add_node("think", lambda state: {"messages": [think(state["messages"])]})
builder.add_node("tools", ToolNode([refund]))
builder.add_edge(START, "think")
builder.add_conditional_edges("think", tools_condition)
builder.add_edge("tools", "think")
graph = builder.compile()  # no checkpointer: the item's journal is the only memory

app = worklane.App()


@app.task(budget={"tokens": 10_000})
def support(ctx, text):
    return graph.invoke({"messages": [("user", text)]})["messages"][-1].content
