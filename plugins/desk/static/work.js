// The buttons, tabs and forms around the plan.
import "./acts.js";
import "./cells.js";
import "./panels.js";
import { act, redraw } from "./frame.js";
import { on } from "./server.js";

const all = (selector) => [...document.querySelectorAll(selector)];
const numberIn = (input) => (input.value === "" ? null : Number(input.value));

on("click", "[data-withdraw]", (button) => act("withdraw", { words: button.dataset.withdraw }));
on("click", "[data-search]", (button) => {
  act("search", { kind: button.dataset.search, seconds: numberIn(document.getElementById("seconds")) });
});
on("submit", "#typed", async (form, event) => {
  event.preventDefault();
  if (await act("claim", { offer: "typed", value: form.elements.value.value })) form.reset();
});

function saveGoals(spared) {
  const used = all("[data-objective]").filter((line) => line.querySelector(":checked"));
  const objectives = used.map((line) => [line.dataset.objective, numberIn(line.querySelector("[type=number]"))]);
  const weights = all("[data-rule]").flatMap((line) => {
    const mode = line.querySelector("select").value;
    const weight = { hard: null, soft: Number(line.querySelector("input").value), off: 0 }[mode];
    return mode === "given" ? [] : [[line.dataset.rule, weight]];
  });
  act("goals", { objectives: Object.fromEntries(objectives), weights: Object.fromEntries(weights) }, spared);
}

on("change", "#goals", (goals, event) => saveGoals(event.target.type === "number" && goals.id));
on("click", "[data-shift]", (button) => {
  const line = button.closest("li");
  if (button.dataset.shift === "up") line.previousElementSibling?.before(line);
  else line.nextElementSibling?.after(line);
  line.querySelector("[type=checkbox]").checked = true;
  button.focus();
  saveGoals();
});

on("click", "[role=tab]", (chosen) => {
  for (const tab of chosen.parentElement.children) {
    tab.ariaSelected = tab === chosen;
    document.getElementById(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
});
on("input", ".find", (input) => {
  const wanted = input.value.trim().toLowerCase();
  for (const panel of input.parentElement.querySelectorAll(".panel")) {
    panel.hidden = !panel.querySelector("figcaption").textContent.toLowerCase().includes(wanted);
  }
});
on("reveal", "#plan .panel", (panel) => {
  panel.hidden = false;
  document.querySelector(`[aria-controls=${panel.closest("section").id}]`).click();
});

redraw();
