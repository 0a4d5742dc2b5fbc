// Amounts, dates and values as people read them. An amount is always text, and the page does no sums.

export const DAY = 86_400_000;
const DATES = new Intl.DateTimeFormat("en-US", { dateStyle: "medium", timeZone: "UTC" });

/** `currency` is the ISO code that the answer names. */
export function money(amount, currency) {
  const parts = new Intl.NumberFormat("en-US", { style: "currency", currency, currencyDisplay: "narrowSymbol" });
  const symbol = parts.formatToParts(0).find((part) => part.type === "currency").value;
  const prefix = /^\p{Sc}$/u.test(symbol) ? symbol : `${currency} `;
  const [, sign, whole, rest] = amount.match(/^(-?)(\d+)(.*)$/);
  return `${sign && "−"}${prefix}${whole.replace(/\B(?=(\d{3})+$)/g, ",")}${rest}`;
}

export function day(iso, offset = 0) {
  return DATES.format(Date.parse(iso) + offset * DAY);
}

/** `end` is the first day that is not covered. */
export function days(start, end) {
  return `${day(start)} – ${day(end, -1)}`;
}

export function tenure({ effective, end, end_unknown, status, cancelled }) {
  const cancelledOn = cancelled === "unknown" ? "cancelled" : cancelled && `cancelled ${day(cancelled)}`;
  if (isPending({ status, cancelled })) return `${status} ${status === "proposed" ? "for" : "to"} ${day(effective)}`;
  if (status) return `never in force: ${status === "cancelled" ? cancelledOn : status}`;
  if (end_unknown) return `from ${day(effective)}, end unknown`;
  if (!end) return `from ${day(effective)}`;
  return days(effective, end);
}

/** Whether a revision is off the timeline, and may yet take effect. */
export function isPending({ status, cancelled }) {
  return ["proposed", "suspended"].includes(status) && !cancelled;
}

/** What sort of value an input or a formula holds. */
export function shape({ choices, unit, type, per, range }) {
  const kind = choices?.length ? `one of ${choices.join(", ")}` : unit || type;
  // A unit after a number is said once, in `kind`. A sign of money stays before its number.
  const bounds = unit ? range?.replaceAll(` ${unit}`, (text, at) => (/\d/.test(range[at - 1]) ? "" : text)) : range;
  return [kind, per.length > 0 && `per ${per.join(" and ")}`, bounds].filter(Boolean).join(", ");
}

/** A value as it would be typed on one line of YAML. */
export function flow(value, nested = false) {
  if (Array.isArray(value)) return `[${value.map((item) => flow(item, true)).join(", ")}]`;
  if (value && typeof value === "object") {
    return `{${Object.entries(value)
      .map(([key, item]) => `${flow(key, true)}: ${flow(item, true)}`)
      .join(", ")}}`;
  }
  const text = String(value ?? "");
  return nested && /^$|[,[\]{}#\n]|: |:$|^([*&!|>%@`'"?]|- )/.test(text) ? JSON.stringify(text) : text;
}

export function counted(count, noun) {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Only a plain first word is capitalised, since a name such as kWh_h must keep its case. */
export function sentence(text) {
  const trimmed = text.trim().replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
  return /[.?!]$/.test(trimmed) ? trimmed : `${trimmed}.`;
}
