// The list of values that a projection must meet.

import { el, row, select, table, tableRow } from "./dom.js";
import { editable, readInput } from "./numbers.js";

export function knownValues(dataset, mark, given) {
  const body = el("tbody");
  const list = Object.assign(table(["Year", "Sector", "Value added", "Output", ""], body), { hidden: true });
  const sectors = dataset.sectors.map(({ code, label }) => [code, (label && label !== code ? `${code} ${label}` : code).slice(0, 60)]);

  function add({ year = dataset.years.at(-1) + 1, sector = sectors[0][0], gva, output }) {
    const onclick = () => {
      line.remove();
      list.hidden = !body.rows.length;
    };
    const line = tableRow([
      el("input", { ariaLabel: "Known year", type: "number", required: true, min: dataset.years.at(-1) + 1, max: 9999, value: year }),
      select(sectors, { ariaLabel: "Known sector", value: sector }),
      el("input", { ariaLabel: "Known value added", value: editable(gva) }),
      el("input", { ariaLabel: "Known output", value: editable(output) }),
      el("button", { type: "button", onclick }, "Remove"),
    ]);
    body.append(line);
    list.hidden = false;
  }

  // The request's `known`; null when there is none.
  function read() {
    const entries = [...body.rows].map((line) => {
      const [year, sector, gva, output] = line.querySelectorAll("input, select");
      return { year: year.valueAsNumber, sector: sector.value, gva: readInput(gva, mark.value), output: readInput(output, mark.value) };
    });
    return entries.length ? entries : null;
  }

  given.forEach(add);
  return { node: [list, row(el("button", { type: "button", onclick: () => add({}) }, "Add a known value"))], read };
}
