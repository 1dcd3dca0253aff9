// The grid of national totals by year.

import { el, errorBox, fill, note, showError, table, tableRow } from "./dom.js";
import { editable, figure, readInput } from "./numbers.js";
import { span } from "./parts.js";
import { placed, TOTALS } from "./pasting.js";

const sum = (values) => values.flat().reduce((total, value) => total + value, 0);

// `last` is the dataset's last table; `horizon` and `mark` are the form's controls; `path` is a macro path to start from.
export function macroGrid(last, horizon, mark, path) {
  const [body, box, status] = [el("tbody"), errorBox(), el("p", { className: "note", role: "status" })];
  const gva = last.value_added ? sum(last.value_added) : sum(last.output) - sum(last.flows);
  const sums = TOTALS.slice(1).map(([name]) => (last[name] ? figure(sum(last[name])) : "–"));
  const reference = Object.assign(tableRow([last.year, figure(gva), ...sums, ""]), { className: "base" });
  // Rows beyond the horizon are kept, so that shortening it loses nothing.
  const lines = new Map();
  let shown = [];

  function line(year) {
    if (!lines.has(year)) {
      const given = path.find((entry) => entry.year === year);
      const inputs = TOTALS.map(([name, title], column) =>
        el("input", { ariaLabel: `${title} ${year}`, value: editable(given?.[name]), onpaste: (event) => paste(event, year, column) }));
      lines.set(year, { year, inputs, node: tableRow([year, ...inputs, ""]) });
    }
    return lines.get(year);
  }

  // The growth rate shows how each figure was read, and gives away a wrong unit.
  function review() {
    const faults = [];
    let before = gva;
    for (const { inputs, node } of shown) {
      const [value] = inputs.map((input) => {
        try {
          return readInput(input, mark.value);
        } catch (error) {
          faults.push(error.message);
          return null;
        }
      });
      fill(node.lastChild, value && before ? `${(100 * (value / before - 1)).toFixed(1).replace("-", "−")}%` : "");
      before = value;
    }
    fill(box, faults[0]);
  }

  function layOut() {
    if (!horizon.validity.valid) return;
    shown = Array.from({ length: horizon.valueAsNumber }, (_, k) => line(last.year + 1 + k));
    fill(body, reference, shown.map(({ node }) => node));
    review();
  }

  function paste(event, year, column) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\n;]/.test(text.trim())) return;
    event.preventDefault();
    fill(status);
    try {
      const block = placed(text, year, column, last.year);
      const cells = block.filter((cell) => cell.year > last.year);
      if (!cells.length) throw new Error(`The path must start after ${last.year}.`);
      const years = [...new Set(cells.map((cell) => cell.year))].sort();
      for (const cell of cells) line(cell.year).inputs[cell.column].value = cell.text;
      const isWhole = years[0] === last.year + 1 && !shown.some(({ year, inputs }) => year > years.at(-1) && inputs.some((input) => input.value));
      const before = shown.length;
      horizon.value = Math.max(years.at(-1) - last.year, isWhole ? 0 : before);
      layOut();
      const titles = [...new Set(cells.map((cell) => TOTALS[cell.column][1]))].join(", ");
      fill(status, `Pasted ${titles} for ${span(years)}.`,
        shown.length !== before && ` The horizon is now ${shown.length}.`,
        cells.length < block.length && ` Years up to ${last.year} are observed, and were left out.`);
    } catch (error) {
      showError(box, new Error(`Nothing was pasted. ${error.message}`));
    }
  }

  // The request's `macro`; null when the grid is empty.
  function read() {
    const entries = shown.map(({ year, inputs }) => {
      const totals = TOTALS.map(([name], column) => [name, readInput(inputs[column], mark.value)]);
      return { year, ...Object.fromEntries(totals.filter(([, value]) => value !== null)) };
    });
    if (entries.every((entry) => Object.keys(entry).length === 1)) return null;
    const gap = entries.find((entry) => !(entry.gva > 0));
    if (gap) throw new Error(`Value added ${gap.year} needs a positive number. Fill it in, shorten the horizon, or empty the grid.`);
    return entries;
  }

  function clear() {
    for (const { inputs } of lines.values()) for (const input of inputs) input.value = "";
    fill(status);
    review();
  }

  horizon.addEventListener("input", layOut);
  mark.addEventListener("change", review);
  body.addEventListener("change", review);
  // A fault clears as it is mended, so that the form does not move under the next click.
  body.addEventListener("input", (event) => event.target.ariaInvalid && review());
  layOut();
  const grid = table(["Year", ...TOTALS.map(([, title]) => title), "GVA growth"], body);
  const legend = note(el("small", {}, `The shaded row holds the sums of the ${last.year} table. Investment is gross fixed capital formation. Imports are positive.`));
  return { node: el("div", { className: "macro" }, grid, legend, status, box), read, clear };
}
