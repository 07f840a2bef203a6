// Keeps the page current, by fetching it again and changing only what differs. A node that stays
// is never replaced, so typed text, focus, ticked boxes and scroll positions are kept.

const REFRESH_MS = 2000;
const OUTPUT_MS = 200;
const TIMEOUT_MS = 8000;

const main = document.querySelector("main");
const indicator = document.getElementById("connection");
const banner = document.getElementById("lost");

const sameTagAndId = (a, b) => a.nodeName === b.nodeName && (a.id ?? "") === (b.id ?? "");
const hasDraft = (node) => [...(node.querySelectorAll?.("textarea") ?? [])].some((t) => t.value);
// A ticked row that newer work has pushed off the page is still part of the selection.
const isTickedRow = (node) => node.matches?.("li") && node.querySelector("[name=item]:checked");

function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  // Leave the user's input alone. A ticked box must keep naming the item as the user saw it.
  if (old.matches("textarea, output, :checked") || old.isEqualNode(fresh)) return;
  // The page and its output are fetched apart, so this copy of the output may be the older one.
  if (Number(fresh.dataset.position) < Number(old.dataset.position)) return;
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (name === "open" || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  morphChildren(old, fresh);
}

function morphChildren(parent, fresh) {
  const unmatched = [...parent.childNodes];
  const pairs = [...fresh.childNodes].filter(isSignificant).map((node) => {
    const at = unmatched.findIndex((old) => isSignificant(old) && sameTagAndId(old, node));
    return [at < 0 ? null : unmatched.splice(at, 1)[0], node];
  });
  const kept = new Set(unmatched.filter((node) => hasDraft(node) || isTickedRow(node)));
  for (const node of unmatched) {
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

// Ignore white space between blocks. It is invisible, and matching it would move its neighbours.
function isSignificant(node) {
  const blocks = node.parentNode.matches("main, ul, ol, section, .columns > div");
  return !(blocks && node.nodeType === Node.TEXT_NODE && !node.nodeValue.trim());
}

async function refresh() {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (response.status === 401) return "You are signed out. Reload to sign in.";
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!response.ok) {
    return page.getElementById("problem")?.textContent ?? `The server answers ${response.status}.`;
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
let lastRefresh = new Date();

async function poll() {
  clearTimeout(timer);
  if (busy) return;
  busy = true;
  const problem = await refresh().catch(() => "Lost the server, and trying again.");
  busy = false;
  if (!problem) lastRefresh = new Date();
  const message = problem && `${problem} This page is as of ${lastRefresh.toLocaleTimeString()}.`;
  if (banner.textContent !== message) banner.textContent = message;
  indicator.textContent = problem ? "Offline" : "Live";
  indicator.className = `mark ${problem ? "failed" : "done"}`;
  // A hidden tab still refreshes, but less often, because its title shows how many items wait.
  timer = setTimeout(poll, document.hidden ? 15 * REFRESH_MS : REFRESH_MS);
}

// While the item runs, fetch its output more often than the page, so that tokens show as they come.
async function followOutput() {
  const source = document.getElementById("output")?.dataset.source;
  try {
    if (source && !document.hidden && !banner.textContent) {
      const response = await fetch(source, { signal: AbortSignal.timeout(TIMEOUT_MS) });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const [old, fresh] = [document, page].map((root) => root.getElementById("output"));
      if (old && fresh) morph(old, fresh);
    }
  } catch {
    // `poll` reports a lost server.
  }
  setTimeout(followOutput, OUTPUT_MS);
}

const address = new URL(location);
if (address.searchParams.has("did")) {
  address.searchParams.delete("did");
  history.replaceState(null, "", address);
}
if ("live" in main.dataset) {
  indicator.hidden = false;
  timer = setTimeout(poll, REFRESH_MS);
  if (document.getElementById("item")) followOutput();
  document.addEventListener("visibilitychange", () => document.hidden || poll());
}
