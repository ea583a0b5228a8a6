// Keeps the plan's screen in step with the saved work: after each action, the parts that changed are put in.
import { address, redraw, redrawWith } from "./frame.js";
import { get } from "./server.js";

const POLL_MILLISECONDS = 400;
const colours = new CSSStyleSheet();
document.adoptedStyleSheets = [colours];

const plan = document.getElementById("plan");
export const page = { stamp: "", running: false };
const drawn = new Map();
let poll;

export function isInView(element, margin = 0) {
  const [box, frame] = [element.getBoundingClientRect(), plan.getBoundingClientRect()];
  return box.height > 0 && box.bottom > frame.top - margin && box.top < frame.bottom + margin;
}

redrawWith(async (succeeded, spared) => {
  if (!succeeded) drawn.delete("goals");
  const near = [...plan.querySelectorAll("[data-panel]")].filter((panel) => isInView(panel, 300));
  const query = { drawn: page.stamp, near: near.map((panel) => panel.dataset.panel) };
  const state = await get(`${address}/parts?${new URLSearchParams(query)}`);
  Object.assign(page, { stamp: state.stamp, running: state.running });
  if ("plan" in state.parts) {
    colours.replaceSync(state.colours);
    drawn.delete("plan");
  }
  for (const [name, html] of Object.entries(state.parts)) {
    if (html !== drawn.get(name) && name !== spared) replace(document.getElementById(name), html);
    drawn.set(name, name === spared ? undefined : html);
  }
  document.getElementById("side").disabled = page.running;
  document.dispatchEvent(new CustomEvent("drawn", { detail: { plan: "plan" in state.parts } }));
  clearTimeout(poll);
  if (page.running) follow();
});

// The server has escaped every text in `html`. The open tab and the keyboard's place are carried over.
function replace(part, html) {
  const focused = part.contains(document.activeElement) && document.activeElement;
  const tab = part.querySelector("[aria-selected=true]")?.getAttribute("aria-controls");
  const { scrollTop, scrollLeft } = part;
  const sizes = [...part.querySelectorAll("[data-panel] > :last-child")]
    .map((content) => [content.parentElement.dataset.panel, content.getBoundingClientRect()]);
  part.innerHTML = html;
  // Panels that are yet to come keep their room, so that those in view stay where they are.
  for (const [number, { width, height }] of sizes) {
    const awaited = height && part.querySelector(`[data-panel="${number}"] > .awaited`);
    if (awaited) Object.entries({ width, height }).forEach((size) => awaited.setAttribute(...size));
  }
  part.querySelector(`[aria-controls="${tab}"]`)?.click();
  if (scrollTop || scrollLeft) part.scrollTo(scrollLeft, scrollTop);
  if (!focused) return;
  const same = focused.id && document.getElementById(focused.id);
  if (same?.closest("tbody")) same.setAttribute("tabindex", 0);
  (same && !same.disabled ? same : document.querySelector("#actions .primary"))?.focus({ preventScroll: true });
}

async function follow() {
  const progress = await get(`${address}/progress`).catch(() => ({ running: false }));
  if (!page.running) return;
  if (!progress.running) return redraw();
  document.getElementById("progress").innerHTML = progress.html;
  clearTimeout(poll);
  poll = setTimeout(follow, POLL_MILLISECONDS);
}
