// A large plan arrives panel by panel, as each comes into view or a link points into it.
import { address } from "./frame.js";
import { page } from "./parts.js";
import { complain, post } from "./server.js";

const plan = document.getElementById("plan");
const panelAt = (number) => plan.querySelector(`[data-panel="${number}"]`);
const watcher = new IntersectionObserver((entries) => {
  const arrived = entries.filter((entry) => entry.isIntersecting).map((entry) => entry.target);
  arrived.forEach((panel) => watcher.unobserve(panel));
  if (arrived.length) fetchPanels(arrived.map((panel) => Number(panel.dataset.panel)), []);
}, { root: plan, rootMargin: "600px" });

async function fetchPanels(numbers, cells) {
  const { stamp } = page;
  try {
    const panels = await post(`${address}/panels`, { stamp, numbers, cells });
    if (stamp !== page.stamp) return;
    for (const [number, html] of Object.entries(panels)) {
      if (panelAt(number).querySelector(".awaited")) panelAt(number).outerHTML = html;
    }
    document.dispatchEvent(new CustomEvent("drawn", { detail: { plan: false } }));
  } catch (error) {
    if (stamp === page.stamp && document.body.ariaBusy !== "true") complain(error.message);
  }
}

document.addEventListener("drawn", ({ detail }) => {
  if (!detail.plan) return;
  watcher.disconnect();
  for (const awaited of plan.querySelectorAll(".awaited")) watcher.observe(awaited.parentElement);
});

document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[data-cells]");
  const lacking = () => link.dataset.cells.split(" ").filter((cell) => !document.getElementById(`c${cell}`));
  if (!link || !lacking().length) return;
  event.preventDefault();
  event.stopPropagation();
  await fetchPanels([], lacking().map(Number));
  if (!lacking().length) link.click();
}, { capture: true });
