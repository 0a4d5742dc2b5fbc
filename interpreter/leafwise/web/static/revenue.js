// The revenue proof: a table of determinants at the rates of two revisions, and the rates that meet a target.

import { call, failure } from "./api.js";
import { button, download, fill, h, labelled } from "./dom.js";
import { Answer, changeCells, downloads, figuresTable, items, textBox } from "./exhibit.js";
import { field } from "./fields.js";
import { failed, findings, ownFindings } from "./findings.js";
import { inMoney, quantityText, rateText } from "./parts.js";
import { unpinned } from "./places.js";
import { day, money } from "./words.js";
import { base64Of, worksheetFor } from "./worksheet.js";

const HEADINGS = ["Charge", "Quantity", "Present rate", "Present", "Proposed rate", "Proposed", "Change", "Percent"];
const CSV = "charge,part,quantity,new_quantity,unit,old_rate,old,new_rate,new,change,percent,date".split(",");

export async function revenueProof(old, now) {
  const answer = new Answer("Download the template, fill in the class's totals, and choose that file.");
  const lists = await Promise.all([old, now].map((leaf) => call("v1/inputs", { leaf })));
  const byName = new Map(lists.flatMap(({ inputs = [] }) => inputs.map((input) => [input.name, input])));
  const declared = [...byName.values()].filter((input) => !input.series);
  const sheet = worksheetFor(`${unpinned(old)} class`);
  const chosen = h("span", "Choose a file…");
  const onchange = () => {
    fill(chosen, table.files[0]?.name ?? "Choose a file…");
    answer.edited();
  };
  const table = h("input", { id: "determinants", type: "file", onchange });
  const box = (id, label, attributes) => textBox(id, label, answer.edited, attributes);
  const date = box("date", "Statements as on", { type: "date" });
  const solve = box("solve", "Rates to solve for", { placeholder: "as in Energy_rate, Rate[peak]" });
  const target = box("target", "Revenue target", { placeholder: "as in 8500000" });
  const over = box("over", "From the charges", { placeholder: "all" });
  const step = box("step", "Round to", { placeholder: "as in 0.00001" });
  const typed = ({ input }) => input.value.trim() || null;
  const subject = () => ({ old, new: now, date: typed(date), inputs: sheet.request(declared).inputs });

  async function template() {
    const result = await call("v1/revenue/template", subject());
    if (result.ok) download("determinants.csv", result.template, "text/csv");
    else answer.show(() => failed(result));
  }

  async function work() {
    const [file] = table.files;
    const base64 = file && (await base64Of(file).catch(() => undefined));
    if (base64 === undefined) return failed(failure("there is no table of determinants to read", "choose the file, as it now is"));
    const design = { solve: items(solve.input.value), target: typed(target), over: items(over.input.value), step: typed(step) };
    const request = { ...subject(), ...design, determinants: file.name, files: { [file.name]: { base64 } } };
    const proof = await call("v1/revenue", request);
    if (!proof.ok) return failed(proof);
    const rows = [CSV, ...[...proof.lines, { ...proof.total, charge: "Total" }].map((line) => CSV.map((key) => line[key]))];
    return [lines(proof), solved(proof), downloads("revenue-proof", "v1/revenue", request, rows), findings(ownFindings(proof))];
  }
  const onsubmit = (event) => {
    event.preventDefault();
    answer.show(work);
  };
  const upload = labelled("Determinants", table);
  upload.append(h("div.chooser", table, chosen));
  const form = h(
    "form.card.stack.proof",
    { onsubmit, novalidate: true },
    h("div.toolbar", upload, button("Download template", template), h("button.primary", "Prove revenue")),
    h("details", h("summary", "Rate design"), h("div.boxes", solve.element, target.element, over.element, step.element)),
    h(
      "details",
      h("summary", "What the rates depend on"),
      h("p.help", "Give an input only if a rate or a tax turns on it, and it is the same for the whole class."),
      h(
        "div.boxes",
        date.element,
        declared.map((input) => field(input, sheet, answer.edited).element),
      ),
    ),
  );
  return h("div.stack", form, answer.element);
}

function lines(proof) {
  const { currency } = proof;
  const amount = (figure) => figure && money(figure, currency);
  const rate = (line, side) =>
    line[`${side}_basis`] === "carried" ? "carried" : line[`${side}_rate`] && rateText(line[`${side}_rate`], line.unit, currency);
  const quantity = (line) => {
    if ([line.old_basis, line.new_basis].includes("percentage")) return inMoney(line.quantity, currency);
    const figures = [...new Set([line.quantity, line.new_quantity])].filter(Boolean);
    return figures.map((figure) => quantityText(figure, line.unit, currency)).join(" / ");
  };
  const cells = (line) => [
    line.title + (line.date ? `, from ${day(line.date)}` : ""),
    ...[quantity(line), rate(line, "old"), amount(line.old), rate(line, "new"), amount(line.new)],
    ...changeCells(line, currency),
  ];
  const caption = `Revenue proof${proof.title && `: ${proof.title}`}${proof.solved ? ", at the rates solved for" : ""}`;
  return figuresTable(caption, HEADINGS, proof.lines.map(cells), [...proof.sections, proof.total].map(cells));
}

function solved({ solved: rates, target, residual, over, currency }) {
  if (!rates) return null;
  const caption = `To raise ${money(target, currency)} from ${over.join(", ") || "all charges"}`;
  const left = `${money(residual.replace("-", ""), currency)} ${residual.startsWith("-") ? "under" : "over"}`;
  const cells = ({ name, was, value, unit }) => [name, `${was} ${unit}`, h("b", `${value} ${unit}`)];
  return [
    figuresTable(caption, ["Rate", "Was", "To file"], rates.map(cells)),
    h("p", /[1-9]/.test(residual) ? `As rounded, revenue is ${left} the target.` : "That meets the target."),
  ];
}
