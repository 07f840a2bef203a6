// Adds keyboard shortcuts and the "select all" boxes. Every page also works without this script.

const all = (selector) => [...document.querySelectorAll(selector)];
const boxes = (form) => all(`[name=item][form="${form}"]`);
const ROW = ".row, tbody tr";
const focusedRow = () => document.activeElement.closest(ROW);

function moveFocus(by) {
  const links = all(ROW).flatMap((row) => row.querySelector("a.name") ?? []);
  const at = links.findIndex((link) => link.closest(ROW) === focusedRow());
  links[Math.min(Math.max(at + by, 0), links.length - 1)]?.focus();
}

function search() {
  const field = document.querySelector("#filters input");
  if (field) field.select();
  else location.assign("/work#search");
}

function focusBulkButton() {
  const form = document.querySelector("[name=item]:checked")?.form;
  [...(form?.querySelectorAll("button") ?? [])].find((button) => button.offsetWidth)?.focus();
}

const SHORTCUTS = new Map([
  ["/", search],
  ["?", () => document.getElementById("shortcuts").togglePopover()],
  ["j", () => moveFocus(1)],
  ["k", () => moveFocus(-1)],
  ["x", () => focusedRow()?.querySelector("[name=item][type=checkbox]")?.click()],
  ["b", focusBulkButton],
  ["g o", () => location.assign("/")],
  ["g w", () => location.assign("/work")],
  ["g t", () => location.assign("/tasks")],
  ["g f", () => location.assign("/failures")],
  ["g r", () => location.assign("/workers")],
]);

let previousKey = "";

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  if (event.target.matches("textarea, select, input:not([type=checkbox])")) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  const shortcut = SHORTCUTS.get(`${previousKey} ${event.key}`) ?? SHORTCUTS.get(event.key);
  previousKey = event.key;
  if (!shortcut) return;
  event.preventDefault();
  shortcut();
});

function countTicks() {
  for (const selectAll of all("[data-all]")) {
    const group = boxes(selectAll.dataset.all);
    const ticked = group.filter((box) => box.checked).length;
    selectAll.checked = ticked > 0 && ticked === group.length;
    selectAll.indeterminate = ticked > 0 && !selectAll.checked;
    const output = document.getElementById(selectAll.dataset.all).querySelector("output");
    if (output.value !== `${ticked} selected`) output.value = `${ticked} selected`;
  }
}

document.addEventListener("change", ({ target }) => {
  if (target.dataset.all) for (const box of boxes(target.dataset.all)) box.checked = target.checked;
  countTicks();
});
document.addEventListener("refreshed", countTicks);
addEventListener("pageshow", countTicks);
