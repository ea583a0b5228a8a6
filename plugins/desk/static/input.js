// The input's tables and rules. An edit is saved when its field is left, and a new row when the row is.
import { act, address, isLast, redraw, redrawWith } from "./frame.js";
import { get, on } from "./server.js";

const CELL = ".editor td > input";
const asked = { table: new URLSearchParams(location.search).get("table") ?? "", row: 0, find: "" };
let shownTable;

const placeOf = (input) => input.id.split("-").slice(1).map(Number);
const edit = (cells, deleted = []) => act("edit-table", { table: shownTable, cells, deleted });

redrawWith(async () => {
  if (!isLast()) return;
  const { table, parts } = await get(`${address}/input/parts?${new URLSearchParams(asked)}`);
  if (!isLast()) return;
  if (table !== shownTable) document.getElementById("sheet").replaceChildren();
  asked.table = shownTable = table;
  history.replaceState(null, "", `?${new URLSearchParams({ table })}`);
  for (const [name, html] of Object.entries(parts)) {
    const part = document.getElementById(name);
    patch(part, Object.assign(part.cloneNode(), { innerHTML: html }));
  }
});

// Makes `old` like `fresh` in place, so that typing goes on undisturbed. The server has escaped every text.
function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (!old.attributes) return (old.nodeValue = fresh.nodeValue);
  const isActive = old === document.activeElement || old.closest(".blank:focus-within");
  const isTyping = isActive && old.id === fresh.id && old.value !== old.defaultValue;
  const typed = old.value;
  const value = fresh.value;
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const [had, has] = [[...old.childNodes], [...fresh.childNodes]];
  has.forEach((child, at) => (had[at] ? patch(had[at], child) : old.append(child)));
  had.slice(has.length).forEach((child) => child.remove());
  if (old.matches("input, select") && old.type !== "file") {
    const wanted = old.id === "find" ? asked.find : isTyping && old.matches("input") ? typed : value;
    if (old.value !== wanted) old.value = wanted;
  }
}

// Gives the fields that were typed in, and counts them as saved.
function take(inputs) {
  const typed = [...inputs].filter((input) => input.value !== input.defaultValue);
  for (const input of typed) input.defaultValue = input.value;
  return typed;
}

const cellsIn = (row) => take(row.querySelectorAll("input")).map((input) => [...placeOf(input), input.value]);

function save(row) {
  const cells = cellsIn(row);
  if (cells.length) return edit(cells);
}

// Spreadsheets copy cells as lines with tabs, and quote a cell that holds either.
function pastedRows(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text.replace(/\r?\n$/, "").matchAll(/(?:"((?:[^"]|"")*)"|([^\t\r\n]*))(\t|\r\n?|\n|$)/g)) {
    rows.at(-1).push((quoted?.replaceAll('""', '"') ?? plain).replace(/\s*[\r\n]\s*/g, " "));
    if (!end) break;
    if (end !== "\t") rows.push([]);
  }
  return rows;
}

on("change", "[data-rule]", (field) => take([field]).length && act("edit-rule", { key: field.dataset.rule, value: field.value }));
on("change", ".editor tbody tr:not(.blank)", save);
on("focusout", ".editor tbody tr", (row, event) => document.hasFocus() && !row.contains(event.relatedTarget) && save(row));
on("paste", CELL, (input, event) => {
  const rows = pastedRows(event.clipboardData.getData("text/plain"));
  if (rows.length === 1 && rows[0].length === 1) return;
  event.preventDefault();
  const [first, column] = placeOf(input);
  const shown = [...document.querySelectorAll("[data-at]")].map((row) => Number(row.dataset.at));
  const below = shown.filter((at) => at >= first);
  const rowAt = (step) => below[step] ?? below.at(-1) + step - below.length + 1;
  input.value = input.defaultValue;
  const pasted = rows.flatMap((row, down) => row.map((text, across) => [rowAt(down), column + across, text]));
  return edit([...cellsIn(input.closest("tr")), ...pasted]);
});
on("keydown", CELL, (input, event) => {
  if (event.isComposing) return;
  const row = input.closest("tr");
  if (event.key === "Escape") input.value = input.defaultValue;
  if (event.key === "-" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    return row.querySelector("[data-delete-row]")?.click();
  }
  const isWhole = input.selectionStart === 0 && input.selectionEnd === input.value.length;
  const cell = input.parentElement;
  const inRow = (other) => other?.cells[cell.cellIndex];
  const moves = { ArrowUp: inRow(row.previousElementSibling), ArrowDown: inRow(row.nextElementSibling),
    Enter: inRow(row.nextElementSibling) ?? cell, ArrowLeft: isWhole && cell.previousElementSibling,
    ArrowRight: isWhole && cell.nextElementSibling };
  const next = moves[event.key]?.querySelector?.("input");
  if (!next) return;
  event.preventDefault();
  if (event.key === "Enter" || !row.matches(".blank")) save(row);
  next.focus();
  next.select();
});
on("click", "[data-delete-row]", (button) => edit([], [Number(button.closest("tr").dataset.at)]));
on("change", "#kind", ({ value }) => {
  Object.assign(asked, value && { table: value, row: 0, find: "" });
  return redraw();
});
on("input", "#find", (input) => {
  Object.assign(asked, { find: input.value, row: 0 });
  return redraw();
});
on("click", "[data-table], [data-row]", async (link, event) => {
  event.preventDefault();
  const [{ table, row }, field] = [link.dataset, link.getAttribute("href")?.slice(1)];
  Object.assign(asked, { row: row ?? 0 }, table && { table, find: "" });
  await redraw();
  const input = field && document.getElementById(field);
  if (input) input.closest("details")?.setAttribute("open", "");
  if (input) input.focus();
});

redraw();
