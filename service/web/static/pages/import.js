import { download, get } from "../api.js";
import { action, el, errorBox, field, fields, fill, form, note, row, select } from "../dom.js";
import { plural, SCHEMES } from "../parts.js";

const FORMATS = [["oecd", "OECD"], ["wiod", "WIOD"], ["eurostat", "Eurostat"], ["supply-use", "Supply and use tables"],
  ["long", "Long: one value in each row"], ["matrix", "Matrix, as in the template"], ["json", "A dataset's own JSON"]];

const text = (name, properties) => el("input", { name, ...properties });
const choice = (name, unset, options) => select([["", unset], ...options], { name });

const options = () => fields(
  field("Format", choice("format", "Tell from the content", FORMATS)),
  field("Decimal mark", choice("decimal", "Tell from the numbers", [[".", "Point: 1,234.5"], [",", "Comma: 1.234,5"]])),
  field("Flows", choice("flow", "Total, with imported inputs", [["domestic", "Domestic only"]]), "Total flows suit projections best."),
  field("Prices", choice("prices", "As the files say, or current", [["current", "Current"], ["previous_year", "Previous year's"], ["constant", "Constant"]])),
  field("Year", text("year", { type: "number", min: 1, max: 9999 }), "Keep only this year, or date a table that names none."),
  field("Country (geo)", text("geo"), "Such as PL, in a Eurostat file that holds several."),
  field("Unit", text("unit"), "The one to read from a Eurostat file; otherwise a label."),
  field("Sheet", text("sheet"), "Read only this sheet of a workbook."),
  field("Encoding", text("encoding"), "Such as cp1250, for text that is not Unicode."),
  field("Supply and use model", choice("model", "D: industries by industries", [["B", "B: products by products"]])),
);

export default function importFiles({ signal }) {
  let files = [];
  const [chosen, box, busy] = [el("small", {}, "CSV files or workbooks, plain, gzipped or in a zip"), errorBox(), el("progress", { hidden: true, ariaLabel: "Importing" })];
  const advanced = el("details", {}, el("summary", {}, "Options, for files that leave something open"), options());

  function choose(list) {
    if (!list.length) return;
    files = [...list];
    const names = files.map((file) => file.name).sort();
    fill(chosen, `${plural(files.length, "file")}: ${(names.length > 5 ? [...names.slice(0, 3), "…", names.at(-1)] : names).join(", ")}`);
  }

  async function send() {
    if (!files.length) throw new Error("Choose at least one file.");
    const body = new FormData();
    for (const [name, value] of new FormData(upload)) if (value.trim()) body.append(name, value.trim());
    for (const file of files) body.append("files", file);
    busy.hidden = false;
    try {
      const dataset = await get("datasets/import", { method: "POST", body });
      if (!signal.aborted) location.hash = `#/datasets/${dataset.id}`;
    } catch (error) {
      advanced.open ||= error.problem?.status === 422;
      throw error;
    } finally {
      busy.hidden = true;
    }
  }

  const upload = form("Import", send,
    el("label", { className: "drop", ondrop: (event) => choose(event.dataTransfer.files) },
      el("input", { type: "file", multiple: true, onchange: (event) => choose(event.target.files) }),
      el("b", {}, "Drop files here, or click to choose them"), chosen),
    fields(field("Name", text("name", { maxLength: 200 }), "By default, it comes from the files."),
      field("Also aggregate to", choice("aggregate", "Keep the files' sectors", SCHEMES), "You can also do this later.")),
    advanced, busy);
  return [
    el("h1", {}, "Import tables"),
    note("OECD, WIOD or Eurostat files as published, supply and use tables, or your own workbook. Give all the years together: they make one dataset."),
    upload,
    el("h2", {}, "Your own tables"),
    note("Fill in the template, and import it here."),
    row(action("Download template workbook", box, () => download("datasets/template"))), box,
  ];
}
