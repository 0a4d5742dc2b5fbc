// Browse: one revision, with each formula beside what was printed and the reading taken.

import { call } from "./api.js";
import { badge, facts, fill, h, section, typeset } from "./dom.js";
import { failed, findings, ownFindings } from "./findings.js";
import { address, revisionLinks } from "./places.js";
import { day, flow, sentence, shape, tenure } from "./words.js";

export async function leafPage({ leaf, ref }) {
  const about = await call("workbench/leaf", { leaf: ref });
  const top = [
    h("p.crumb", h("a", { href: address("browse") }, leaf.book.title)),
    h("h1", `Leaf ${leaf.leaf}`, about.title && h("span.subtitle", ` ${about.title}`)),
    revisionLinks(leaf, about.ref),
  ];
  if (!about.ok) return [top, failed(about)];
  const checked = call("v1/check", { leaves: [about.ref] });
  return [
    top,
    about.description && h("p.lead", about.description),
    about.status &&
      h(
        "div.remarks",
        h("div.remark.assumed", h("h4", "Not on the timeline"), h("p", `A bill uses Revision ${about.revision} only if it is chosen by number.`)),
      ),
    facts({
      [`Revision ${about.revision}`]: tenure(about),
      Supersedes: about.supersedes !== null && `Revision ${about.supersedes}`,
      Received: about.received && day(about.received),
      [about.postponed_from ? "Postponed from" : "First effective"]: about.initial_effective && day(about.initial_effective),
      Order: about.order,
      Issuer: about.issuer,
      Source: about.source,
      Uses: about.uses.map((use) => `${use.name} (Leaf ${use.leaf}${use.optional ? ", optional" : ""})`).join(", "),
    }),
    remarks(about),
    section(
      "Lines of the bill",
      about.charges.length > 0 &&
        h(
          "ul.charges",
          about.charges.map((each) => charge(each, about)),
        ),
    ),
    section(
      "Formulas",
      about.formulas.map((each) => formulaCard(each, about.typeset[each.name])),
    ),
    section("Inputs", entries(about.inputs.map(input))),
    section("Tables and calendars", entries([...about.tables, ...about.calendars].map(table))),
    section("Proofs", entries(about.claims.map((each) => claim(each, about, checked)))),
    section("Examples", about.examples.length > 0 && [exampleResults(checked), entries(about.examples.map(example))]),
    h(
      "details.source",
      h("summary", `The file, ${about.file}`),
      h("p.quiet", "SHA-256 ", h("code", about.sha256)),
      h("pre", about.text),
    ),
  ];
}

function entries(rows) {
  return rows.length > 0 && h("div.card.rows", rows);
}

function charge({ charge: name, leaf, credit, when }, about) {
  const notes = [leaf !== about.leaf && `from Leaf ${leaf}`, credit && "a credit", when && `when ${when}`].filter(
    Boolean,
  );
  return h("li", h("code", name), notes.length > 0 && h("span.quiet", ` ${notes.join(", ")}`));
}

function remarks({ printed, reading, assumed, note, opening, every }) {
  const remark = (kind, title, content) => content && h(`div.remark.${kind}`, h("h4", title), content);
  const all = [
    remark("printed", "As printed", printed && h("code", printed)),
    remark("reading", "Reading taken", reading && h("p", sentence(reading))),
    remark("assumed", "Assumed", assumed && h("p", sentence(assumed))),
    remark("reading", "Note", note && h("p", sentence(note))),
    remark("reading", "Worked", every && h("p", `Once for each calendar ${every}.`)),
    remark("printed", "Opening value", opening && h("code", opening)),
  ].filter(Boolean);
  return all.length > 0 && h("div.remarks", all);
}

function formulaCard(formula, tree) {
  return h(
    "article.card.formula",
    h(
      "div",
      h(
        "h3",
        h("code.name", formula.name),
        " ",
        h(
          "span.quiet",
          [formula.title, shape(formula), formula.was && `was ${formula.was}`].filter(Boolean).join(" · "),
        ),
      ),
      typeset(tree, formula.formula),
      formula.description && h("p.quiet", formula.description),
    ),
    remarks(formula),
  );
}

function input(about) {
  return h(
    "div.row",
    h("div", h("code.name", about.name), h("div.quiet", shape(about))),
    h(
      "div",
      h("p", about.description ?? about.title),
      about.default !== null && h("p.quiet", "If it is not given: ", h("code", flow(about.default))),
      about.was && h("p.quiet", "Was ", h("code", about.was)),
    ),
  );
}

function table({ name, unit, description, source, values }) {
  const isKeyed = values && typeof values === "object";
  const rows = isKeyed && Object.entries(values).map(([key, value]) => [h("dt", key), h("dd", flow(value))]);
  return h(
    "div.row",
    h("div", h("code.name", name), h("div.quiet", unit)),
    h(
      "div",
      description && h("p", description),
      source && h("p.quiet", `Source: ${source}`),
      isKeyed ? h("details", h("summary", "Values"), h("dl.facts", rows)) : h("code", flow(values)),
    ),
  );
}

function claim({ line, text, typeset: tree }, about, checked) {
  const verdict = h("div.verdict", badge("checking…"));
  const reasons = h("div.reasons");
  checked.then((report) => {
    const said = ownFindings(report).filter((found) => found.file === about.file && found.line === line);
    const doubts = said.filter((found) => found.severity !== "note");
    const proved = doubts.length === 0 && said.some((found) => found.code === "proved");
    fill(verdict, proved ? badge("proved", "good") : badge("not proved", "doubt"));
    fill(reasons, findings(doubts));
  });
  return h("div.claim", typeset(tree, text), verdict, reasons);
}

function exampleResults(checked) {
  const result = h("div.checked", { role: "status" }, h("p.quiet", "Running the examples…"));
  checked.then((report) => {
    const faults = ownFindings(report).filter((found) => found.severity === "error");
    fill(
      result,
      report.passed ? h("p", badge("all hold", "good"), " Each example gives what it expects.") : findings(faults),
    );
  });
  return result;
}

function example({ name, description, ...rest }, position) {
  const pairs = (value) =>
    typeof value === "object" && !Array.isArray(value)
      ? h(
          "dl.facts",
          Object.entries(value).map(([key, each]) => [h("dt", h("code", key)), h("dd", flow(each))]),
        )
      : flow(value);
  return h(
    "details.example",
    h("summary", name || `Example ${position + 1}`),
    description && h("p", description),
    facts(Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, pairs(value)]))),
  );
}
