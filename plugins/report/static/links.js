// A link with data-cells lights up all of its cells, and brings the first into view.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-cells]");
  if (!link) return;
  event.preventDefault();
  for (const cell of document.querySelectorAll(".lit")) cell.classList.remove("lit");
  const cells = link.dataset.cells.split(" ").map((number) => document.getElementById(`c${number}`));
  for (const cell of cells) cell.classList.add("lit");
  cells[0].dispatchEvent(new Event("reveal", { bubbles: true }));
  cells[0].scrollIntoView({ block: "center", inline: "nearest" });
});
