import { el, errorBox, field, fields, form, link, note, row } from "../dom.js";
import { datasetFinder, describeProjection, embeddedReport, pagedTable, reportButtons, schemeSelect, schemeSwitch, when } from "../parts.js";

export default async function compare(_, first, second, scheme) {
  if (second) {
    const [box, path] = [errorBox(), `projections/${first}/comparison/${second}`];
    const others = [link(`#/compare/${second}/${first}${scheme ? `/${scheme}` : ""}`, "Swap A and B", "button"), link(`#/compare/${first}`, "Choose others", "button")];
    return [row(schemeSwitch(`#/compare/${first}/${second}`, scheme), reportButtons(path, box, scheme), others), box, await embeddedReport(path, scheme)];
  }
  const find = datasetFinder();
  const radio = (name, value) => el("input", { type: "radio", name, value, ariaLabel: name, checked: name === "A" && value === first });
  const cells = async (job) => [
    radio("A", job.id),
    radio("B", job.id),
    link(`#/jobs/${job.id}`, describeProjection(job)),
    (await find(job.dataset_id)).name,
    when(job.created_at),
  ];

  function send() {
    const ticked = new FormData(choice);
    const [a, b] = [ticked.get("A") ?? first, ticked.get("B")];
    if (!a || !b || a === b) throw new Error("Choose one projection as A and another as B.");
    location.hash = ["#/compare", a, b, summing.value].filter(Boolean).join("/");
  }

  const list = await pagedTable("projections", {}, ["A", "B", "Projection", "Dataset", "Started"], cells, "There are none yet. Open a dataset to project it.");
  const summing = schemeSelect();
  const choice = form("Compare", send, list, fields(field("Sum to", summing)));
  return [
    el("h1", {}, "Compare two projections"),
    note("They need the same sectors, or a scheme that fits both. Differences are B less A.", first && " Unless you choose another, A is the projection that you came from."),
    choice,
  ];
}
