// A job: its progress until it ends, then its result.

import { get, problemError, request } from "../api.js";
import { action, el, errorBox, fill, link, note, row, showError, warnings } from "../dom.js";
import { capitalized, embeddedReport, exportButtons, reportButtons, schemeSwitch, when } from "../parts.js";

const isUnfinished = (job) => ["queued", "running"].includes(job.status);
const heading = (job) => [el("h1", {}, capitalized(job.kind)), note(`Submitted ${when(job.created_at)}`)];

async function remove(job) {
  if (!confirm(`Delete this ${job.kind}? This cannot be undone.`)) return;
  await request(`jobs/${job.id}`, { method: "DELETE" });
  location.hash = "#/jobs";
}

async function outcome(job, scheme) {
  const [box, path] = [errorBox(), `jobs/${job.id}`];
  const isProjection = ["projection", "scenario"].includes(job.kind);
  const onwards = [
    job.kind === "scenario" && job.projection_id && link(`#/jobs/${job.projection_id}`, "Open baseline", "button"),
    job.kind === "projection" && link(`#/datasets/${job.dataset_id}/project/${job.id}`, "Change assumptions", "button"),
    job.dataset_id && link(`#/datasets/${job.dataset_id}`, "Open dataset", "button"),
    job.id !== "example" && action("Delete", box, () => remove(job), "danger apart"),
  ];
  if (job.status !== "succeeded") {
    const reason = errorBox();
    if (job.error) showError(reason, problemError(job.error));
    return [heading(job), el("p", {}, job.status === "failed" ? "This job failed." : "This job was cancelled."), reason, row(onwards), box];
  }
  const exports = exportButtons(isProjection ? `projections/${job.id}` : path, box, scheme);
  if (isProjection || job.kind === "backtest") {
    const compare = isProjection && link(`#/compare/${job.id}`, "Compare", "button");
    // A scheme may not fit, and the choice of another has to stay.
    const report = await embeddedReport(`${path}/report`, scheme).catch((error) => {
      if (!scheme) throw error;
      showError(box, error);
      return heading(job);
    });
    const summing = isProjection && schemeSwitch(`#/${path}`, scheme);
    return [row(summing, exports, reportButtons(`${path}/report`, box, scheme), compare, onwards), box, report];
  }
  const raw = el("details", {}, el("summary", {}, "The result as JSON"), el("pre", {}, JSON.stringify(job.result, null, 2)));
  return [heading(job), row(exports, onwards), box, warnings(job.result.warnings ?? []), raw];
}

async function follow(job, view, signal) {
  const [box, status, notices] = [errorBox(), el("p", { role: "status" }), el("div")];
  const bar = el("progress", { ariaLabel: "Progress" });
  const cancel = action("Cancel", box, () => request(`jobs/${job.id}/cancel`, { method: "POST" }));
  fill(view, heading(job), status, row(bar, cancel), notices, box, note("You can leave this page. The job goes on, and is listed under Jobs."));
  try {
    while (isUnfinished(job)) {
      bar.value = job.progress;
      fill(status, job.status === "queued" ? "Waiting to start" : `Running: ${Math.round(100 * job.progress)}%`);
      fill(notices, warnings(job.warnings));
      // The pause keeps the pace if the service is set not to wait.
      await new Promise((resolve) => setTimeout(resolve, 100));
      job = await get(`jobs/${job.id}`, { headers: { Prefer: "wait=1" }, signal });
    }
    fill(view, await outcome(job));
  } catch (error) {
    showError(box, error);
    fill(status, "Progress is no longer shown. Reload the page to look again.");
  }
}

export default async function jobPage({ signal }, id, scheme) {
  const job = await get(`jobs/${id}`);
  if (!isUnfinished(job)) return outcome(job, scheme);
  const view = el("div");
  follow(job, view, signal);
  return view;
}
