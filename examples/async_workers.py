"""The same calls from asyncio. Items that share a key still run one at a time, in order."""

import asyncio

import worklane


async def worker(ledger: worklane.AsyncLedger, name: str) -> None:
    while lease := await ledger.claim(owner=name, task="answer"):
        await asyncio.sleep(0.01)  # stands in for a call to a model
        print(lease.work.key, lease.work.payload)
        await lease.close_out("done")


async def main() -> None:
    async with worklane.AsyncLedger("example.db") as ledger:
        for text in ("first", "second", "third"):
            for chat in ("chat-1", "chat-2"):
                await ledger.create_work("conversation", task="answer", key=chat, payload=text)

        async with ledger.track("control", task="drain"), asyncio.TaskGroup() as workers:
            for number in range(3):
                workers.create_task(worker(ledger, f"worker-{number}"))


asyncio.run(main())
