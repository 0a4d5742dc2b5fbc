// A line's quantities and rates, and the values that a bill shows for information.

import { h } from "./dom.js";
import { days, money } from "./words.js";

/** Intl reads a decimal string exactly. */
export function digits(number, options) {
  return new Intl.NumberFormat("en-US", { maximumFractionDigits: 4, ...options }).format(number).replace("-", "−");
}

export function inMoney(number, currency, most) {
  const { minimumFractionDigits } = new Intl.NumberFormat("en-US", { style: "currency", currency }).resolvedOptions();
  const options = { minimumFractionDigits, maximumFractionDigits: most ?? minimumFractionDigits, useGrouping: false };
  return money(new Intl.NumberFormat("en-US", options).format(number), currency);
}

function isMoney(unit, currency) {
  return money("0", currency).slice(0, -1).trim() === unit;
}

export function quantityText(number, unit, currency) {
  if (isMoney(unit, currency)) return inMoney(number, currency, 4);
  const plural = ["day", "month"].includes(unit) && number !== "1" ? "s" : "";
  return `${digits(number)}${unit === "%" ? "" : " "}${unit}${plural}`.trim();
}

export function rateText(rate, unit, currency) {
  return isMoney(unit, currency) ? digits(rate, { style: "percent" }) : inMoney(rate, currency, 8);
}

/** Such as "500 kWh × $0.095". A flat sum needs no words. */
function product({ quantity, unit, rate, average }, currency) {
  if (unit === "bill" && quantity === "1") return "";
  const amount = quantityText(quantity, unit, currency);
  if (rate === null) return `${amount} at varying prices`;
  return `${amount} × ${rateText(rate, unit, currency)}${average ? " average" : ""}`;
}

export function partsOf(line, currency) {
  const several = line.parts.length > 1;
  return line.parts.map((part) => {
    const covered = (part.start !== line.start || part.end !== line.end) && days(part.start, part.end);
    const title = [!line.title.endsWith(part.title) && part.title, covered].filter(Boolean).join(", ");
    return h(
      "span.priced",
      title && h("span", title),
      h("span.product", product(part, currency), several && ` = ${inMoney(part.amount, currency)}`),
    );
  });
}

export function informationText({ value, unit }, currency) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return /^-?\d+(\.\d+)?$/.test(value) && (unit || value.includes(".")) ? quantityText(value, unit, currency) : value;
}

/** The rows of `bill --format csv --parts`. */
export function partRows({ bills }) {
  const rows = bills.flatMap(({ start, end, lines, information = [] }) => [
    ...lines.flatMap(({ charge, leaf, revision, section, parts, amount }) => {
      const cells = [start, end, charge, leaf, revision, section];
      if (!parts.length) return [[...cells, "amount", "", "", "", "", amount, ""]];
      const figures = (part) => [part.key, part.quantity, part.unit, part.rate, part.amount, ""];
      return parts.map((part) => [...cells, part.average ? "average" : "rate", ...figures(part)]);
    }),
    ...information.map(({ name, leaf, revision, key, value, unit }) => {
      const [quantity, text] = /^-?[\d.]+$/.test(value) ? [value, ""] : ["", informationText({ value, unit })];
      return [start, end, name, leaf, revision, "", "information", key, quantity, unit, "", "", text];
    }),
  ]);
  return ["start,end,charge,leaf,revision,section,kind,part,quantity,unit,rate,amount,text".split(","), ...rows];
}
