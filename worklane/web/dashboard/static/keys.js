// Shortcuts, and ticking many items at once. Nothing here is needed to use a page.

const all = (selector) => [...document.querySelectorAll(selector)];
const boxes = (form) => all(`[name=item][form="${form}"]`);
const row = () => document.activeElement.closest(".row");

function step(by) {
  const links = all(".row a.name");
  const at = links.findIndex((link) => link.closest(".row") === row());
  links[Math.min(Math.max(at + by, 0), links.length - 1)]?.focus();
}

function search() {
  const field = document.getElementById("search");
  if (field) field.select();
  else location.assign("/work#search");
}

function bulkButtons() {
  const form = document.querySelector("[name=item]:checked")?.form;
  [...(form?.querySelectorAll("button") ?? [])].find((button) => button.offsetWidth)?.focus();
}

const SHORTCUTS = new Map([
  ["/", search],
  ["?", () => document.getElementById("shortcuts").togglePopover()],
  ["j", () => step(1)],
  ["k", () => step(-1)],
  ["x", () => row()?.querySelector("[name=item][type=checkbox]")?.click()],
  ["b", bulkButtons],
  ["g o", () => location.assign("/")],
  ["g w", () => location.assign("/work")],
]);

let previous = "";

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (event.target.matches("textarea, select, input:not([type=checkbox])")) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  const shortcut = SHORTCUTS.get(`${previous} ${event.key}`) ?? SHORTCUTS.get(event.key);
  previous = event.key;
  if (!shortcut) return;
  event.preventDefault();
  shortcut();
});

function countTicks() {
  for (const master of all("[data-all]")) {
    const group = boxes(master.dataset.all);
    const ticked = group.filter((box) => box.checked).length;
    master.checked = ticked > 0 && ticked === group.length;
    master.indeterminate = ticked > 0 && !master.checked;
    const output = document.getElementById(master.dataset.all).querySelector("output");
    if (output.value !== `${ticked} selected`) output.value = `${ticked} selected`;
  }
}

document.addEventListener("change", ({ target }) => {
  if (target.dataset.all) for (const box of boxes(target.dataset.all)) box.checked = target.checked;
  countTicks();
});
document.addEventListener("refreshed", countTicks);
addEventListener("pageshow", countTicks);
