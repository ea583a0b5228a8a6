// The pages that are only read or printed.
import "./frame.js";
import { on } from "./server.js";

const colours = new CSSStyleSheet();
colours.replaceSync(document.querySelector("[data-colours]").dataset.colours);
document.adoptedStyleSheets = [colours];

on("click", "#print", () => print());
on("change", "#compared", (form) => location.assign(`?${new URLSearchParams(new FormData(form))}`));
on("input", "#find", (input) => {
  for (const name of document.querySelectorAll("figcaption, caption")) {
    name.closest(".notes, .sheet").hidden = !name.textContent.toLowerCase().includes(input.value.trim().toLowerCase());
  }
});
