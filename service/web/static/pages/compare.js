import { el, errorBox, form, link, note, row } from "../dom.js";
import { datasetFinder, describeProjection, embeddedReport, pagedTable, reportButtons, when } from "../parts.js";

export default async function compare(_, first, second) {
  if (second) {
    const [box, path] = [errorBox(), `projections/${first}/comparison/${second}`];
    const others = [link(`#/compare/${second}/${first}`, "Swap A and B", "button"), link(`#/compare/${first}`, "Choose others", "button")];
    return [row(reportButtons(path, box), others), box, await embeddedReport(path)];
  }
  const find = datasetFinder();
  const radio = (name, value) => el("input", { type: "radio", name, value, ariaLabel: name, checked: name === "A" && value === first });
  const cells = async (job) => [
    radio("A", job.id),
    radio("B", job.id),
    link(`#/jobs/${job.id}`, describeProjection(job.request)),
    (await find(job.dataset_id)).name,
    when(job.created_at),
  ];

  function send() {
    const ticked = new FormData(choice);
    const [a, b] = [ticked.get("A") ?? first, ticked.get("B")];
    if (!a || !b || a === b) throw new Error("Choose one projection as A and another as B.");
    location.hash = `#/compare/${a}/${b}`;
  }

  const list = await pagedTable("projections", {}, ["A", "B", "Projection", "Dataset", "Started"], cells, "There are none yet. Open a dataset to project it.");
  const choice = form("Compare", send, list);
  return [
    el("h1", {}, "Compare two projections"),
    note("They need the same sectors. Differences are B less A.", first && " Unless you choose another, A is the projection that you came from."),
    choice,
  ];
}
