// Numbers as text, and as colours.

const NONE = "\u2013";
const english = (options) => new Intl.NumberFormat("en-GB", options).format;
const whole = english({ maximumFractionDigits: 0 });
const threeDigits = english({ minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
const exact = english({ maximumSignificantDigits: 12 });
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 }).format;
const orNone = (format) => (value) => (!known(value) ? NONE : Number.isFinite(value) ? format(value) : "\u221e");

const number = orNone((v) =>
  Math.abs(v) >= 1e9 ? v.toExponential(2) : Math.abs(v) >= 100 || v === 0 ? whole(v) : threeDigits(v),
);
const brief = orNone((v) => (Math.abs(v) >= 1e12 ? v.toExponential(0) : compact(v)));
const ratio = orNone((v) => (v >= 100 ? brief(v) : v >= 10 ? v.toFixed(1) : v.toFixed(2)));
const signed = orNone((v) => `${v < 0 ? "\u2212" : "+"}${Math.abs(v).toFixed(2)}`);
const pvalue = orNone((v) => (v < 0.001 ? "< 0.001" : v.toFixed(3)));
// Neither a few nor nearly all may look like none or all.
const percent = orNone((v) => (v > 0 && v < 0.005 ? "<1%" : v < 1 && v >= 0.995 ? ">99%" : `${(100 * v).toFixed(0)}%`));
const counted = (n, noun) => `${whole(n)} ${noun}${n === 1 ? "" : "s"}`;
const dateText = (options) => new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options }).format;
const longDate = (iso) => dateText({ day: "numeric", month: "short", year: "numeric" })(Date.parse(iso));

const METRICS = new Map(REPORT.metrics.map((metric) => [metric.name, metric]));
const labelOf = (metric) => METRICS.get(metric).label;
const meanLabel = (metric) => `Mean ${METRICS.get(metric).phrase}`;
const nominalOf = (metric) => METRICS.get(metric)?.nominal;
const isSkill = (metric) => metric.endsWith("_relative_skill");
// A skill is not among the metrics: a lower one is always better.
const bestOf = (metric) => METRICS.get(metric)?.best ?? "lower";
const higherIsBetter = (metric) => bestOf(metric) === "higher";
const formatOf = (metric) =>
  isSkill(metric) ? ratio : nominalOf(metric) ? percent : metric === "bias" ? signed : number;

const STYLES = new Map(REPORT.styles.map(([model, colour, dash]) => [model, { colour, dash: dash.join(" ") }]));

/** The CSS for a cell at a position from 0 to 1 along a list of colours, with text that can be read on it. */
function shade(colours, position) {
  const at = clamp(position, 0, 1) * (colours.length - 1);
  const index = Math.min(Math.floor(at), colours.length - 2);
  const channel = (colour, i) => parseInt(colour.slice(1 + 2 * i, 3 + 2 * i), 16);
  const [r, g, b] = [0, 1, 2].map((i) => {
    const [from, to] = [channel(colours[index], i), channel(colours[index + 1], i)];
    return Math.round(from + (to - from) * (at - index));
  });
  const colour = `rgb(${r},${g},${b})`;
  return { colour, css: `background:${colour};color:${0.3 * r + 0.59 * g + 0.11 * b < 135 ? "#fff" : "#111"}` };
}

const RATIO_COLOURS = {
  of: (v) => shade(REPORT.diverging, 0.5 + Math.log2(v) / 2),
  stops: [0.5, 0.71, 1, 1.41, 2],
  format: ratio,
  meaning: "Blue is better, red is worse; log scale.",
};

/** How to colour the values of a metric. The ends of the scale ignore outliers. */
function coloursOf(metric, values) {
  const nominal = nominalOf(metric);
  if (isSkill(metric)) return RATIO_COLOURS;
  if (metric === "bias") {
    const meaning = "Blue: the forecasts are too low. Red: too high.";
    return { of: (v) => shade(REPORT.diverging, 0.5 + v / 2), stops: [-1, -0.5, 0, 0.5, 1], format: signed, meaning };
  }
  if (nominal) {
    const stops = [-0.5, -0.25, 0, 0.25, 0.5].map((off) => Math.min(1, nominal + off));
    const meaning = "Red: the intervals are too narrow. Blue: too wide.";
    return { of: (v) => shade(REPORT.diverging, 0.5 + nominal - v), stops: distinct(stops), format: percent, meaning };
  }
  const best = bestOf(metric);
  if (typeof best === "number") {
    const distances = values.filter(known).map((v) => Math.abs(v - best));
    const reach = percentile(distances, 0.98) || 1;
    const stops = [-1, -0.5, 0, 0.5, 1].map((off) => best + off * reach);
    const meaning = `The ideal is ${exact(best)}. Blue is below it, red is above it.`;
    return { of: (v) => shade(REPORT.diverging, 0.5 + (v - best) / reach / 2), stops, format: brief, meaning };
  }
  // Darker is worse, whichever way the metric runs.
  const ramp = best === "higher" ? [...REPORT.sequential].reverse() : REPORT.sequential;
  const positive = values.filter((v) => v > 0);
  const [low, high] = [0.02, 0.98].map((share) => Math.log(percentile(positive, share) ?? 1));
  const stops = distinct([0, 0.25, 0.5, 0.75, 1].map((at) => Math.exp(low + at * (high - low))));
  const of = (v) => shade(ramp, v > 0 ? (Math.log(v) - low) / (high - low || 1) : 0);
  return { of, stops, format: brief, meaning: `Darker is ${best === "higher" ? "lower" : "higher"}; log scale.` };
}

function colourKey({ of, stops, format, meaning }) {
  const ramp = el(
    "span",
    { class: "ramp" },
    stops.map((v) => el("b", { style: of(v).css }, format(v))),
  );
  return el("div", { class: "key" }, ramp, el("span", {}, meaning));
}

function lineSample({ colour, dash }) {
  const line = svg("path", { d: "M0 5H28", stroke: colour, "stroke-width": 3, "stroke-dasharray": dash || null });
  return svg("svg", { width: 28, height: 10, "aria-hidden": true }, line);
}

const lineKey = (series) =>
  el(
    "div",
    { class: "key" },
    series.map((each) => el("span", {}, lineSample(each), each.name)),
  );
