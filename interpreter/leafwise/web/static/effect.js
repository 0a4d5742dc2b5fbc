// The same inputs billed under two revisions, line by line.

import { h } from "./dom.js";
import { money } from "./words.js";

export function effect({ lines, total, currency }, period, oldName) {
  const row = ({ charge, old, new: now, difference }) =>
    h(
      "tr",
      h("th", { scope: "row" }, charge.replaceAll("_", " ")),
      [old, now].map((amount) => h("td.amount", amount === null ? "no line" : money(amount, currency))),
      h(
        "td.amount",
        /^[-0.]+$/.test(difference) ? "none" : `${difference.startsWith("-") ? "" : "+"}${money(difference, currency)}`,
      ),
    );
  return h(
    "div.card",
    h(
      "table.effect",
      h("caption", period),
      h(
        "thead",
        h(
          "tr",
          ["Line", oldName, "Draft", "Change"].map((text) => h("th", { scope: "col" }, text)),
        ),
      ),
      h("tbody", lines.map(row)),
      h("tfoot", row({ ...total, charge: "Total" })),
    ),
  );
}
