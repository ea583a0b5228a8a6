// While a cell is carried, by mouse or keyboard: where it could go, and what would follow.
import { act, address } from "./frame.js";
import { isInView, page } from "./parts.js";
import { post } from "./server.js";

const plan = document.getElementById("plan");
const forecast = document.getElementById("forecast");
const number = (cell) => Number(cell.id.slice(1));
const ask = (action, cells) => post(`${address}/${action}`, { stamp: page.stamp, cells: cells.map(number) });

// The marks are made as soon as the pointer rests on a cell, and are seen once the body is `carrying`.
let carried;

// `questions` limits the work for a cell that may never be picked up.
export function lift(cell, questions = Infinity) {
  if (carried?.cell !== cell) putDown();
  carried ??= { cell, asked: new Set([cell]) };
  carried.questions = questions;
  survey(carried);
}

export function putDown() {
  carried = undefined;
  forecast.hidden = true;
  document.body.classList.remove("carrying");
  for (const cell of plan.querySelectorAll("[data-place]")) {
    delete cell.dataset.place;
    delete cell.dataset.cost;
  }
}

// The cells in view that have no answer yet: those in line with the carried one first, then the nearest.
function unasked({ cell, asked }) {
  const rows = [...cell.closest("section").querySelectorAll(".panel")].filter((panel) => isInView(panel))
    .flatMap((panel) => [...panel.querySelectorAll("tbody tr")]).filter((row) => isInView(row));
  const origin = cell.getBoundingClientRect();
  const distance = (other) => {
    const { x, y } = other.getBoundingClientRect();
    const [across, down] = [Math.abs(x - origin.x), Math.abs(y - origin.y)];
    return across + down + (Math.min(across, down) < 2 ? 0 : innerWidth + innerHeight);
  };
  const cells = rows.flatMap((row) => [...row.querySelectorAll("[id]")]).filter((each) => !asked.has(each));
  return cells.map((each) => [distance(each), each]).sort((a, b) => a[0] - b[0]).map(([, each]) => each);
}

async function survey(mine) {
  if (mine.isSurveying) return;
  mine.isSurveying = true;
  for (let cells; carried === mine && mine.questions-- > 0 && (cells = unasked(mine)).length;) {
    const answer = await ask("places", [mine.cell, ...cells]).catch(() => undefined);
    if (carried !== mine || !answer) break;
    const left = new Set(answer.left);
    // A cell that has nothing to trade fades like one that is shut.
    for (const cell of cells.filter((each) => !left.has(number(each)))) {
      mine.asked.add(cell);
      cell.dataset.place = "shut";
    }
    for (const [at, cost] of Object.entries(answer.open)) {
      const { dataset } = document.getElementById(`c${at}`);
      dataset.place = cost === null ? "likely" : cost && cost > 0 !== answer.maximise ? "dear" : "open";
      if (cost) dataset.cost = cost > 0 ? `+${cost}` : `−${-cost}`;
    }
  }
  mine.isSurveying = false;
}

// One question is out at a time, and it is always about the latest cell.
export async function hover(target) {
  const mine = carried;
  if (!mine || mine.target === target) return;
  mine.target = target;
  forecast.hidden = true;
  while (carried === mine && mine.target && !mine.isAsking && mine.told !== mine.target) {
    const cell = mine.target;
    mine.isAsking = true;
    const { html } = await ask("forecast", [mine.cell, cell]).catch(() => ({ html: "" }));
    Object.assign(mine, { isAsking: false, told: cell });
    forecast.innerHTML = html;
  }
  forecast.hidden = !(carried === mine && mine.told === mine.target && forecast.innerHTML.trim());
}

export async function drop(source, target) {
  const { stamp } = page;
  putDown();
  // The cells trade at once, since a large plan takes a moment to come back.
  const trade = () => {
    if (!source.matches("td") || !target.matches("td")) return;
    for (const name of ["innerHTML", "className"]) [source[name], target[name]] = [target[name], source[name]];
  };
  trade();
  if (!await act("drop", { stamp, cells: [source, target].map(number) })) trade();
}

plan.addEventListener("scroll", () => carried && survey(carried));
document.addEventListener("drawn", ({ detail }) => (detail.plan ? putDown() : carried && survey(carried)));
