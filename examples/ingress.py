"""Call a hook wherever your runtime receives work. It sorts new work from repeats and replies."""

from worklane import Settings
from worklane.adapters import Recorder

# In the default stage, shadow, a hook that the ledger keeps waiting answers "spooled" instead.
settings = Settings.from_table({"defaults": {"stage": "write_through"}})

with Recorder("example.db", settings=settings) as recorder:
    for label in ("message", "redelivered"):
        print(f"{label}:", recorder.on_message(81, endpoint="chat:42", text="Book a table").outcome)

    # While an item waits on an endpoint, the next message there is its reply.
    recorder.on_started("conversation", 81)
    recorder.on_waiting("conversation", 81, ref="chat:42")
    print("next message:", recorder.on_message(82, endpoint="chat:42", text="For four").outcome)
    recorder.on_ended("conversation", 81, summary="booked")

    print("command:", recorder.on_control(7, command="health-check").outcome)
    for night in ("2026-12-20", "2026-12-21"):
        print(f"run of {night}:", recorder.on_scheduled_run("backup", night).outcome)
