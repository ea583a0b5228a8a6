// Choosing cells by mouse or keyboard, dragging one onto another, and the claims offered for the choice.
import { act, address } from "./frame.js";
import { page } from "./parts.js";
import { drop, hover, lift, putDown } from "./places.js";
import { complain, on, post } from "./server.js";

const CELL = "#plan tbody [id]";
const [DRAG_PIXELS, REST_MILLISECONDS, QUESTIONS_AHEAD] = [6, 80, 10];
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0],
  PageDown: [10, 0], Home: [0, -Infinity], End: [0, Infinity] };
const offers = document.getElementById("offers");

let chosen = [];
let anchor; // where a range starts
let cursor; // where the keyboard is
let swapping; // the cell that waits for a partner
let drag;
let resting;

const clamp = (value, list) => list[Math.max(0, Math.min(list.length - 1, value))];
const linesOf = (table) => [...table.tBodies[0].rows].map((row) => [...row.querySelectorAll("[id]")]);
const numbers = (cells) => cells.map((cell) => Number(cell.id.slice(1)));
export const chosenNumbers = () => numbers(chosen);

function position(cell) {
  const row = cell.closest("tr");
  return [row.sectionRowIndex, [...row.querySelectorAll("[id]")].indexOf(cell)];
}

function rectangle(from, to) {
  const table = to.closest("table");
  if (from?.closest("table") !== table) return [to];
  const corners = [position(from), position(to)];
  const between = (list, axis) => {
    const [first, last] = corners.map((corner) => corner[axis]).sort((a, b) => a - b);
    return list.slice(first, last + 1);
  };
  return between(linesOf(table), 0).flatMap((line) => between(line, 1));
}

function mark(name, cells) {
  for (const cell of document.querySelectorAll(`#plan .${name}`)) cell.classList.remove(name);
  for (const cell of cells) cell?.classList.add(name);
}

// Each table is one stop for the Tab key: the cell that was last used in it.
function moveCursor(cell) {
  cell.closest("table").querySelector("[tabindex]")?.removeAttribute("tabindex");
  cell.setAttribute("tabindex", 0);
  cell.focus();
  cursor = cell;
}

async function choose(cells) {
  chosen = cells;
  swapping = undefined;
  if (!drag) putDown();
  mark("chosen", cells);
  offers.inert = true;
  const asked = { stamp: page.stamp, cells: numbers(cells) };
  const { html } = cells.length && !page.running ? await post(`${address}/offers`, asked) : { html: "" };
  if (chosen !== cells) return;
  offers.innerHTML = html;
  offers.inert = false;
  offers.hidden = !html.trim();
}

async function claim(offer, cells, value) {
  const succeeded = await act("claim", { offer, value, stamp: page.stamp, cells: numbers(cells) });
  if (succeeded) dismiss();
}

function swap(source, target) {
  dismiss();
  return source !== target && drop(source, target);
}

function dismiss() {
  if (offers.contains(document.activeElement)) cursor?.focus();
  choose([]);
}

function pick(cell, { shiftKey, ctrlKey, metaKey }) {
  moveCursor(cell);
  if (swapping) return swap(swapping, cell);
  if (shiftKey) return choose(rectangle(anchor, cell));
  anchor = cell;
  if (!ctrlKey && !metaKey) return choose([cell]);
  return choose(chosen.includes(cell) ? chosen.filter((each) => each !== cell) : [...chosen, cell]);
}

on("click", CELL, pick);
on("click", "#plan th", (heading, { shiftKey, ctrlKey, metaKey }) => {
  const lines = linesOf(heading.closest("table"));
  const column = () => lines.flatMap((line) => (heading.cellIndex ? line[heading.cellIndex - 1] ?? [] : line));
  const isGrid = heading.closest(".grid") !== null;
  const cells = heading.scope === "row" ? lines[heading.parentElement.sectionRowIndex] : isGrid ? column() : [];
  if (!cells.length) return;
  moveCursor(cells[0]);
  if (shiftKey) return choose([...new Set([...rectangle(anchor, cells[0]), ...rectangle(anchor, cells.at(-1))])]);
  anchor = cells[0];
  return choose(ctrlKey || metaKey ? [...new Set([...chosen, ...cells])] : cells);
});

