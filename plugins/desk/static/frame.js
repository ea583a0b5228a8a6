// What the screens of one work share: actions that go out one at a time, Undo, uploads, the title and tabs.
import { complain, on, post, upload } from "./server.js";

export const address = document.body.dataset.address;
let refresh = async () => {};
let queue = Promise.resolve();
let waiting = 0;

// The screen's way to catch up with the saved work, told whether the last request went well.
export function redrawWith(refreshing) {
  refresh = refreshing;
}

export const isLast = () => waiting === 1;

// Runs a request after those before it, then redraws. The part named `spared` is being typed in, and stays as it is.
export function change(request, spared, report = complain) {
  document.body.ariaBusy = ++waiting > 0;
  queue = queue.then(async () => {
    let succeeded = true;
    const fail = (error) => {
      succeeded = false;
      report(error.message);
    };
    await request().catch(fail);
    await refresh(succeeded, succeeded && spared).catch(fail);
    document.body.ariaBusy = --waiting > 0;
    return succeeded;
  });
  return queue;
}

export function act(action, asked, spared, report) {
  complain("");
  return change(() => post(`${address}/${action}`, asked), spared, report);
}

export const redraw = () => change(async () => {});

on("click", "[data-action]", (button) => act(button.dataset.action));
on("click", "[data-version]", (button) => act("go", { version: Number(button.dataset.version) }));
on("change", "#title", (input) => act("rename", { title: input.value }));
on("click", ".menu a", (link) => link.closest(".menu").hidePopover());
on("change", "[data-upload]", (input) => {
  complain("");
  input.closest(".menu")?.hidePopover();
  change(async () => {
    const { troubled } = await upload(`${address}/upload/${input.dataset.upload}`, input);
    if (troubled) location.assign(`${address}/input`);
  });
});

// While something is being typed, the keys belong to its field.
on("keydown", "html", (_, event) => {
  const [key, field] = [event.key?.toLowerCase(), event.target];
  const isTyping = field.matches("input") && field.value !== field.defaultValue;
  if (!(event.ctrlKey || event.metaKey) || !"zy".includes(key) || isTyping || field.closest("dialog")) return;
  event.preventDefault();
  return queue.then(() => document.getElementById(key === "z" && !event.shiftKey ? "undo" : "redo")?.click());
});
on("keydown", "[role=tab]", (tab, event) => {
  const next = { ArrowLeft: tab.previousElementSibling, ArrowRight: tab.nextElementSibling }[event.key];
  next?.focus();
  next?.click();
});
