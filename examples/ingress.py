"""Call a hook wherever your runtime receives work. It sorts new work from repeats and replies."""

import worklane
from worklane.adapters import on_control, on_message, on_scheduled_run

with worklane.Ledger("example.db") as ledger:
    asked = on_message(ledger, 81, endpoint="chat:42", text="Book a table")
    print("message:", asked.outcome)
    print("redelivered:", on_message(ledger, 81, endpoint="chat:42", text="Book a table").outcome)

    # While an item waits on an endpoint, the next message there is its reply.
    if lease := ledger.claim(asked.work_id, owner="agent-1"):
        lease.wait("user", "chat:42", message="For how many?")
    print("next message:", on_message(ledger, 82, endpoint="chat:42", text="Four").outcome)

    print("command:", on_control(ledger, 7, command="health-check").outcome)
    for night in ("2026-12-20", "2026-12-21"):
        print(f"run of {night}:", on_scheduled_run(ledger, "backup", night).outcome)
