"""Lists the filters that `scale` times. Each matches alike in any ledger from `fill`."""

from worklane import Ledger

NEEDLES = 60  # more than a page


def cases(ledger: Ledger) -> dict[str, dict[str, str]]:
    """All but those that say "none" fill a page."""
    parent = ledger.list_work(task="refund", limit=1)[0].parent_id
    return {
        "a rare task": {"task": "refund"},
        "a rare key": {"key": "order-81"},
        "a rare class": {"error_class": "declined"},
        "a parent": {"parent": parent},
        "a misspelt task: none": {"task": "refnud"},
        "a common task": {"task": "report"},
        "the last hour": {"since": "1h"},
        "an old time range": {"since": "25d", "until": "20d"},
        "a common task in an old range": {"task": "report", "since": "25d", "until": "20d"},
        "a common task and a rare class: none": {"task": "report", "error_class": "declined"},
        "a common task that never failed: none": {"task": "email", "status": "failed"},
        "a common task and another's common class: none": {
            "task": "email",
            "error_class": "validation",
        },
        "a common task behind the backlog of others: none": {"task": "email", "status": "queued"},
        "a task's own backlog": {"task": "import", "status": "queued"},
        "a task that is all backlog, done: none": {"task": "import", "status": "done"},
        "a rare task and a common status": {"task": "refund", "status": "failed"},
        "a rare key in a wide range": {"key": "order-81", "since": "60d"},
        "an incident": {"task": "invoice", "status": "failed", "error_class": "bug", "since": "1d"},
    }
