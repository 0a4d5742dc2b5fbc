// Typical bills as lines along the input that varies fastest. Floats only place the ink.

import { HEIGHT, MARGIN, roundLevels, TICKS } from "./chart.js";
import { fill, h, labelled, select, svg } from "./dom.js";

const RIGHT = 24;

/** Nothing, unless that input takes two or more plain numbers. A grid has a chart for each value of its other input. */
export function billsChart({ units, rows, break_evens: breakEvens, currency }, names) {
  const [along, across] = Object.keys(units).toReversed();
  const position = (row) => Number(row.varied[along].replace(/^\{total: (.*)\}$/, "$1"));
  const series = Map.groupBy(rows, (row) => row.varied[across] ?? "");
  if (!along || series.size === rows.length || !rows.every((row) => Number.isFinite(position(row)))) return null;
  const chooser = select(
    { id: "across", onchange: draw },
    [...series.keys()].map((value) => [value, value]),
  );
  const plot = h("div.plot", { role: "img", "aria-label": `The table's totals, by ${along}` });

  function draw() {
    if (!plot.clientWidth) return;
    const points = series.get(chooser.value).map((row) => [position(row), ...row.bills.map((bill) => bill.total)].map(Number));
    const marks = breakEvens.filter((point) => point.name === along && (point.varied[across] ?? "") === chooser.value);
    fill(plot, drawing(plot.clientWidth, points.toSorted(([a], [b]) => a - b), marks));
  }
  new ResizeObserver(draw).observe(plot);
  const keys = names.map((name, index) => h("span", h(`i.key.line-${index}`), name));
  const axes = h("span.quiet", `Total in ${currency}, by ${along}`);
  return h("div.card.chart", across && labelled(across, chooser), plot, h("p.readout", keys, axes));
}

function drawing(width, points, marks) {
  const columns = roundLevels(points.map(([position]) => position));
  const levels = roundLevels(points.flatMap(([, ...totals]) => totals));
  const floor = HEIGHT - MARGIN.bottom;
  const scale = (ticks, from, to) => (value) => from + ((to - from) * (value - ticks[0])) / (ticks.at(-1) - ticks[0]);
  const [x, y] = [scale(columns, MARGIN.left, width - RIGHT), scale(levels, floor, MARGIN.top)];
  const line = (index) => {
    const places = points.map((point) => [x(point[0]), y(point[index + 1])]);
    return svg(
      "g",
      { class: `line-${index}` },
      svg("path", { d: `M${places.join("L")}` }),
      places.map(([cx, cy]) => svg("circle", { cx, cy, r: 3, fill: "currentcolor" })),
    );
  };
  return svg(
    "svg",
    { width, height: HEIGHT },
    levels.map((level) => [
      svg("line", { class: "grid", x1: MARGIN.left, x2: width - RIGHT, y1: y(level), y2: y(level) }),
      svg("text", { x: MARGIN.left - 6, y: y(level) + 4, "text-anchor": "end" }, TICKS.format(level)),
    ]),
    columns.map((column) => svg("text", { x: x(column), y: HEIGHT - 5, "text-anchor": "middle" }, TICKS.format(column))),
    marks.map(({ value }) => svg("line", { class: "cursor", x1: x(value), x2: x(value), y1: MARGIN.top, y2: floor })),
    points[0].slice(1).map((_, index) => line(index)),
  );
}
