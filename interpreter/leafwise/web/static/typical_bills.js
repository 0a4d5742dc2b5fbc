// Typical bills: the same inputs under two revisions, with one or two of them varied.

import { call } from "./api.js";
import { billsChart } from "./bills_chart.js";
import { h, labelled, select } from "./dom.js";
import { Answer, changeCells, downloads, figuresTable, items, textBox } from "./exhibit.js";
import { findings } from "./findings.js";
import { InputsForm } from "./form.js";
import { digits } from "./parts.js";
import { unpinned } from "./places.js";
import { days, money } from "./words.js";
import { worksheetFor } from "./worksheet.js";

export async function typicalBills(old, now) {
  const sheet = worksheetFor(unpinned(old));
  const answer = new Answer("Give a period, and the values to vary, such as 250, 500, 1000.");
  const { inputs: others = [] } = await call("v1/inputs", { leaf: old });
  const form = new InputsForm(sheet, () => ({ leaf: now }), answer.edited, others);
  await form.draw();
  const single = form.declared.filter((input) => input.per.length === 0 || input.series);
  const options = [["", "Nothing"], ...single.map(({ name, series }) => [name, series ? `${name}, total spread evenly` : name])];
  const usual = single.find(({ unit }) => unit === "kWh") ?? single.find(({ unit, series }) => unit && !series);
  const axes = [
    ["vary", "Vary", "Values", usual?.name],
    ["vary-too", "And vary", "Its values", ""],
  ].map(([id, label, valuesLabel, chosen]) => {
    const chooser = select({ id, onchange: answer.edited }, options, chosen);
    const values = textBox(`${id}-values`, valuesLabel, answer.edited, { placeholder: "as in 250, 500, 1000" });
    return { chooser, values: values.input, element: [labelled(label, chooser), values.element] };
  });
  const unrounded = h("input", { type: "checkbox", onchange: answer.edited });

  /** A number for a series is its total, spread evenly. */
  function valuesOf(name, text) {
    const { series } = single.find((input) => input.name === name);
    return items(text).map((value) => (series ? `{total: ${value}}` : value));
  }

  async function work() {
    await form.refresh();
    // The first input varies fastest, and runs along the chart.
    const varied = axes.filter(({ chooser }) => chooser.value).toReversed();
    const vary = Object.fromEntries(varied.map(({ chooser, values }) => [chooser.value, valuesOf(chooser.value, values.value)]));
    const given = sheet.request(form.declared.filter(({ name }) => !(name in vary)));
    const request = { refs: [old, now], ...given, vary, unrounded: unrounded.checked };
    const result = await form.send("v1/compare", request);
    const unplaced = form.place(result);
    if (result.ok) return [shown(result), downloads("typical-bills", "v1/compare", request, csvRows(result)), findings(unplaced)];
    const isMarked = form.focusFault();
    const apology = h("p.card.empty", "There are no bills yet.", isMarked && " Mend what is marked in the form.");
    return h("div.stack", { role: "alert" }, apology, findings(unplaced));
  }
  const onsubmit = (event) => {
    event.preventDefault();
    answer.show(work);
  };
  const rows = h(
    "fieldset.varying",
    h("legend", "Rows"),
    h(
      "div.period",
      axes.map((axis) => axis.element),
      h("label.tick-box", unrounded, "Round no line, only the totals"),
    ),
  );
  const submit = h("div.submit", h("button.primary", "Compare bills"));
  return h("div.columns", h("form.card", { onsubmit, novalidate: true }, rows, form.element, submit), answer.element);
}

function shown(result) {
  const { refs, units, rows, currency } = result;
  const names = unpinned(refs[0]) === unpinned(refs[1]) ? ["Present", "Proposed"] : refs;
  const varied = Object.entries(units).map(([name, unit]) => (unit && unit !== name ? `${name} (${unit})` : name));
  const cells = (row) => [
    ...(varied.length > 0 ? Object.values(row.varied) : ["Total"]),
    ...row.bills.map((bill) => money(bill.total, currency)),
    ...changeCells(row.bills[1], currency),
  ];
  const headings = [...(varied.length > 0 ? varied : [""]), ...names, "Change", "Percent"];
  const nameOf = (ref) => names[refs.indexOf(ref)];
  const breakEven = (point) =>
    h(
      "p",
      h("b", "Break-even"),
      Object.entries(point.varied).map(([name, value]) => `, with ${name} ${value}`),
      `: ${point.name === point.unit ? "" : `${point.name} of `}`,
      point.is_exact && !/\.\d{4}/.test(point.value) ? "" : "about ",
      `${`${digits(point.value)} ${point.unit}`.trim()}, at ${money(point.total, currency)}. `,
      `${nameOf(point.below)} is cheaper below it, and ${nameOf(point.above)} above.`,
    );
  return [
    figuresTable(`Bills for ${days(result.start, result.end)}`, headings, rows.map(cells)),
    result.break_evens.map(breakEven),
    billsChart(result, names),
  ];
}

/** The rows of `compare --format csv`. */
function csvRows({ units, rows }) {
  const bills = rows.flatMap(({ varied, bills, cheapest }) =>
    bills.map(({ ref, total, change, percent }) => [
      ...Object.values(varied),
      ...[ref, total, change, percent, cheapest.includes(ref) ? "yes" : "no"],
    ]),
  );
  return [[...Object.keys(units), "ref", "total", "change", "percent", "cheapest"], ...bills];
}
