// The start page: examples, uploads and saved work.
import { on, post, upload } from "./server.js";

const domainOf = (element) => `/domains/${encodeURIComponent(element.closest("[data-domain]").dataset.domain)}`;
const open = ({ key, troubled }) => location.assign(`/work/${key}${troubled ? "/input" : ""}`);

on("click", "[data-example]", async (button) => {
  open(await post(`${domainOf(button)}/example?${new URLSearchParams({ name: button.dataset.example })}`));
});
on("change", "input[type=file]", async (input) => open(await upload(`${domainOf(input)}/upload`, input)));
on("click", "[data-delete]", async (button) => {
  if (!confirm(button.dataset.question)) return;
  await post(`/work/${button.dataset.delete}/delete`);
  location.reload();
});
