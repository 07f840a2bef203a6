// A worker over HTTP, for Node 20 with no packages. It counts the words of each `count-words` item,
// and exits when none has come for $WAIT. It needs WORKLANE_TOKEN, a token with the scope `work`.
import { setTimeout as sleep } from "node:timers/promises";

const { WORKLANE_URL = "http://127.0.0.1:8748", WORKLANE_TOKEN } = process.env;
const { WAIT = "30s", LATENCY = "0" } = process.env;

async function post(path, body) {
  const response = await fetch(`${WORKLANE_URL}/v1/${path}`, {
    method: "POST",
    headers: { authorization: `Bearer ${WORKLANE_TOKEN}`, "content-type": "application/json" },
    body: JSON.stringify(body),
  });
  if (response.status === 204) return null;
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.message), { code: answer.error });
  return answer;
}

// The job. `signal` aborts once the lease is lost. An error's class decides whether it is retried.
async function handle(payload, signal) {
  await sleep(1000 * LATENCY, null, { signal });
  if (typeof payload?.text !== "string") {
    throw Object.assign(new Error("the payload has no text"), { errorClass: "validation" });
  }
  return { words: payload.text.split(/\s+/).filter(Boolean).length };
}

async function run(item) {
  const act = (verb, fields) =>
    post(`work/${item.work_id}/${verb}`, { token: item.lease_token, ...fields });

  // A renewal that fails for any other reason may succeed next time.
  const lease = new AbortController();
  const renew = () => act("renew").catch((error) => error.code === "lease_lost" && lease.abort());
  const keeper = setInterval(renew, 1000 * item.policy.renew_every);
  try {
    const { status } = await handle(item.payload, lease.signal).then(
      (result) => act("close-out", { result }),
      (error) => act("fail", { error_class: error.errorClass, summary: error.message }),
    );
    console.log(item.work_id, status);
  } catch (error) {
    if (error.code !== "lease_lost") throw error;
    console.error(error.message);
  } finally {
    clearInterval(keeper);
  }
}

const claim = () => post("claim", { owner: `node-${process.pid}`, task: "count-words", wait: WAIT });
for (let item; (item = await claim()); ) await run(item);
