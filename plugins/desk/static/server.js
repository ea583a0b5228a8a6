// Requests to Planloom, and the notice shown when one is refused.
const words = document.body.dataset;
const trouble = document.getElementById("trouble");
trouble.querySelector("button").addEventListener("click", () => complain(""));

export function complain(message) {
  trouble.querySelector("p").textContent = message;
  trouble.hidden = !message;
}

async function request(address, options) {
  const response = await fetch(address, options).catch(() => {
    throw new Error(words.notRunning);
  });
  const answer = await response.json().catch(() => ({ error: words.failed }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

export function get(address) {
  return request(address);
}

export function post(address, asked = {}) {
  const headers = { "Content-Type": "application/json" };
  return request(address, { method: "POST", headers, body: JSON.stringify(asked) });
}

// Sends the files of an <input> one after another as the body, and empties it so that they can be chosen again.
export async function upload(address, input) {
  const files = [...input.files];
  const body = new Blob(files);
  try {
    if (body.size > Number(words.mostUploaded)) throw new Error(words.tooLarge);
    const query = new URLSearchParams(files.flatMap((file) => [["name", file.name], ["size", file.size]]));
    return await request(`${address}?${query}&mend`, { method: "POST", body });
  } finally {
    input.value = "";
  }
}

// Calls the handler with the nearest element around the event's target that matches the selector.
export function on(type, selector, handler) {
  document.addEventListener(type, async (event) => {
    const element = event.target.closest?.(selector);
    try {
      if (element) await handler(element, event);
    } catch (error) {
      complain(error.message);
    }
  });
}
