"""An OpenAI-compatible server whose completions are recorded. Needs fastapi and httpx."""

from fastapi import FastAPI
from fastapi.testclient import TestClient

from worklane import Ledger
from worklane.adapters import Recorder, WorklaneMiddleware

app = FastAPI()
app.add_middleware(WorklaneMiddleware, recorder=Recorder("example.db"))


@app.post("/v1/chat/completions")
def complete(request: dict) -> dict:
    message = {"role": "assistant", "content": request["messages"][-1]["content"].upper()}
    choice = {"index": 0, "message": message, "finish_reason": "stop"}
    return {"id": "chatcmpl-1", "model": request["model"], "choices": [choice]}


if __name__ == "__main__":  # or serve it: uvicorn chat_server:app
    with TestClient(app) as client:
        request = {"model": "echo", "messages": [{"role": "user", "content": "hello"}]}
        answer = client.post("/v1/chat/completions", json=request).json()
        print(answer["choices"][0]["message"]["content"])

    with Ledger("example.db") as ledger:
        work = ledger.list_work()[0]
        print(work.status, *(event.event_type for event in ledger.events(work.work_id)))
