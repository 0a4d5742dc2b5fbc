// A bill, each line of which unfolds into its working, down to the inputs.

import { downloadCsv } from "./csv.js";
import { button, h } from "./dom.js";
import { downloads } from "./exhibit.js";
import { informationText, partRows, partsOf } from "./parts.js";
import { counted, days, money } from "./words.js";

export function billing(answer, leaf, request) {
  const name = `${leaf}-${answer.bills[0].start}`;
  const unfold = (event) => {
    const open = event.target.textContent === "Unfold all";
    element.querySelectorAll(".bill details").forEach((each) => each.toggleAttribute("open", open));
    event.target.textContent = open ? "Fold all" : "Unfold all";
  };
  const element = h(
    "div.stack",
    answer.bills.map((one) => bill(one, answer.currency)),
    answer.bills.length > 1 &&
      h("div.card.bill", total(`Total for ${answer.bills.length} bills`, answer.total, answer.currency)),
    downloads(
      `bill-${name}`,
      "v1/bill",
      { ...request, explain: false },
      rows(answer),
      button("Download parts", () => downloadCsv(`parts-${name}.csv`, partRows(answer))),
      button("Unfold all", unfold),
    ),
  );
  return element;
}

export function revisionsUsed({ revisions }) {
  return h(
    "details.source",
    h("summary", "Revisions used"),
    revisions.map((used) => h("p.quiet", `${used.book}/${used.leaf}@${used.revision} `, h("code", used.sha256))),
  );
}

function rows(answer) {
  const lines = answer.bills.flatMap((each) =>
    each.lines.map((line) => [each.start, each.end, line.charge, line.leaf, line.revision, line.amount]),
  );
  return [["start", "end", "charge", "leaf", "revision", "amount"], ...lines];
}

function total(text, amount, currency) {
  return h(
    "div.total",
    h("span", text, amount.startsWith("-") && h("span.quiet", " paid to the customer")),
    h("span.amount", money(amount, currency)),
  );
}

function bill(one, currency) {
  const { start, end, lines, sections = [], information = [] } = one;
  // A section stands where its first line does.
  const entry = (line) => {
    if (!line.section) return charge(line, one, currency);
    const members = lines.filter((other) => other.section === line.section);
    const subtotal = sections.find((section) => section.title === line.section).total;
    return (
      members[0] === line &&
      h(
        "div.section",
        h("h4", line.section),
        members.map((member) => charge(member, one, currency)),
        h("div.subtotal", h("span", `${line.section} subtotal`), h("span.amount", money(subtotal, currency))),
      )
    );
  };
  return h(
    "div.card.bill",
    h("h3", days(start, end), " ", h("span.quiet", `${counted(one.days, "day")}, ${one.hours} hours`)),
    lines.map(entry),
    total("Total", one.total, currency),
    information.length > 0 &&
      h(
        "div.section",
        h("h4", "For information"),
        information.map((line) => informationLine(line, currency)),
      ),
  );
}

function charge(line, { start, end }, currency) {
  const covered = (line.start !== start || line.end !== end) && ` · ${days(line.start, line.end)}`;
  const [top] = nested(line.working ?? []);
  return h(
    "details.line",
    h(
      "summary",
      h(
        "span.about",
        h("b", line.title),
        h("span.quiet", `Leaf ${line.leaf} Revision ${line.revision}`, covered),
        partsOf(line, currency),
      ),
      h("span.amount", money(line.amount, currency)),
    ),
    top &&
      h(
        "div.steps",
        h("p.quiet", top.substituted),
        top.parts.map((row) => step(row, true)),
      ),
  );
}

function informationLine(line, currency) {
  return h(
    "details.line",
    h("summary", h("span.about", line.title), h("span.amount", informationText(line, currency))),
    h(
      "div.steps",
      nested(line.working ?? []).map((row) => step(row, true)),
    ),
  );
}

/** The working comes flat, with each row's depth. */
function nested(working) {
  const open = [{ parts: [] }];
  for (const row of working) {
    open.length = Math.min(open.length, row.depth + 1);
    const node = { ...row, parts: [] };
    open.at(-1).parts.push(node);
    open.push(node);
  }
  return open[0].parts;
}

function step({ name, value, formula, substituted, note, source, items, parts }, open = false) {
  const origin = source.startsWith("inputs.") ? source.replace(/^inputs\.[^,]*/, "as entered") : source;
  const heading = [h("code.name", name), " = ", h("span.value", value)];
  const inside = [
    [formula, substituted].map((text) => text && h("code.equals", `= ${text}`)),
    note && h("p.quiet", note),
    items.length > 0 &&
      h(
        "dl.facts",
        items.map(([label, item]) => [h("dt", label), h("dd", item)]),
      ),
    parts.map((part) => step(part)),
  ];
  const from = origin && h("span.place", origin);
  if (!inside.flat().some(Boolean)) return h("div.step.given", heading, " ", from);
  return h("details.step", { open }, h("summary", heading, " ", from), h("div.steps", inside));
}
