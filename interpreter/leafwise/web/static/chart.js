// A chart of a series. Floats only place the ink: every figure shown or saved is the server's own text.

import { call, turns } from "./api.js";
import { downloadCsv } from "./csv.js";
import { button, fill, h, labelled, select, svg } from "./dom.js";
import { failed } from "./findings.js";
import { day } from "./words.js";

export const HEIGHT = 220;
export const MARGIN = { top: 10, right: 8, bottom: 24, left: 52 };
const MOST_LINES = 5;
export const TICKS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 6 });

/** `request` is the bill's, and `names` are the series to choose from. */
export function seriesChart(request, names) {
  const body = h("div");
  const nextTurn = turns();
  async function show(name) {
    const isLatest = nextTurn();
    const answer = await call("v1/eval", { ...request, monthly: false, explain: false, names: [name] });
    if (isLatest()) fill(body, answer.ok ? chart(name, answer.values[name]) : failed(answer));
  }
  show(names[0]);
  const chooser = select(
    { id: "series", onchange: (event) => show(event.target.value) },
    names.map((name) => [name, name]),
  );
  return h("div.card.chart", labelled("Series", chooser), body);
}

function chart(name, { per = [], elements = [], unit, value }) {
  const timeAxis = elements[0]?.at.findLastIndex((label) => /^\d{4}-\d\d/.test(label)) ?? -1;
  if (timeAxis < 0) return h("p", `${name} does not vary in this period. ${value ?? ""} ${value ? unit : ""}`);
  const grouped = Map.groupBy(elements, ({ at }) => at.toSpliced(timeAxis, 1).join(" "));
  const lines = [...grouped].slice(0, MOST_LINES);
  const times = lines[0][1].map(({ at }) => at[timeAxis]);
  const readout = h("p.readout", { "aria-live": "polite" });
  const plot = h("div.plot", {
    tabindex: 0,
    role: "img",
    "aria-label": `${name}, ${times.length} intervals. The arrow keys read the values.`,
  });
  let position = 0;
  let drawn;

  function point(wanted) {
    position = Math.max(0, Math.min(times.length - 1, wanted));
    drawn?.cursor.setAttribute("transform", `translate(${drawn.x(position + 0.5)})`);
    fill(
      readout,
      h("span.quiet", times[position].replace("T", " ").replace(/:00(?=[-+])/, " UTC")),
      lines.map(([label, each], index) =>
        h(
          "span",
          label && [h(`i.key.line-${index}`), `${label} `],
          h("b", each[position].value ?? "nothing"),
          ` ${unit}`,
        ),
      ),
    );
  }
  new ResizeObserver(() => {
    if (!plot.clientWidth) return;
    drawn = drawing(
      plot.clientWidth,
      times,
      lines.map(([, each]) => each.map((element) => Number(element.value ?? NaN))),
    );
    fill(plot, drawn.element);
    point(position);
  }).observe(plot);
  plot.addEventListener("pointermove", (event) =>
    point(Math.floor(drawn.position(event.clientX - plot.getBoundingClientRect().left))),
  );
  plot.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1, PageUp: -24, PageDown: 24, Home: -Infinity, End: Infinity }[event.key];
    if (!move) return;
    event.preventDefault();
    point(position + move);
  });
  point(0);
  const rows = () => [[...per, unit ? `${name} (${unit})` : name], ...elements.map((each) => [...each.at, each.value])];
  return [
    plot,
    readout,
    grouped.size > lines.length &&
      h("p.quiet", `The first ${lines.length} of ${grouped.size} are drawn. The download has them all.`),
    button("Download series", () => downloadCsv(`${name}.csv`, rows())),
  ];
}

function drawing(width, times, lines) {
  const levels = roundLevels(lines.flat().filter(Number.isFinite));
  const [low, high] = [levels[0], levels.at(-1)];
  const span = width - MARGIN.left - MARGIN.right;
  const floor = HEIGHT - MARGIN.bottom;
  const x = (position) => MARGIN.left + (span * position) / times.length;
  const y = (value) => floor - ((floor - MARGIN.top) * (value - low)) / (high - low);
  // Each value holds for its whole interval, so the line is made of steps.
  const path = (values) =>
    values
      .map((value, at) =>
        Number.isFinite(value)
          ? `${Number.isFinite(values[at - 1]) ? "V" : `M${x(at).toFixed(1)} `}${y(value).toFixed(1)}H${x(at + 1).toFixed(1)}`
          : "",
      )
      .join("");

  const dayStarts = times.flatMap((time, at) => (time.slice(0, 10) === times[at - 1]?.slice(0, 10) ? [] : [at]));
  const every = Math.ceil(dayStarts.length / Math.max(1, Math.floor(span / 80)));
  const dates = dayStarts.filter((at, count) => count % every === 0 && x(at) < width - 44);
  const cursor = svg("line", { class: "cursor", y1: MARGIN.top, y2: floor });
  const element = svg(
    "svg",
    { width, height: HEIGHT },
    levels.map((level) => [
      svg("line", { class: "grid", x1: MARGIN.left, x2: width - MARGIN.right, y1: y(level), y2: y(level) }),
      svg("text", { x: MARGIN.left - 6, y: y(level) + 4, "text-anchor": "end" }, TICKS.format(level)),
    ]),
    dates.map((at) => [
      svg("line", { class: "grid", x1: x(at), x2: x(at), y1: floor, y2: floor + 6 }),
      svg(
        "text",
        { x: x(at), y: HEIGHT - 5 },
        day(times[at].slice(0, 10)).replace(dayStarts.length > 366 ? / \d+,/ : /,.*/, ""),
      ),
    ]),
    lines.map((values, index) => svg("path", { class: `line-${index}`, d: path(values) })),
    cursor,
  );
  return { element, cursor, x, position: (pixels) => ((pixels - MARGIN.left) * times.length) / span };
}

/** A few round numbers that take in zero and all the values. */
export function roundLevels(values) {
  const low = values.reduce((a, b) => Math.min(a, b), 0);
  const high = values.reduce((a, b) => Math.max(a, b), 0) || (low ? 0 : 1);
  const rough = (high - low) / 5;
  const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(rough))).find((each) => each >= rough);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, count) => (first + count) * step);
}
