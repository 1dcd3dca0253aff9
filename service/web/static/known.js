// The list of values that a projection must meet.

import { el, row, select, table, tableRow } from "./dom.js";
import { editable, readInput } from "./numbers.js";

// The branches of national accounts, and the three groups of Dobrescu (2018).
const GROUPS = ["A", "B-E", "C", "F", "G-I", "J", "K", "L", "M_N", "O-Q", "R-U", "primary", "secondary", "tertiary"];

export function knownValues(dataset, mark, given) {
  const body = el("tbody");
  const list = Object.assign(table(["Year", "Sector", "Value added", "Output", ""], body), { hidden: true });
  const sectors = dataset.sectors.map(({ code, label }) => [code, (label && label !== code ? `${code} ${label}` : code).slice(0, 60)]);

  // The sectors, the usual groups, and any other code that an earlier request named.
  const others = new Set([...GROUPS, ...given.flatMap((entry) => entry.sectors ?? entry.sector ?? [])]);
  for (const [code] of sectors) others.delete(code);
  const choices = [...sectors, ...[...others].map((code) => [code, `Group: ${code}`])];

  function add({ year = dataset.years.at(-1) + 1, sector = sectors[0][0], sectors: own, gva, output }) {
    const members = select(choices, { ariaLabel: "Members of the group", multiple: true, size: 6, hidden: !own });
    for (const option of members.options) option.selected = Boolean(own?.includes(option.value));
    const onchange = ({ target }) => (members.hidden = target.value !== "");
    const onclick = () => {
      line.remove();
      list.hidden = !body.rows.length;
    };
    const line = tableRow([
      el("input", { ariaLabel: "Known year", type: "number", required: true, min: dataset.years.at(-1), max: 9999, value: year }),
      [select([...choices, ["", "A group of your own…"]], { ariaLabel: "Known sector", value: own ? "" : sector, onchange }), el("div", {}, members)],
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
      const [year, sector, members, gva, output] = line.querySelectorAll("input, select");
      const place = sector.value ? { sector: sector.value } : { sectors: [...members.selectedOptions].map((option) => option.value) };
      return { year: year.valueAsNumber, ...place, gva: readInput(gva, mark.value), output: readInput(output, mark.value) };
    });
    return entries.length ? entries : null;
  }

  given.forEach(add);
  return { node: [list, row(el("button", { type: "button", onclick: () => add({}) }, "Add a known value"))], read };
}