on("keydown", CELL, async (cell, event) => {
  if (event.key in STEPS && !event.altKey) {
    event.preventDefault();
    const [[row, column], [down, across]] = [position(cell), STEPS[event.key]];
    const lines = linesOf(cell.closest("table"));
    const filled = lines.filter((line) => line.length);
    const next = clamp(column + across, clamp(filled.indexOf(lines[row]) + down, filled));
    if (!chosen.includes(cell)) anchor = cell;
    moveCursor(next);
    if (swapping) await hover(next);
    else if (event.shiftKey) await choose(rectangle(anchor, next));
  } else if (event.key === " ") {
    event.preventDefault();
    await pick(cell, { ctrlKey: true });
  } else if (event.key === "Enter") {
    event.preventDefault();
    await (swapping || !chosen.includes(cell) ? pick(cell, {}) : choose([...chosen]));
    if (!offers.hidden) offers.querySelector("button")?.focus();
  }
});
on("keydown", "body", (_, event) => {
  if (event.key !== "Escape" || event.target.closest("dialog")) return;
  complain("");
  mark("lit", []);
  endDrag();
  dismiss();
});

on("click", "[data-offer]", (button) => claim(button.dataset.offer, chosen));
on("click", "[data-drop]", () => swap(...chosen));
on("submit", "#offers", (form, event) => {
  event.preventDefault();
  return claim("require", chosen, form.elements.value.value);
});
on("click", "[data-pick]", (button) => {
  swapping = chosen[0];
  cursor.focus();
  lift(swapping);
  document.body.classList.add("carrying");
  button.parentElement.textContent = button.dataset.pick;
});

function endDrag() {
  drag = undefined;
  mark("dragged", []);
  if (!swapping) putDown();
}

const isFree = () => !page.running && !swapping && document.body.ariaBusy !== "true";

on("pointerover", CELL, (cell) => {
  clearTimeout(resting);
  resting = setTimeout(() => isFree() && !drag && cell.isConnected && lift(cell, QUESTIONS_AHEAD), REST_MILLISECONDS);
});
on("pointerdown", CELL, (cell, event) => {
  if (event.button !== 0 || event.pointerType === "touch" || !isFree()) return;
  drag = { cell, x: event.x, y: event.y };
  lift(cell);
});
on("pointermove", "body", (body, event) => {
  if (swapping) return hover(event.target.closest(CELL));
  if (!drag || Math.hypot(event.x - drag.x, event.y - drag.y) < DRAG_PIXELS) return;
  if (!event.buttons) return endDrag();
  drag.isMoving = true;
  body.classList.add("carrying");
  offers.hidden = true;
  mark("dragged", [drag.cell, event.target.closest(CELL)]);
  return hover(event.target.closest(CELL));
});
on("pointerup", "html", (_, event) => {
  const [source, target] = [drag?.isMoving && drag.cell, event.target.closest(CELL)];
  if (drag) endDrag();
  if (source && target && source !== target) return swap(source, target);
});

document.addEventListener("drawn", ({ detail }) => {
  if (detail.plan || page.running) choose([]);
  if (detail.plan) anchor = cursor = undefined;
  for (const table of document.querySelectorAll("#plan table:not([role])")) {
    table.role = "grid";
    if (!table.querySelector("[tabindex]")) table.querySelector("tbody [id]")?.setAttribute("tabindex", 0);
  }
  for (const state of ["met", "unmet"]) {
    const links = [...document.querySelectorAll(`#claims .${state} [data-cells]`)];
    const claimed = links.flatMap((link) => link.dataset.cells.split(" "));
    mark(`claim-${state}`, claimed.map((number) => document.getElementById(`c${number}`)));
  }
});
