import { get, post, request } from "../api.js";
import { action, el, errorBox, field, fields, form, link, note, prose, row, select, table, tableRow, warnings } from "../dom.js";
import { figure } from "../numbers.js";
import { describeProjection, exportButtons, outline, pagedTable, plural, SCHEMES, when } from "../parts.js";

function findings(title, list) {
  const places = (names) => (names.length > 2 ? `${names[0]} and ${names.length - 1} more` : names.join(", "));
  const items = list.map((finding) => el("li", {}, prose(finding.message), " ", el("small", {}, places(finding.places))));
  return list.length > 0 && [el("h3", {}, title), el("ul", {}, items)];
}

function importReport({ format, files, recognised, left_out, checks }) {
  const off = checks.filter((check) => !check.balanced);
  const cells = ({ year, identity, sector, computed, stated }) =>
    tableRow([year, identity, sector, ...[computed, stated].map((value) => (value === null ? "–" : figure(value)))]);
  return [
    el("h2", {}, "Import report"),
    note(`Read ${plural(files.length, "file")} in the format “${format}”. `,
      checks.length > 0 && `${checks.length - off.length} of ${checks.length} sums agree with the totals that the files state.`),
    findings("Recognised", recognised),
    findings("Left out", left_out),
    off.length > 0 && el("details", { open: off.length <= 10 }, el("summary", {}, "Sums that do not agree"),
      table(["Year", "Sum", "Furthest sector", "Computed", "Stated"], el("tbody", {}, off.map(cells)))),
  ];
}

function aggregation({ id, sectors }) {
  const coarser = SCHEMES.filter(([, title]) => parseInt(title) < sectors.length);
  const scheme = select(coarser);
  const send = async () => (location.hash = `#/datasets/${(await post(`datasets/${id}/aggregate`, { scheme: scheme.value })).id}`);
  return coarser.length > 0 && [
    el("h2", {}, "Aggregate"),
    note("Merge NACE Rev. 2, ISIC Rev. 4 or CPA codes into the sectors of Dobrescu (2018), or those of national accounts. This makes a new dataset."),
    form("Aggregate", send, fields(field("Scheme", scheme))),
  ];
}

async function remove({ id, name }) {
  const used = (await get(`jobs?dataset_id=${id}&limit=1`)).items.length > 0;
  if (!confirm(`Delete “${name}”${used ? " and every projection and other job made from it" : ""}? This cannot be undone.`)) return;
  await request(`datasets/${id}?cascade=${used}`, { method: "DELETE" });
  location.hash = "#/datasets";
}

export default async function datasetPage(_, id) {
  const cells = (job) => [link(`#/jobs/${job.id}`, describeProjection(job)), when(job.created_at)];
  const [dataset, report, projections] = await Promise.all([
    get(`datasets/${id}`),
    get(`datasets/${id}/report`),
    pagedTable("projections", { dataset_id: id }, ["Projection", "Started"], cells, "None yet."),
  ]);
  const box = errorBox();
  return [
    el("h1", {}, dataset.name),
    note(outline(dataset), dataset.parent_id && [" · ", link(`#/datasets/${dataset.parent_id}`, "source dataset")]),
    row(link(`#/datasets/${id}/project`, "Project", "button primary"), link(`#/datasets/${id}/backtest`, "Backtest", "button"),
      exportButtons(`datasets/${id}`, box), id !== "example" && action("Delete", box, () => remove(dataset), "danger apart")),
    box,
    dataset.warnings.length > 0 && [el("h2", {}, "Warnings"), warnings(dataset.warnings)],
    report && importReport(report),
    el("h2", {}, "Projections"), projections,
    aggregation(dataset),
    el("h2", {}, "Years and sectors"),
    note(dataset.years.join(", ")),
    table(["Code", "Sector", "Group"], el("tbody", {}, dataset.sectors.map(({ code, label, group }) => tableRow([code, label, group ?? "–"])))),
  ];
}
