// Draft: a superseding revision, with its findings, its differences and its effect on a bill, as it is typed.

import { call, turns } from "./api.js";
import { changes } from "./changes.js";
import { badge, button, download, fill, h, section } from "./dom.js";
import { pageReport, starter } from "./draft_start.js";
import { editor } from "./editor.js";
import { effect } from "./effect.js";
import { failed, fileAndLine, findings, folded, ownFindings } from "./findings.js";
import { InputsForm } from "./form.js";
import { leafChooser } from "./places.js";
import { counted, day } from "./words.js";
import { worksheetFor } from "./worksheet.js";

const PAUSE = 400;
/** For each draft that was started from a page: the uploads, and the report. A reload forgets them. */
const fromPages = new Map();

export async function draftPage({ leaves, leaf }) {
  const key = `leafwise draft ${leaf.ref}`;
  const before = await call("workbench/leaf", { leaf: leaf.ref });
  const body = h("div");
  const draw = () =>
    fill(body, localStorage.getItem(key) === null ? starter(leaf, before, keep) : desk(leaf, before, key, keep));
  function keep(text, fromPage) {
    fromPages.set(key, fromPage);
    if (text === null) localStorage.removeItem(key);
    else localStorage.setItem(key, text);
    draw().querySelector("textarea, input").focus();
  }
  return [
    h("h1", "Draft a revision"),
    h("div.toolbar", leafChooser("draft", leaves, leaf)),
    before.ok ? draw() : failed(before),
  ];
}

function desk(leaf, before, key, keep) {
  let text = localStorage.getItem(key);
  let timer;
  let reviewing = Promise.resolve();
  const nextTurn = turns();
  const number = () => Number(text.match(/^\s*revision:\s*["']?(\d+)/m)?.[1] ?? before.revision + 1);
  const file = () => `${leaf.ref}/rev-${number()}.yaml`;
  const subject = () => ({ leaf: `${leaf.ref}@${number()}`, drafts: { [file()]: text } });
  const [status, said, difference, bills] = [
    h("span", { role: "status" }),
    h("div.stack.said"),
    h("div"),
    h("div.stack"),
  ];
  const sheet = worksheetFor(leaf.ref);
  const form = new InputsForm(sheet, subject, reviewSoon, before.inputs);
  const inputs = h("details.card", h("summary", "The period and inputs, as in Calculate"), form.element);
  const area = editor(text, `The draft of Leaf ${leaf.leaf}`, (edited) => {
    text = edited;
    reviewSoon();
    localStorage.setItem(key, text);
  });

  function reviewSoon() {
    nextTurn();
    fill(status, badge("checking…"));
    [said, difference, bills].forEach((part) => part.classList.add("old"));
    clearTimeout(timer);
    timer = setTimeout(review, PAUSE);
  }

  function show(part, ...content) {
    fill(part, content).classList.remove("old");
  }

  function showFindings(report) {
    const isOurs = (found) => found.file === file() && found.line;
    const place = (found) =>
      isOurs(found)
        ? button(`Line ${found.line}`, () => area.goTo(found.line, found.column), "link")
        : fileAndLine(found);
    const { error = [], warning = [], note = [] } = Object.groupBy(ownFindings(report), (found) => found.severity);
    area.mark(report.diagnostics.filter(isOurs));
    fill(
      status,
      error.length > 0
        ? badge(counted(error.length, "error"), "bad")
        : warning.length > 0
          ? badge(counted(warning.length, "warning"), "doubt")
          : badge("no errors", "good"),
    );
    show(said, findings([...error, ...warning], place), folded(note, place));
  }

  // One at a time, so that typing in a slow draft cannot take all the server's workers.
  function review() {
    const isLatest = nextTurn();
    reviewing = reviewing.then(() => isLatest() && reviewNow(isLatest)).catch(reportError);
  }

  async function reviewNow(isLatest) {
    const { leaf: draft, drafts } = subject();
    const [report, after] = await Promise.all([
      call("v1/check", { drafts, files: fromPages.get(key)?.files }),
      call("workbench/leaf", { leaf: draft, drafts }),
    ]);
    if (!isLatest()) return;
    showFindings(report);
    // A failing example does not stop the rest: a new rate is meant to change the amounts.
    if (!after.ok || number() === before.revision) {
      const reason = after.ok
        ? `This appears once the draft has a higher number than ${before.revision}.`
        : "This appears once the errors are mended.";
      return [difference, bills].forEach((part) => show(part, h("p.quiet", reason)));
    }
    const pair = { old: before.ref, new: draft, drafts };
    await form.refresh();
    const request = { ...pair, ...sheet.request(form.declared) };
    const billed = (request.from || request.through) && (await form.send("v1/diff", request));
    const diff = billed.ok ? billed : await call("v1/diff", pair);
    if (!isLatest()) return;
    show(difference, diff.ok ? changes(diff, before, after) : failed(diff));
    showBills(billed, request);
  }

  function showBills(billed, { from, through }) {
    const trySample = before.has_sample && h("div.actions", button("Try the sample", sample));
    if (!billed)
      return show(bills, h("p.quiet", "Give a period and inputs, to bill them under both revisions."), trySample);
    const rest = form.place(billed);
    if (billed.ok)
      return show(
        bills,
        effect(billed, `${day(from)} – ${day(through)}`, `Revision ${before.revision}`),
        folded(billed.diagnostics),
      );
    inputs.open = true;
    show(bills, h("p.quiet", "There are no bills to compare yet. See the inputs below."), findings(rest), trySample);
  }

  async function sample() {
    const found = await form.takeSample(before.ref);
    if (!found.ok) return show(bills, failed(found));
    await form.draw();
    review();
  }

  const discard = () => confirm("Discard this draft?") && keep(null);
  const save = () => download(`rev-${number()}.yaml`, text, "application/yaml");
  form.draw().then(review);
  return [
    h(
      "div.columns.drafting",
      h(
        "div.stack",
        area.element,
        h("div.actions", button("Download the file", save, "primary"), button("Discard", discard)),
        h("p.quiet", "To put it in force, save it in the folder ", h("code", leaf.ref), " of your books."),
      ),
      h(
        "div.stack.aside",
        h("section", h("h2", "Findings ", status), said),
        pageReport(fromPages.get(key)?.report),
        section("Effect on the bill", bills, inputs),
      ),
    ),
    section(`Changes from Revision ${before.revision}`, difference),
  ];
}
