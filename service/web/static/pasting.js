// Places a block of spreadsheet cells in the macro grid.

// Each column's field, its heading, and other headings that name it.
export const TOTALS = [
  ["gva", "Value added", "gross value added"],
  ["household", "Households", "household consumption", "private consumption"],
  ["government", "Government", "government consumption", "public consumption"],
  ["gfcf", "Investment", "gross fixed capital formation"],
  ["inventories", "Inventories", "change in inventories", "changes in inventories"],
  ["exports", "Exports", "export"],
  ["imports", "Imports", "import"],
  ["net_taxes", "Net taxes", "taxes less subsidies"],
  ["gdp", "GDP", "gross domestic product"],
  ["inflation", "Inflation, %"],
];

const plain = (text) => text.toLowerCase().replace(/[\s_]+/g, " ").trim();
const isWord = (text) => /^\p{L}/u.test(text);
const transposed = (rows) => rows[0].map((_, column) => rows.map((cells) => cells[column]));

function totalNamed(heading) {
  const column = TOTALS.findIndex((names) => names.map(plain).includes(plain(heading)));
  if (column >= 0) return column;
  throw new Error(`The heading “${heading}” names no total. Use Year, ${TOTALS.map((names) => names[1]).join(", ")}; or paste the numbers alone.`);
}

function cellsOf(text) {
  const lines = text.replace(/[\r\n]+$/, "").split(/\r\n?|\n/);
  if (!/[\t;]/.test(text) && lines.length > 1 && lines.slice(1).every((line) => /^(19|20)\d\d,/.test(line))) {
    throw new Error("Commas here may separate columns or decimals. Copy the cells from a spreadsheet.");
  }
  const rows = lines.map((line) => line.split(text.includes("\t") ? "\t" : ";").map((cell) => cell.trim()));
  const width = Math.max(...rows.map((cells) => cells.length));
  return rows.map((cells) => Array.from({ length: width }, (_, column) => cells[column] ?? ""));
}

// Pasted at `year` and `column`, gives [{year, column, text}]. Headings and years in the block overrule that place.
export function placed(text, year, column, baseYear) {
  const areYears = (cells) => cells.length > 0 && cells.every((cell) => /^\d{4}$/.test(cell) && Math.abs(cell - baseYear) <= 50);
  let rows = cellsOf(text);
  const [top, side] = [rows[0].slice(1), rows.slice(1).map(([first]) => first)];
  const namesDown = side.some(isWord) || (isWord(rows[0][0]) && top.some(Boolean) && !top.some(isWord));
  if (namesDown || (rows.length > 1 && top.length > 0 && areYears(rows[0]))) rows = transposed(rows);
  const headings = rows[0].some(isWord) ? rows.shift() : null;
  if (!rows.length) throw new Error("These are headings without numbers.");
  const first = rows.map(([cell]) => cell);
  const dated = headings ? ["", "year", "years"].includes(plain(headings[0])) : rows[0].length > 1 && areYears(first);
  if (dated && !areYears(first)) throw new Error(`The years must be whole numbers near ${baseYear}, one in each row.`);
  const years = rows.map((cells, k) => (dated ? Number(cells.shift()) : year + k));
  const columns = headings ? headings.slice(dated ? 1 : 0).map(totalNamed) : rows[0].map((_, k) => column + k);
  if (!columns.length) throw new Error("These are years without numbers.");
  if (columns.at(-1) >= TOTALS.length) throw new Error(`${columns.length} columns do not fit from ${TOTALS[column][1]} onwards.`);
  if (new Set(years).size < years.length || new Set(columns).size < columns.length) throw new Error("A year or a total appears twice.");
  return rows.flatMap((cells, k) => cells.map((cell, j) => ({ year: years[k], column: columns[j], text: cell })));
}
