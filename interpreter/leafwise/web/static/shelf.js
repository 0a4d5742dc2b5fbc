// Browse: each book's leaves on a timeline of revisions.

import { h } from "./dom.js";
import { address, leavesOf, revisionLinks } from "./places.js";
import { tenure } from "./words.js";

export function shelfPage(books) {
  return [h("h1", "Books"), books.map(bookSection)];
}

function bookSection(book) {
  const leaves = leavesOf([book]);
  return h(
    "section.book",
    h("h2", book.title),
    h("p.quiet", h("code", book.book), ` · ${book.timezone}`, book.description && ` · ${book.description}`),
    leaves.length > 0 && timeline(leaves),
    leaves.some((leaf) => leaf.revisions.some((revision) => revision.status)) &&
      h("p.quiet", "A ring under a bar is a filing that did not take effect."),
  );
}

function timeline(leaves) {
  const dates = leaves
    .flatMap((leaf) => leaf.revisions)
    .flatMap((each) => [each.effective, each.end ?? each.effective]);
  const years = dates.map((date) => Number(date.slice(0, 4)));
  const [first, last] = [Math.min(...years), Math.max(...years) + 2];
  const [start, end] = [Date.UTC(first), Date.UTC(last)];
  const at = (time) => (100 * (time - start)) / (end - start);
  const step = Math.ceil((last - first) / 6);
  const ticks = Array.from({ length: Math.ceil((last - first) / step) }, (_, count) => first + count * step);
  const tick = (year, text) => h("span.tick", { style: { left: `${at(Date.UTC(year))}%` } }, text);

  // The list of links beside the bars says the same, so the bars are for the eye and the pointer alone.
  const bar = (revision) => {
    const [left, right] = [at(Date.parse(revision.effective)), revision.end ? at(Date.parse(revision.end)) : 100];
    const link = {
      href: address("browse", revision.ref),
      title: `Revision ${revision.revision}: ${tenure(revision)}`,
      tabindex: -1,
    };
    if (revision.status) return h("a.off-timeline", { ...link, style: { left: `${left}%` } });
    return h(
      `a.bar${revision.end_unknown ? ".unknown" : revision.end ? "" : ".open"}`,
      { ...link, style: { left: `${left}%`, width: `${right - left}%` } },
      h("span", revision.revision),
    );
  };
  return h(
    "div.card.timeline",
    h(
      "div.lane.years",
      { "aria-hidden": "true" },
      h("div"),
      h(
        "div.track",
        ticks.map((year) => tick(year, year)),
      ),
    ),
    leaves.map((leaf) =>
      h(
        "div.lane",
        h(
          "div",
          h("h3", h("a", { href: address("browse", leaf.ref) }, `Leaf ${leaf.leaf}`), " ", h("span", leaf.title)),
          revisionLinks(leaf),
        ),
        h(
          "div.track",
          { "aria-hidden": "true" },
          ticks.map((year) => tick(year)),
          leaf.revisions.map(bar),
        ),
      ),
    ),
  );
}
