"""The advice in docs/how-to/use-langgraph.md holds, and so do its warnings."""

import operator
import threading
from typing import Annotated, TypedDict

import pytest
from langchain_core.messages import AIMessage
from langgraph.checkpoint.memory import InMemorySaver
from langgraph.graph import START, MessagesState, StateGraph
from langgraph.prebuilt import ToolNode, tools_condition
from langgraph.types import Command, RetryPolicy, interrupt

import worklane
from worklane import Happened, Runs

THREAD = {"configurable": {"thread_id": "1"}}
pytestmark = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


class State(TypedDict):
    seen: Annotated[list, operator.add]


@pytest.fixture
def pay(item):
    @worklane.step(kind="payment")
    def pay(order):
        item.world.append(order)
        return f"receipt-{len(item.world)}"

    return pay


def in_line(*nodes):
    return StateGraph(State).add_sequence(nodes).add_edge(START, nodes[0].__name__)


def resuming(builder):
    """A handler that answers each `interrupt()` with a person's decision."""

    def handler(ctx):
        graph = builder.compile(checkpointer=InMemorySaver())
        state = graph.invoke({"seen": []}, THREAD)
        while asked := state.get("__interrupt__"):
            state = graph.invoke(Command(resume=ctx.approve(asked[0].value)), THREAD)
        return state["seen"]

    return handler


def test_an_effect_in_a_node_before_that_of_the_interrupt_happens_once(item, pay):
    def charge(state):
        return {"seen": [pay(81)]}

    def ask(state):
        return {"seen": [interrupt("ship")]}

    assert item.run(resuming(in_line(charge, ask))).status == "waiting_user"
    assert (item.reply("ship").result, item.world) == (["receipt-1", True], [81])


def test_an_effect_before_an_interrupt_in_one_node_happens_again_as_the_docs_warn(item, pay):
    def both(state):
        return {"seen": [pay(81), interrupt("ship")]}

    item.run(resuming(in_line(both)))
    assert (item.reply("ship").status, item.world) == ("done", [81, 81])


def test_an_effect_before_a_wait_of_the_handler_in_one_node_happens_once(item, pay):
    def both(state):
        return {"seen": [pay(81), worklane.current().approve("ship")]}

    item.run(lambda ctx: in_line(both).compile().invoke({"seen": []})["seen"])
    assert (item.reply("ship").result, item.world) == (["receipt-1", True], [81])


def test_a_checkpointer_that_outlives_the_attempt_stops_the_item_before_a_new_effect(item, pay):
    def first(state):
        return {"seen": [pay(81)]}

    def second(state):
        return {"seen": [worklane.current().approve("more"), pay(82)]}

    graph = in_line(first, second).compile(checkpointer=InMemorySaver())
    item.run(lambda ctx: graph.invoke(None if graph.get_state(THREAD).next else {}, THREAD))
    assert (item.reply("more").error_class, item.world) == ("replay_mismatch", [81])


def test_parallel_nodes_keep_their_own_outcomes_when_they_come_in_another_order(item, pay):
    def handler(ctx):
        replaying, first_is_in = bool(item.world), threading.Event()

        def node(name):
            def run(state):
                if name != ("right" if replaying else "left"):
                    first_is_in.wait()
                elif replaying:
                    first_is_in.set()  # its step returns only after the other, as it first did
                with ctx.scope(name):
                    receipt = pay(81)
                first_is_in.set()
                return {"seen": [[name, receipt]]}

            return run

        builder = StateGraph(State)
        for name in ("left", "right"):
            builder.add_node(name, node(name)).add_edge(START, name)
        seen = builder.compile().invoke({"seen": []})["seen"]
        ctx.wait_user("go")
        return dict(seen)

    item.run(handler)
    assert item.reply("go").result == {"left": "receipt-1", "right": "receipt-2"}
    assert item.world == [81, 81]


@pytest.mark.parametrize("awaited", [False, True])
def test_a_payment_with_an_unknown_outcome_is_not_given_to_the_model_or_retried(item, awaited):
    @worklane.step(kind="payment")
    def refund(order: int) -> str:
        """Pay an order back."""
        item.world.append(order)
        raise ConnectionError("the bank did not answer")

    @worklane.step(kind="read", check_arguments=False)
    def think(messages):
        if messages[-1].content.startswith("receipt"):
            return AIMessage(messages[-1].content)
        call = {"name": "refund", "args": {"order": 81}, "id": f"call_{len(messages)}"}
        return AIMessage("", tool_calls=[call])

    builder = StateGraph(MessagesState)
    builder.add_node("think", lambda state: {"messages": [think(state["messages"])]})
    tools = ToolNode([refund], handle_tool_errors=True)
    builder.add_node("tools", tools, retry_policy=RetryPolicy(initial_interval=0))
    builder.add_edge(START, "think").add_conditional_edges("think", tools_condition)
    graph, asked = builder.add_edge("tools", "think").compile(), {"messages": ["refund 81"]}

    def plain(ctx):
        return graph.invoke(asked)["messages"][-1].content

    async def concurrent(ctx):
        return (await graph.ainvoke(asked))["messages"][-1].content

    assert item.run(concurrent if awaited else plain).status == "waiting_user"
    Runs(item.ledger).resolve(item.id, "refund#1", Happened("receipt-9"))
    assert (item.run().result, item.world) == ("receipt-9", [81])


@pytest.mark.parametrize("how", ["ainvoke", "astream"])
def test_plain_tools_wait_side_by_side_in_an_async_graph(item, pay, how, no_stall_timeout):
    def refund(order: int) -> str:
        """Pay an order back."""
        return pay(order) if worklane.current().approve(f"refund:{order}") else "declined"

    calls = [{"name": "refund", "args": {"order": n}, "id": f"call_{n}"} for n in (1, 2)]
    builder = StateGraph(MessagesState).add_node("tools", ToolNode([refund]))
    graph = builder.add_edge(START, "tools").compile()

    async def handler(ctx):
        asked = {"messages": [AIMessage("", tool_calls=calls)]}
        if how == "ainvoke":
            return [each.content for each in (await graph.ainvoke(asked))["messages"][1:]]
        return [each.content async for each, _ in graph.astream(asked, stream_mode="messages")]

    item.run(handler)
    assert sorted(item.waits) == ["refund:1", "refund:2"]
    item.reply("refund:2")
    assert (item.reply("refund:1", False).result, item.world) == (["declined", "receipt-1"], [2])
