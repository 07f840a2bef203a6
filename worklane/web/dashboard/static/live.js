// Keeps the page current: fetches it again, and changes only what differs. A node that stays is
// never replaced, so its text, focus, ticks and scroll stay too.

const EVERY = 2000;
const PATIENCE = 8000;

const main = document.querySelector("main");
const pulse = document.getElementById("pulse");
const lost = document.getElementById("lost");

const alike = (a, b) => a.nodeName === b.nodeName && (a.id ?? "") === (b.id ?? "");
const written = (node) => [...(node.querySelectorAll?.("textarea") ?? [])].some((t) => t.value);
// A ticked row that newer work has pushed off the page is still part of the selection.
const ticked = (node) => node.matches?.("li") && node.querySelector("[name=item]:checked");

function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  // A ticked box goes on naming the item as it was when ticked.
  if (old.matches("textarea, output, :checked") || old.isEqualNode(fresh)) return;
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  morphChildren(old, fresh);
}

function morphChildren(parent, fresh) {
  const spare = [...parent.childNodes];
  const pairs = [...fresh.childNodes].filter(matters).map((node) => {
    const at = spare.findIndex((old) => matters(old) && alike(old, node));
    return [at < 0 ? null : spare.splice(at, 1)[0], node];
  });
  const kept = new Set(spare.filter((node) => written(node) || ticked(node)));
  for (const node of spare) {
    if (!kept.has(node)) node.remove();
    else for (const row of [node, ...node.querySelectorAll(".ask")]) row.dataset.gone = "";
  }
  let place = parent.firstChild;
  for (const [old, node] of pairs) {
    while (kept.has(place)) place = place.nextSibling;
    if (old && old === place) place = place.nextSibling;
    else parent.insertBefore(old ?? node, place);
    if (old) morph(old, node);
  }
}

// Between blocks, white space shows nothing, and pairing it up would only shuffle its neighbours.
function matters(node) {
  const blocks = node.parentNode.matches("main, ul, ol, section, .columns > div");
  return !(blocks && node.nodeType === Node.TEXT_NODE && !node.nodeValue.trim());
}

async function refresh() {
  const answer = await fetch(location.href, { signal: AbortSignal.timeout(PATIENCE) });
  if (answer.status === 401) return "You are signed out. Reload to sign in.";
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  if (!answer.ok) {
    return page.getElementById("problem")?.textContent ?? `The server answers ${answer.status}.`;
  }
  const focused = document.activeElement;
  morphChildren(main, page.querySelector("main"));
  if (focused !== document.activeElement) focused.focus({ preventScroll: true });
  document.title = page.title;
  main.dispatchEvent(new Event("refreshed", { bubbles: true }));
  return "";
}

let timer;
let busy = false;
let heard = new Date();

async function beat() {
  clearTimeout(timer);
  if (busy) return;
  busy = true;
  const problem = await refresh().catch(() => "Lost the server, and trying again.");
  busy = false;
  if (!problem) heard = new Date();
  const said = problem && `${problem} This page is as of ${heard.toLocaleTimeString()}.`;
  if (lost.textContent !== said) lost.textContent = said;
  pulse.textContent = problem ? "Offline" : "Live";
  pulse.className = `mark ${problem ? "failed" : "done"}`;
  // A hidden tab still counts its approvals in its title.
  timer = setTimeout(beat, document.hidden ? 15 * EVERY : EVERY);
}

const address = new URL(location);
if (address.searchParams.has("did")) {
  address.searchParams.delete("did");
  history.replaceState(null, "", address);
}
if ("live" in main.dataset) {
  pulse.hidden = false;
  timer = setTimeout(beat, EVERY);
  document.addEventListener("visibilitychange", () => document.hidden || beat());
}
