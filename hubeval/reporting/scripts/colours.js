// Numbers as colours, and the keys to colours.

const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

/** The CSS for a cell at a position from 0 to 1 along a list of colours, with text that can be read on it. */
function shade(colours, position) {
  const at = clamp(position, 0, 1) * (colours.length - 1);
  const index = Math.min(Math.floor(at), colours.length - 2);
  const from = channels(colours[index]);
  const to = channels(colours[index + 1]);
  const mixed = from.map((value, i) => Math.round(value + (to[i] - value) * (at - index)));
  const colour = `rgb(${mixed.join(",")})`;
  const [r, g, b] = mixed.map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
  const luminance = 0.2126 * r + 0.7152 * g + 0.0722 * b;
  // At a relative luminance of 0.179, black and white have the same contrast (WCAG 2).
  const textColour = luminance < 0.179 ? "#fff" : "#000";
  return { colour, css: `background:${colour};color:${textColour}` };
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
  const position = (v) => (v > 0 ? (Math.log(v) - low) / (high - low || 1) : 0);
  const of = (v) => shade(ramp, position(v));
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

function lineSample(/** @type {Look} */ { colour, dash, hollow }) {
  const line = svg("path", {
    d: "M0 5H28",
    stroke: colour,
    "stroke-width": hollow ? 1.6 : 3,
    "stroke-dasharray": dash || null,
  });
  const ring = hollow && svg("circle", { cx: 14, cy: 5, r: 3.5, fill: "#fff", stroke: colour });
  return svg("svg", { width: 28, height: 10, "aria-hidden": true }, line, ring);
}

/** `extraClass` is "still" for a key that only paper and pictures need, because the screen has chips. */
const lineKey = (/** @type {(Look & {name: string})[]} */ series, extraClass = "") =>
  el(
    "div",
    { class: `key ${extraClass}` },
    series.map((trace) => el("span", {}, lineSample(trace), trace.name)),
  );
