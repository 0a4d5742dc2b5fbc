// Calculate: a form made from the leaf's inputs, and the bill that it gives.

import { call, turns } from "./api.js";
import { billing, revisionsUsed } from "./bill.js";
import { seriesChart } from "./chart.js";
import { button, fill, h, labelled, select } from "./dom.js";
import { failed, findings } from "./findings.js";
import { InputsForm } from "./form.js";
import { address, leafChooser } from "./places.js";
import { worksheetFor } from "./worksheet.js";

export async function calculatePage({ leaves, leaf, ref }) {
  const sheet = worksheetFor(leaf.ref);
  const nextTurn = turns();
  const result = h("div.stack.result", { tabindex: -1 });
  const outdated = h("p.outdated", { role: "status" });
  const revisions = [
    [leaf.ref, "In force on each day"],
    ...leaf.revisions.map((each) => [each.ref, `Revision ${each.revision}${each.status ? ` (${each.status})` : ""}, whatever the dates`]),
  ];
  const chooser = select({ id: "revision", onchange: pin }, revisions, ref);
  const form = new InputsForm(sheet, () => ({ leaf: chooser.value }), edited);

  function edited() {
    // An answer that is on its way is for what the form said before.
    nextTurn();
    result.removeAttribute("aria-busy");
    if (!result.querySelector(".bill")) return;
    result.classList.add("old");
    fill(outdated, "The form has changed since this bill was worked out. Calculate again.");
  }

  function pin() {
    history.replaceState(null, "", address("calculate", chooser.value));
    edited();
    return form.refresh();
  }

  function show(...content) {
    result.classList.remove("old");
    result.removeAttribute("aria-busy");
    fill(outdated);
    fill(result, content);
  }

  async function calculate(event) {
    event?.preventDefault();
    const isLatest = nextTurn();
    result.setAttribute("aria-busy", "true");
    await form.refresh();
    const request = { leaf: chooser.value, ...sheet.request(form.declared), explain: true };
    const answer = await form.send("v1/bill", request);
    const { formulas = [] } = answer.ok
      ? await call("workbench/leaf", { leaf: chooser.value, date: request.through })
      : {};
    if (!isLatest()) return;
    const rest = form.place(answer);
    if (!answer.ok) {
      const marked = form.focusFault();
      show(
        h(
          "div.stack",
          { role: "alert" },
          h("p.card.empty", "There is no bill yet.", marked && " Mend what is marked in the form."),
          findings(rest),
        ),
      );
      if (marked) return;
    } else {
      const series = [
        ...form.declared.filter((input) => input.series && input.name in request.inputs),
        ...formulas.filter(isSeries),
      ];
      show(
        sheet.sample && h("p.quiet", `These inputs began as the leaf's example “${sheet.sample}”.`),
        billing(answer, leaf.leaf, request),
        findings(answer.diagnostics),
        series.length > 0 &&
          seriesChart(
            request,
            series.map((each) => each.name),
          ),
        revisionsUsed(answer),
      );
    }
    result.focus({ preventScroll: true });
    result.parentElement.scrollIntoView({ block: "nearest" });
  }

  async function sample() {
    const found = await form.takeSample(chooser.value);
    if (!found.ok) return show(failed(found));
    if (found.needs_pin) chooser.value = `${leaf.ref}@${found.revision}`;
    history.replaceState(null, "", address("calculate", chooser.value));
    await form.draw();
    await calculate();
  }

  function clear() {
    nextTurn();
    sheet.clear();
    sheet.save();
    show(invitation());
    form.draw();
  }

  const invitation = () =>
    h(
      "p.card.empty",
      "Fill in the form",
      about.has_sample && ", or try the sample",
      ". The bill and its working appear here.",
    );
  const [about] = await Promise.all([call("workbench/leaf", { leaf: ref }), form.draw()]);
  const top = [
    h("h1", "Calculate a bill"),
    h("div.toolbar", leafChooser("calculate", leaves, leaf), labelled("Revision", chooser)),
  ];
  if (!about.ok) return [top, failed(about)];
  show(invitation());
  return [
    top,
    h(
      "div.columns",
      h(
        "form.card",
        { onsubmit: calculate, novalidate: true },
        h("div.actions", about.has_sample && button("Try the sample", sample), button("Clear", clear)),
        form.element,
        h("div.submit", h("button.primary", "Calculate")),
      ),
      h("div.aside", outdated, result),
    ),
  ];
}

function isSeries({ type, per }) {
  return type === "number" && per.some((axis) => /^(hour|day|\d.*)$/.test(axis));
}
