/* Requests to the server, and jobs with their progress. */

import { button, byId, element, fill } from "../../report/assets/scripts/dom.js";

const TOKEN = new URLSearchParams(location.search).get("token");

export class Refusal extends Error {
  constructor(fault, status) {
    super(fault.message);
    Object.assign(this, { fault, status });
  }
}

export function urlOf(path, parts = {}) {
  return `${path}?${new URLSearchParams({ ...parts, token: TOKEN })}`;
}

export async function request(path, parts, options) {
  const response = await fetch(urlOf(path, parts), options).catch(() => {
    throw new Refusal({ message: "The server has ended. Your work is saved: start “sharedrisk serve” again." });
  });
  if (response.ok) return response;
  const fault = await response.json().catch(() => ({ message: "Open the address that sharedrisk serve printed." }));
  throw new Refusal(fault, response.status);
}

export async function get(path, parts) {
  return (await request(path, parts)).json();
}

export async function post(path, body) {
  return (await request(path, {}, { method: "POST", body: JSON.stringify(body) })).json();
}

/* The name that the file has in the folder. */
export async function upload(name, body) {
  return (await (await request("/files", { name }, { method: "POST", body })).json()).name;
}

/* The path of the job's output. A job that is cancelled ends in a refusal with no message. */
export async function run(title, asked) {
  let job = await post("/jobs", asked);
  const [stage, bar] = [element("span", {}, title), element("progress", { "aria-label": title })];
  const cancel = button("Cancel", () => request(`/jobs/${job.id}`, {}, { method: "DELETE" }), { class: "action" });
  const shown = element("div", {}, element("div", { class: "row" }, stage, cancel), bar);
  byId("working").append(shown);
  try {
    while (job.state === "running") {
      job = await get(`/jobs/${job.id}`);
      const [name, done, total] = job.progress;
      if (stage.textContent !== `${title}: ${name}`) fill(stage, [`${title}: ${name}`]);
      if (total > 1) Object.assign(bar, { max: total, value: done });
      else bar.removeAttribute("value");
    }
  } finally {
    shown.remove();
  }
  if (job.state !== "done") throw new Refusal(job.fault ?? { message: "" });
  return `/jobs/${job.id}/output`;
}
