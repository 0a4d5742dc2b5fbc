// Compare: two revisions side by side.

import { call } from "./api.js";
import { changes } from "./changes.js";
import { button, fill, h, labelled, select } from "./dom.js";
import { failed } from "./findings.js";
import { address, applied } from "./places.js";
import { revenueProof } from "./revenue.js";
import { typicalBills } from "./typical_bills.js";
import { isPending, tenure } from "./words.js";

const VIEWS = { "What changed": whatChanged, "Typical bills": typicalBills, "Revenue proof": revenueProof };
// It stays chosen when other revisions are.
let chosenView = "What changed";

export async function comparePage({ leaves, leaf, ref, other }) {
  const pinned = (each) => {
    const named = leaves.find((one) => one.ref === each);
    return named ? applied(named).at(-1).ref : each;
  };
  // A filing that may yet take effect is compared with the present revision.
  const pending = leaf.revisions.filter(isPending).slice(-1);
  const refs = [...new Set([...applied(leaf), ...pending])].map((revision) => revision.ref);
  const [old, now] = other ? [ref, other].map(pinned) : [refs.at(-2) ?? refs[0], refs.at(-1)];
  const onchange = () => location.assign(address("compare", ...choosers.map((each) => each.value)));
  const options = leaves.map((group) => [
    group.revisions.map((revision) => [revision.ref, `${revision.ref} · ${tenure(revision)}`]),
    [group.ref, group.title].filter(Boolean).join(" · "),
  ]);
  const choosers = [select({ id: "old", onchange }, options, old), select({ id: "new", onchange }, options, now)];
  const top = [
    h("h1", "Compare revisions"),
    h("div.toolbar", labelled("Old", choosers[0]), labelled("New", choosers[1])),
  ];
  if (old === now) return [top, h("p.card.empty", "Choose two different revisions. They may be of different leaves.")];
  const body = h("div");
  const drawn = new Map();
  async function open(view) {
    chosenView = view;
    for (const tab of tabs) tab.setAttribute("aria-pressed", tab.textContent === view);
    if (!drawn.has(view)) drawn.set(view, VIEWS[view](old, now));
    const content = await drawn.get(view);
    if (chosenView === view) fill(body, content);
  }
  const tabs = Object.keys(VIEWS).map((view) => button(view, () => open(view)));
  await open(chosenView);
  return [top, h("div.views", { role: "group", "aria-label": "What to compare" }, tabs), body];
}

async function whatChanged(old, now) {
  const [diff, before, after] = await Promise.all([
    call("v1/diff", { old, new: now }),
    call("workbench/leaf", { leaf: old }),
    call("workbench/leaf", { leaf: now }),
  ]);
  const fault = [diff, before, after].find((answer) => !answer.ok);
  return fault ? failed(fault) : changes(diff, before, after);
}
