// The start page: examples, uploads and saved work.
import { on, post, upload } from "./server.js";

const domainOf = (element) => `/domains/${encodeURIComponent(element.closest("[data-domain]").dataset.domain)}`;
const open = ({ key }) => location.assign(`/work/${key}`);

on("click", "[data-example]", async (button) => open(await post(`${domainOf(button)}/example`)));
on("change", "input[type=file]", async (input) => open(await upload(`${domainOf(input)}/upload`, input)));
on("click", "[data-delete]", async (button) => {
  if (!confirm(`${button.ariaLabel}, with all its plans?`)) return;
  await post(`/work/${button.dataset.delete}/delete`);
  location.reload();
});
