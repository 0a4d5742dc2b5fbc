// What differs between two revisions: each name's verdict, with old beside new.

import { badge, facts, h, typeset } from "./dom.js";
import { findings, ownFindings } from "./findings.js";
import { textDiff } from "./textdiff.js";
import { flow, shape } from "./words.js";

const TONES = { changed: "doubt", undecided: "bad", added: "new", removed: "new", equivalent: "good" };
const PARTS = {
  formulas: "Formulas",
  charges: "Lines of the bill",
  inputs: "Inputs",
  tables: "Tables",
  calendars: "Calendars",
};

/** `before` and `after` are the two revisions' pages. */
export function changes(diff, before, after) {
  const title = (about) =>
    `${before.book === after.book && before.leaf === after.leaf ? "" : `Leaf ${about.leaf} `}Revision ${about.revision}`;

  function side(part, about, name) {
    const entry = name && about[part].find((each) => each.name === name);
    const content = !entry
      ? h("p.quiet", name ? "In a leaf that it uses." : "Not in this revision.")
      : part === "formulas"
        ? typeset(about.typeset[name], entry.formula)
        : h("p", part === "inputs" ? shape(entry) : flow(entry.values));
    return h("div.side", h("h4", title(about)), content);
  }

  function card(part, change) {
    const { old, new: now, verdict, details, difference, witness } = change;
    return h(
      "article.card.change",
      h(
        "h3",
        h("code.name", now ?? old),
        badge(verdict, TONES[verdict]),
        isRenamed(change) && h("span.quiet", `renamed from ${old}`),
      ),
      part !== "charges" &&
        !(part === "inputs" && verdict === "equivalent") &&
        h("div.sides", side(part, before, old), side(part, after, now)),
      facts({
        Differences: details.length > 0 && details.map((detail) => h("div", detail)),
        "New less old": difference && change.is_difference_short && h("code", difference),
        "For instance": witness && [
          "It was ",
          h("b", witness.old),
          " and is now ",
          h("b", witness.new),
          `, ${witness.text}.`,
        ],
      }),
    );
  }

  function section([part, heading]) {
    const text = (about, name) => about.formulas.find((each) => each.name === name)?.formula;
    const isSame = (change) =>
      change.verdict === "equivalent" &&
      !isRenamed(change) &&
      change.details.length === 0 &&
      (part !== "formulas" || text(before, change.old) === text(after, change.new));
    const followsFormula = (change) =>
      part === "charges" &&
      !isSame(change) &&
      change.details.length === 0 &&
      diff.formulas.some((formula) => ["old", "new", "verdict"].every((key) => formula[key] === change[key]));
    const names = (label, listed) =>
      listed.length > 0 &&
      h(
        "p.quiet",
        label,
        listed.map((change, at) => [at > 0 && ", ", h("code", change.new ?? change.old)]),
      );
    return (
      diff[part].length > 0 &&
      h(
        "div.stack",
        h("h2.part", heading),
        diff[part].filter((change) => !isSame(change) && !followsFormula(change)).map((change) => card(part, change)),
        names("As their formulas, above: ", diff[part].filter(followsFormula)),
        names("Equivalent: ", diff[part].filter(isSame)),
      )
    );
  }

  const verdicts = Object.groupBy(diff.formulas, (change) => change.verdict);
  return h(
    "div.stack.changes",
    diff.prices.length > 0 && priceTable(diff.prices),
    h(
      "p.actions.tally",
      "Formulas:",
      Object.keys(TONES).map(
        (verdict) => verdicts[verdict] && badge(`${verdicts[verdict].length} ${verdict}`, TONES[verdict]),
      ),
      h("span.quiet", "A verdict is on the fully expanded formula, so a change reaches every formula that uses it."),
    ),
    findings(ownFindings(diff).filter((found) => !diff.total || found.code === "undecided")),
    Object.entries(PARTS).map(section),
    h("details", h("summary", "The files, line by line"), textDiff(before.text, after.text)),
  );
}

function priceTable(prices) {
  const headings = ["Price", "Was", "Now"].map((text) => h("th", { scope: "col" }, text));
  const row = ({ name, title, was, now }) =>
    h("tr", h("th", { scope: "row" }, title ? `${name}: ${title}` : name), h("td", was), h("td", now));
  return h(
    "div.card.prices",
    h("table.effect", h("caption", "Prices that differ"), h("thead", h("tr", headings)), h("tbody", prices.map(row))),
  );
}

function isRenamed({ old, new: now }) {
  return Boolean(old && now && old !== now);
}
