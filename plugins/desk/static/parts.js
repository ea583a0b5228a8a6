// Keeps the page in step with the saved work: actions go out one at a time, and changed parts come back.
import { complain, get, post } from "./server.js";

const POLL_MILLISECONDS = 400;
const colours = new CSSStyleSheet();
document.adoptedStyleSheets = [colours];

export const address = location.pathname;
export const page = { stamp: "", running: false };
const drawn = new Map();
let queue = Promise.resolve();
let waiting = 0;
let poll;

// Runs a request after those before it, then redraws. The part named `spared` is being typed in, and stays as it is.
export function change(request, spared) {
  document.body.ariaBusy = ++waiting > 0;
  queue = queue.then(async () => {
    let succeeded = true;
    const fail = (error) => {
      succeeded = false;
      complain(error.message);
    };
    await request().catch(fail);
    if (!succeeded) drawn.delete("goals");
    await refresh(succeeded && spared).catch(fail);
    document.body.ariaBusy = --waiting > 0;
    return succeeded;
  });
  return queue;
}

export function act(action, asked, spared) {
  complain("");
  return change(() => post(`${address}/${action}`, asked), spared);
}

export const redraw = () => change(async () => {});

async function refresh(spared) {
  const state = await get(`${address}/parts?${new URLSearchParams({ drawn: page.stamp })}`);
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
}

// The server has escaped every text in `html`. The open tab and the keyboard's place are carried over.
function replace(part, html) {
  const focused = part.contains(document.activeElement) && document.activeElement;
  const tab = part.querySelector("[aria-selected=true]")?.getAttribute("aria-controls");
  const { scrollTop, scrollLeft } = part;
  part.innerHTML = html;
  part.querySelector(`[aria-controls="${tab}"]`)?.click();
  if (scrollTop || scrollLeft) part.scrollTo(scrollLeft, scrollTop);
  if (!focused) return;
  const same = focused.id && document.getElementById(focused.id);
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
