import { download } from "../api.js";
import { action, el, errorBox, link, note, row } from "../dom.js";
import { datasetLink, pagedTable, span, when } from "../parts.js";

export default async function datasets() {
  const box = errorBox();
  const cells = (item) => [datasetLink(item), item.sectors.length, span(item.years), item.unit, when(item.created_at)];
  return [
    el("h1", {}, "Datasets"),
    note("Import an economy's input-output tables, give the national totals of your macro forecast, and project each sector."),
    row(link("#/import", "Import files", "button primary"), action("Download template workbook", box, () => download("datasets/template"))),
    box,
    await pagedTable("datasets", {}, ["Name", "Sectors", "Years", "Unit", "Added"], cells, "You have no datasets yet."),
    el("h2", {}, "Try it first"),
    note("The example is synthetic: its tables are no country's statistics."),
    row(link("#/datasets/example", "Open the synthetic example", "button"), link("#/jobs/example", "See its projection", "button")),
  ];
}
