// The workbench's addresses, such as #/browse/BOOK/LEAF@1, and the controls that lead from one to another.

import { h, labelled, select } from "./dom.js";
import { tenure } from "./words.js";

const MOST_LISTED = 6;

export function address(page, ...refs) {
  return `#/${[page, ...refs.flatMap((ref) => ref.split("/"))].map(encodeURIComponent).join("/").replaceAll("%40", "@")}`;
}

export function here() {
  const parts = location.hash.slice(2).split("/").map(decoded);
  const refs = [1, 3].filter((at) => parts[at + 1]).map((at) => `${parts[at]}/${parts[at + 1]}`);
  return { page: parts[0] || "browse", refs };
}

function decoded(part) {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

export function unpinned(ref) {
  return ref.split("@")[0];
}

/** Every leaf that has a revision, with its `ref` and its `book`. */
export function leavesOf(books) {
  return books
    .flatMap((book) => book.leaves.map((leaf) => ({ ...leaf, book, ref: `${book.book}/${leaf.leaf}` })))
    .filter((leaf) => leaf.revisions.length > 0);
}

export function leafChooser(page, leaves, leaf) {
  const label = (each) => `${each.ref}${each.title ? ` · ${each.title}` : ""}`;
  const onchange = (event) => location.assign(address(page, event.target.value));
  return labelled(
    "Leaf",
    select(
      { id: "leaf", onchange },
      leaves.map((each) => [each.ref, label(each)]),
      leaf.ref,
    ),
  );
}

/** The revisions that have days in force, in order of date. A leaf with none gives all that it has. */
export function applied(leaf) {
  const revisions = leaf.revisions.filter((revision) => !revision.status);
  return revisions.length > 0 ? revisions.toSorted((a, b) => a.effective.localeCompare(b.effective)) : leaf.revisions;
}

/** A long list is folded away, under a count. */
export function revisionLinks(leaf, current) {
  const never = leaf.revisions.filter((revision) => revision.status).length;
  const summary = `${leaf.revisions.length} revisions${never ? `, of which ${never} did not take effect` : ""}`;
  const list = revisionList(leaf, current);
  return leaf.revisions.length > MOST_LISTED ? h("details.filings", h("summary", summary), list) : list;
}

function revisionList(leaf, current) {
  return h(
    "ol.revisions",
    { "aria-label": `Revisions of Leaf ${leaf.leaf}` },
    leaf.revisions.map((revision) =>
      h(
        "li",
        h(
          "a",
          {
            href: address("browse", revision.ref),
            class: revision.status && "off",
            "aria-current": revision.ref === current && "page",
          },
          h("b", `Revision ${revision.revision}`),
          " ",
          h("span", tenure(revision)),
        ),
      ),
    ),
  );
}
