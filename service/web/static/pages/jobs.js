import { el, link, note } from "../dom.js";
import { capitalized, datasetFinder, datasetLink, pagedTable, when } from "../parts.js";

export default async function jobs() {
  const find = datasetFinder();
  const cells = async (job) => [
    link(`#/jobs/${job.id}`, capitalized(job.kind)),
    job.dataset_id ? datasetLink(await find(job.dataset_id)) : "–",
    el("span", { className: job.status }, capitalized(job.status), job.status === "running" && `, ${Math.round(100 * job.progress)}%`),
    when(job.created_at),
    job.finished_at && job.started_at && `${((new Date(job.finished_at) - new Date(job.started_at)) / 1000).toFixed(1)} s`,
  ];
  return [
    el("h1", {}, "Jobs"),
    note("Projections, backtests and other computations, newest first."),
    await pagedTable("jobs", {}, ["Job", "Dataset", "Status", "Submitted", "Took"], cells, "There are none yet. Open a dataset to start one."),
  ];
}
