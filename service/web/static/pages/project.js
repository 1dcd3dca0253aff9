import { get, post } from "../api.js";
import { el, field, fields, fill, form, note, row, select } from "../dom.js";
import { knownValues } from "../known.js";
import { macroGrid } from "../macro.js";
import { datasetLink, horizonInput, levelField, METHODS, outline, withDefaults } from "../parts.js";

// With `jobId`, the form starts from that job's request, or for a scenario from its baseline's.
export default async function project(_, id, jobId) {
  const dataset = await get(`datasets/${id}`);
  const last = await get(`datasets/${id}/tables/${dataset.years.at(-1)}`);
  const requestOf = async (job) => (await get(`jobs/${job}`)).request;
  const asked = jobId ? await requestOf(jobId) : { horizon: 5 };
  const earlier = withDefaults(asked.baseline_id ? await requestOf(asked.baseline_id) : asked);

  const isListed = METHODS.some(([name]) => name === earlier.method.name);
  const methods = isListed ? METHODS : [...METHODS, [earlier.method.name, earlier.method.name, "With the earlier projection's options."]];
  const about = el("span");
  const describe = () => fill(about, methods[method.selectedIndex][2]);
  const method = select(methods, { value: earlier.method.name, onchange: describe });
  describe();
  const [horizon, level] = [horizonInput(earlier.horizon), levelField(earlier.interval_level)];
  const mark = select([["", "Ask when unclear"], [".", "Point: 1,234.5"], [",", "Comma: 1.234,5"]]);
  const unit = el("input", { value: earlier.link?.unit ?? "", maxLength: 200 });
  const unitField = Object.assign(fields(field("Your unit", unit, "Such as million PLN. Amounts come back in it.")), { hidden: !earlier.link });
  const linked = el("input", { type: "checkbox", checked: Boolean(earlier.link), onchange: () => (unitField.hidden = !linked.checked) });
  const macro = macroGrid(last, { horizon, mark, linked }, earlier.macro);
  const known = knownValues(dataset, mark, earlier.known);

  async function send() {
    const job = await post("jobs/projection", {
      ...earlier,
      dataset_id: id,
      method: method.value === earlier.method.name ? earlier.method : { name: method.value },
      horizon: horizon.valueAsNumber,
      interval_level: level.read(),
      macro: macro.read(),
      known: known.read(),
      link: linked.checked ? { unit: unit.value.trim() || null } : null,
    });
    // Going back then finds the form as it was sent.
    history.replaceState(null, "", `#/datasets/${id}/project/${job.id}`);
    location.hash = `#/jobs/${job.id}`;
  }

  return [
    el("h1", {}, "New projection"),
    note(datasetLink(dataset), " · ", outline(dataset)),
    form("Run projection", send,
      fields(field("Method", method, about), field("Horizon", horizon, `Years after ${last.year}.`), level.node),
      el("h2", {}, "Macro path ", el("small", {}, "optional")),
      note(`National totals, in ${dataset.unit ?? "the tables' unit"} unless you link your own. Each year needs only value added, or the growth of GDP; a year with no path has shares but no levels. `,
        "Type them, or copy a block from a spreadsheet and paste it into a cell, with or without its headings and years."),
      el("label", { className: "choice" }, linked, " Link my own accounts ",
        el("small", {}, `Your figures stay in your own currency and definitions. Give them for ${last.year} too.`)),
      unitField,
      row(el("label", {}, "Decimal mark ", mark), el("button", { type: "button", onclick: macro.clear }, "Empty the grid")),
      macro.node,
      el("h2", {}, "Known values ", el("small", {}, "optional")),
      note("The value added or output of a sector or a group that is already published or assumed. The projection meets it exactly."),
      known.node),
  ];
}
