// Charts of lines, bands and bars, drawn at the width that they are given.

function linearTicks([low, high], most) {
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((k) => k * power).find((k) => k >= rough);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) =>
    Number(((first + i) * step).toPrecision(12)),
  );
}

function logTicks([low, high], most) {
  if (high / low < 3) return linearTicks([low, high], most);
  const powers = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) powers.push(power);
  const ticks = (steps) =>
    powers.flatMap((p) => steps.map((k) => Number(`${k}e${p}`))).filter((v) => v >= low && v <= high);
  return (
    [
      [1, 1.5, 2, 3, 5, 7],
      [1, 2, 5],
      [1, 3],
    ]
      .map(ticks)
      .find((found) => found.length <= most + 1) ?? thinned(ticks([1]), most + 1)
  );
}

const thinned = (values, most) => values.filter((_, i) => i % Math.ceil(values.length / most) === 0);

/** [time, text] for the first of some months, or in a short span for some days. */
function dateTicks([low, high], most) {
  const days = (high - low) / DAY;
  if (days < 120) {
    const step = days <= most ? 1 : 7 * Math.ceil(days / 7 / most);
    const times = Array.from({ length: Math.floor(days / step) + 1 }, (_, i) => Math.ceil(low / DAY + i * step) * DAY);
    return times
      .filter((t) => t <= high)
      .map((t) => [t, dateText({ day: "numeric", month: "short", year: "2-digit" })(t)]);
  }
  const months = [1, 2, 3, 6, 12, 24, 60, 120].find((n) => days / 30.4 / n <= most) ?? 600;
  const year = new Date(low).getUTCFullYear();
  const times = Array.from({ length: Math.ceil((days / 30 + 12) / months) + 1 }, (_, i) => Date.UTC(year, i * months));
  const text = dateText(months < 12 ? { month: "short", year: "numeric" } : { year: "numeric" });
  return times.filter((t) => t >= low && t <= high).map((t) => [t, text(t)]);
}

function axisOf(/** @type {Axis} */ { domain: [low, high], log, dates, ticks, format = brief }, from, to, most) {
  if (!(high > low))
    [low, high] = dates ? [low - 7 * DAY, low + 7 * DAY] : log ? [low / 2, low * 2] : [low - 1, low + 1];
  const scaled = log ? Math.log : (v) => v;
  const at = (v) => clamp(from + ((to - from) * (scaled(v) - scaled(low))) / (scaled(high) - scaled(low)), -1e5, 1e5);
  if (dates) return { at, ticks: dateTicks([low, high], most) };
  const values = ticks ? thinned(ticks, 3 * most) : (log ? logTicks : linearTicks)([low, high], most);
  return { at, ticks: values.map((v) => [v, format(v)]) };
}

/** The points in runs that no gap wider than `gap` breaks. */
function runsOf(/** @type {Point[]} */ points, gap = Infinity) {
  const runs = [];
  points.forEach((point, i) => (i && point.x - points[i - 1].x <= gap ? runs.at(-1).push(point) : runs.push([point])));
  return runs;
}

function marksOf(/** @type {Trace} */ { points, colour, dash, width = 2, dots, gap, band, bars }, x, y) {
  const path = (run, key) => run.map((p) => `${x(p.x).toFixed(1)} ${y(p[key]).toFixed(1)}`).join("L");
  const box = (left, right, low, high, opacity) =>
    svg("rect", {
      x: left,
      width: Math.max(1, right - left),
      y: y(high),
      height: Math.max(0, y(low) - y(high)),
      fill: colour,
      opacity,
    });
  if (bars) return points.map((p) => box(x(p.x - bars / 2) + 1, x(p.x + bars / 2), 0, p.y, 0.85));
  return runsOf(points, gap).map((run) => {
    if (band && run.length === 1) return box(x(run[0].x) - 3, x(run[0].x) + 3, run[0].low, run[0].high, band);
    if (band)
      return svg("path", {
        d: `M${path(run, "high")}L${path([...run].reverse(), "low")}Z`,
        fill: colour,
        opacity: band,
      });
    const stroke = {
      fill: "none",
      stroke: colour,
      "stroke-width": width,
      "stroke-dasharray": dash || null,
      "stroke-linejoin": "round",
    };
    const marked = dots || run.length === 1 ? run : [];
    return [
      svg("path", { d: `M${path(run, "y")}`, ...stroke }),
      marked.map((p) => svg("circle", { cx: x(p.x), cy: y(p.y), r: width + 1, fill: colour })),
    ];
  });
}

const sizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries)
    if (target instanceof ChartBox && contentRect.width > 0) target.replaceChildren(target.draw(contentRect.width));
});

class ChartBox extends HTMLElement {
  /** @type {(width: number) => SVGElement} */
  draw;
  connectedCallback() {
    sizes.observe(this);
  }
  disconnectedCallback() {
    sizes.unobserve(this);
  }
}
customElements.define("chart-box", ChartBox);

/** A box of a fixed height that `draw` fills, again whenever its width changes. */
const responsive = (height, draw) =>
  Object.assign(el("chart-box", { class: "chart", style: `height:${height}px` }), { draw });

/** `guide` is the level, or the "diagonal", to compare with. */
function chart(/** @type {Chart} */ { x, y, series, guide, height = 290 }) {
  return responsive(height, (width) => {
    const [left, top, right, bottom] = [y.narrow ? 24 : 46, y.label ? 26 : 8, width - 16, height - (x.label ? 40 : 22)];
    const across = axisOf(x, left + 5, right - 5, Math.max(x.dates ? 4 : 5, Math.floor(width / 80)));
    const up = axisOf(y, bottom, top, Math.max(3, Math.floor(height / 50)));
    const line = (x1, y1, x2, y2, stroke, dash) => svg("line", { x1, y1, x2, y2, stroke, "stroke-dasharray": dash });
    const text = (words, at, level, anchor) => words && svg("text", { x: at, y: level, "text-anchor": anchor }, words);
    const [from, to] = guide === "diagonal" ? [0, 1] : [guide, guide];
    const [edge, depth] = [top - 4, bottom - top + 8];
    // A nested drawing clips what lies beyond the axes.
    const clipped = {
      x: left,
      y: edge,
      width: right - left,
      height: depth,
      viewBox: `${left} ${edge} ${right - left} ${depth}`,
    };
    const described = series.flatMap((each) => each.points.filter((point) => point.tip));
    const nearest = (event) => {
      const frame = event.currentTarget.getBoundingClientRect();
      const away = (p) =>
        Math.hypot(
          frame.left + across.at(p.x) - event.clientX,
          frame.top + clamp(up.at(p.y), top, bottom) - event.clientY,
        );
      const best = described.reduce((a, b) => (away(b) < away(a) ? b : a), described[0]);
      return best && away(best) < 60 && best.tip();
    };
    return svg(
      "svg",
      { width, height, role: "img", "aria-label": `${y.label ?? "Chart"} by ${x.label ?? "date"}`, ...tips(nearest) },
      up.ticks.map(([v, words]) => [
        line(left, up.at(v), right, up.at(v), "#e9edf1"),
        text(words, left - 6, up.at(v) + 4, "end"),
      ]),
      across.ticks.map(([v, words]) => [
        line(across.at(v), bottom, across.at(v), bottom + 4, "#9aa6b2"),
        text(words, clamp(across.at(v), 0, width - 3.2 * words.length), bottom + 17, "middle"),
      ]),
      line(left, bottom, right, bottom, "#9aa6b2"),
      text(y.label, 0, 12, "start"),
      text(x.label, (left + right) / 2, height - 5, "middle"),
      svg(
        "svg",
        clipped,
        series.flatMap((each) => marksOf(each, across.at, up.at)),
        known(guide) && line(left + 5, up.at(from), right - 5, up.at(to), "#1c2733", "2 3"),
      ),
    );
  });
}
