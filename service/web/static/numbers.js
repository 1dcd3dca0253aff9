// Numbers as people type them. One that has two readings, such as 1,234, is refused until the decimal mark is chosen.

function reading(text, mark) {
  const separator = mark === "." ? "," : "\\.";
  const grouped = `[1-9]\\d{0,2}(?:(?:${separator}\\d{3})+|(?:[ '’]\\d{3})+)`;
  const parts = new RegExp(`^([+-]?)(\\d*|${grouped})(?:[${mark}](\\d+))?(e[+-]?\\d+)?$`, "i").exec(text);
  if (!parts || !(parts[2] || parts[3])) return NaN;
  return Number(`${parts[1]}${parts[2].replace(/\D/g, "")}.${parts[3] ?? 0}${parts[4] ?? ""}`);
}

// `mark` is ".", "," or "" when not chosen. Empty text is null.
export function readNumber(typed, mark) {
  const text = typed.trim().replace(/\s/g, " ").replace("−", "-").replace(/^\((.*)\)$/, "-$1");
  if (!text) return null;
  const values = [...new Set((mark ? [mark] : [".", ","]).map((each) => reading(text, each)).filter(Number.isFinite))];
  if (values.length === 1) return values[0];
  if (values.length) throw new Error(`“${typed}” could be ${Math.max(...values)} or ${Math.min(...values)}. Choose the decimal mark.`);
  throw new Error(`“${typed}” is not a number${mark && ` with a decimal ${mark === "." ? "point" : "comma"}`}.`);
}

// An input's number. A fault marks the input, and is raised with its label.
export function readInput(input, mark) {
  input.ariaInvalid = null;
  try {
    return readNumber(input.value, mark);
  } catch (error) {
    input.ariaInvalid = "true";
    throw new Error(`${input.ariaLabel}: ${error.message}`);
  }
}

// For reading only: spaces between thousands cannot be taken for a decimal mark.
export const figure = (value) =>
  value.toLocaleString("en", { maximumFractionDigits: Math.abs(value) < 1000 ? 2 : 0 }).replaceAll(",", "\u202f").replace("-", "−");

// For an input: every digit, in a form that has one reading.
export const editable = (value) => (value == null ? "" : String(value).replace(/\.\d{3}$/, "$&0"));
