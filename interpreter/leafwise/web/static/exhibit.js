// What the typical bills and the revenue proof share: a form, its answer, and the downloads.

import { call, turns } from "./api.js";
import { downloadCsv } from "./csv.js";
import { button, download, fill, h, labelled } from "./dom.js";
import { failed } from "./findings.js";
import { money } from "./words.js";

const WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/** The place for an answer, which is greyed once the form no longer matches it. */
export class Answer {
  element = h("div.stack.result", { tabindex: -1 });
  #nextTurn = turns();

  constructor(invitation) {
    fill(this.element, h("p.card.empty", invitation));
  }

  edited = () => {
    this.#nextTurn();
    this.element.removeAttribute("aria-busy");
    if (this.element.querySelector("table")) this.element.classList.add("old");
  };

  /** `work` gives what to show. */
  async show(work) {
    const isLatest = this.#nextTurn();
    this.element.setAttribute("aria-busy", "true");
    const content = await work();
    if (!isLatest()) return;
    this.element.classList.remove("old");
    this.element.removeAttribute("aria-busy");
    fill(this.element, content);
    this.element.scrollIntoView({ block: "nearest" });
  }
}

export function textBox(id, label, oninput, attributes = {}) {
  const input = h("input", { id, oninput, spellcheck: "false", autocomplete: "off", ...attributes });
  return { input, element: labelled(label, input) };
}

/** The items of a list that was typed with commas. A comma inside brackets parts nothing. */
export function items(text) {
  return (text.match(/(?:[^,[]|\[[^\]]*\]?)+/g) ?? []).map((item) => item.trim()).filter(Boolean);
}

/** `rows` are lists of cells, the first of which heads its row. */
export function figuresTable(caption, headings, rows, footRows = []) {
  const row = ([first, ...rest]) =>
    h(
      "tr",
      h("th", { scope: "row" }, first),
      rest.map((cell) => h("td.amount", cell)),
    );
  const head = h(
    "tr",
    headings.map((text) => h("th", { scope: "col" }, text)),
  );
  return h(
    "div.card",
    { tabindex: 0, role: "group", "aria-label": caption },
    h("table.effect", h("caption", caption), h("thead", head), h("tbody", rows.map(row)), h("tfoot", footRows.map(row))),
  );
}

export function changeCells({ change, percent }, currency) {
  const plus = (number) => (/^[\d.]*[1-9]/.test(number) ? "+" : "");
  return [
    change && plus(change) + money(change, currency),
    percent && `${plus(percent)}${percent.replace("-", "−")}%`,
  ];
}

/** `path` and `request` gave the answer that is shown, and `rows` are its CSV. `others` are further buttons. */
export function downloads(name, path, request, rows, ...others) {
  const faults = h("div");
  async function workbook() {
    const answer = await call(path, { ...request, workbook: true });
    fill(faults, !answer.ok && failed(answer));
    if (!answer.ok) return;
    const bytes = Uint8Array.from(atob(answer.workbook), (character) => character.charCodeAt(0));
    download(`${name}.xlsx`, bytes, WORKBOOK);
  }
  const csv = button("Download CSV", () => downloadCsv(`${name}.csv`, rows));
  return [h("div.actions", button("Download workbook", workbook), csv, others), faults];
}
