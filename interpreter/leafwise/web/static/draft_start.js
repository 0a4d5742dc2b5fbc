// Starting a draft, from a date or from a filed page, and what was made of the page.

import { call, failure } from "./api.js";
import { fill, h, labelled, section } from "./dom.js";
import { failed } from "./findings.js";
import { base64Of } from "./worksheet.js";

/** `keep` is given the draft's text, and for a page the uploads and the report. */
export function starter(leaf, before, keep) {
  const date = h("input", { id: "effective", type: "date", required: true, min: before.effective, max: "2199-12-31" });
  const number = h("input", { id: "number", type: "number", min: 0 });
  const [names, problems, numberField] = [h("span", "Choose files…"), h("div"), h("div")];
  const onchange = () => {
    const hasPage = chooser.files.length > 0;
    fill(names, [...chooser.files].map((file) => file.name).join(", ") || "Choose files…");
    Object.assign(date, { required: !hasPage, min: hasPage ? "" : before.effective });
    fill(numberField, hasPage && labelled("Its number, if the page does not say", number));
  };
  const chooser = h("input", { id: "page", type: "file", multiple: true, onchange });
  const onsubmit = async (event) => {
    event.preventDefault();
    const files = {};
    try {
      for (const file of chooser.files) files[file.name] = { base64: await base64Of(file) };
    } catch {
      return fill(problems, failed(failure("the page could not be read", "choose it again")));
    }
    const revision = number.value ? Number(number.value) : null;
    const answer = await call("workbench/draft", { leaf: leaf.ref, effective: date.value || null, revision, files });
    if (answer.ok) keep(answer.text, { files, report: answer.report });
    else fill(problems, failed(answer));
  };
  return h(
    "form.card.stack.start",
    { onsubmit },
    h(
      "p",
      `The draft starts as a copy of Revision ${before.revision}, or of the one that its page supersedes. It is kept in this browser, and changes nothing on the server.`,
    ),
    h("div.labelled", h("label", { for: "page" }, "The filed page, as PDF or text"), h("div.chooser", chooser, names)),
    h("p.quiet", "Choose the superseded page along with it, and the figures that changed are carried in."),
    labelled("The day on which it takes effect, if no page says", date),
    numberField,
    problems,
    h("div.actions", h("button.primary", "Start the draft")),
  );
}

export function pageReport(report) {
  if (!report) return null;
  const carried = (figure) => [h("code", figure.name), " ", h("del", figure.old), " ", h("ins", figure.new)];
  const list = (title, items, draw) =>
    items.length > 0 && [h("h3", title), h("ul.redline", ...items.map((item) => h("li", draw(item))))];
  return section(
    "From the page",
    list("Figures carried in", report.carried, carried),
    list("In doubt", report.doubts, String),
    list("Changes of wording", report.redline, redline),
    list("Changed, and not used by the file", report.unused, redline),
    list("Examples turned into comments, to be worked again by hand", report.examples_set_aside, String),
  );
}

function redline(text) {
  return text.split(/(\[-.*?-\]|\{\+.*?\+\})/).map((part, at) => {
    if (at % 2 === 0) return part;
    return h(part.startsWith("[") ? "del" : "ins", part.slice(2, -2));
  });
}
