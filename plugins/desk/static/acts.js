// Everyday acts: the domain's form, filled in from the chosen cells.
import { chosenNumbers } from "./cells.js";
import { act, address } from "./frame.js";
import { page } from "./parts.js";
import { on, post } from "./server.js";

const dialog = document.getElementById("act");

on("click", "[data-act]", async (button) => {
  const asked = { act: button.dataset.act, stamp: page.stamp, cells: chosenNumbers() };
  dialog.innerHTML = (await post(`${address}/act-form`, asked)).html;
  dialog.showModal();
});
on("click", "[data-close]", () => dialog.close());
on("submit", "[data-happen]", async (form, event) => {
  event.preventDefault();
  const values = Object.fromEntries(new FormData(form));
  const asked = { act: form.dataset.happen, values, seconds: Number(document.getElementById("seconds").value) };
  const report = (message) => (form.querySelector("[role=alert]").textContent = message);
  if (!await act("happen", asked, undefined, report)) return;
  dialog.close();
  document.querySelector("#actions .primary").focus();
});
