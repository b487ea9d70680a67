// Charts of lines, bands and bars, drawn at the width that they are given.

/** The points in runs that no gap wider than `gap` breaks. */
function runsOf(/** @type {Point[]} */ points, gap = Infinity) {
  const runs = [];
  for (const [i, point] of points.entries()) {
    if (i > 0 && point.x - points[i - 1].x <= gap) runs.at(-1).push(point);
    else runs.push([point]);
  }
  return runs;
}

function marksOf(
  /** @type {Trace} */ { points, colour, dash, width = 2, dots, hollow, gap, band, outlined, bars },
  x,
  y,
) {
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
        "fill-opacity": band,
        stroke: outlined && colour,
        "stroke-opacity": 0.55,
      });
    const stroke = {
      fill: "none",
      stroke: colour,
      "stroke-width": width,
      "stroke-dasharray": dash || null,
      "stroke-linejoin": "round",
    };
    const dot = hollow ? { r: width + 2, fill: "#fff", stroke: colour } : { r: width + 1, fill: colour };
    const marked = dots || run.length === 1 ? run : [];
    return [
      svg("path", { d: `M${path(run, "y")}`, ...stroke }),
      marked.map((p) => svg("circle", { cx: x(p.x), cy: y(p.y), ...dot })),
    ];
  });
}

const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries) if (target instanceof ChartBox) target.redraw();
});

class ChartBox extends HTMLElement {
  /** @type {(width: number) => SVGElement} */
  draw;
  drawnWidth = 0;
  connectedCallback() {
    sizes.observe(this);
  }
  disconnectedCallback() {
    sizes.unobserve(this);
  }
  redraw(width = this.clientWidth) {
    if (!width || width === this.drawnWidth) return;
    this.drawnWidth = width;
    const drawing = this.draw(width);
    // With these it can be scaled to the paper, and needs no style sheet in a file of its own.
    const viewBox = `0 0 ${width} ${drawing.getAttribute("height")}`;
    this.replaceChildren(fill(drawing, { viewBox, fill: "#566370", "font-size": 11.5 }, []));
  }
}
customElements.define("chart-box", ChartBox);

const chartsIn = (root) => /** @type {ChartBox[]} */ ([...root.querySelectorAll("chart-box")]);

/** All are measured first, so that the page is laid out only once. */
function drawCharts(root) {
  const boxes = chartsIn(root);
  const widths = boxes.map((box) => box.clientWidth);
  boxes.forEach((box, i) => box.redraw(widths[i]));
}

/** A box of a fixed height that `draw` fills, again whenever its width changes. */
const responsive = (height, draw) =>
  Object.assign(el("chart-box", { class: "chart", style: `--height:${height}px` }), { draw });

/** A shade that follows a drag across the chart, and the listeners that tell `done` where the drag began and ended. */
function brush(top, bottom, done) {
  const band = svg("rect", { y: top, height: bottom - top, width: 0, fill: "#14324f", opacity: 0.12 });
  const pixelOf = (event) => event.clientX - event.currentTarget.getBoundingClientRect().left;
  let start = null;
  function mousedown(event) {
    start = pixelOf(event);
  }
  function mousemove(event) {
    if (!event.buttons) start = null;
    const [from, to] = extent([start ?? pixelOf(event), pixelOf(event)]);
    fill(band, { x: from, width: to - from }, []);
  }
  function mouseup(event) {
    if (known(start) && Math.abs(pixelOf(event) - start) > 8) done(extent([start, pixelOf(event)]));
    start = null;
  }
  return { band, listeners: { mousedown, mousemove, mouseup } };
}

/** `guide` is the level, or the "diagonal", to compare with. `marker` is a time to mark. */
function chart(/** @type {Chart} */ { name, x, y, series, guide, marker, zoom, height = 290 }) {
  return responsive(height, (width) => {
    const left = y.narrow ? 24 : 46;
    const top = y.label ? 26 : 8;
    const right = width - 16;
    const bottom = height - (x.label ? 40 : 22);
    const across = axisOf(x, left + 5, right - 5, Math.max(x.dates ? 4 : 5, Math.floor(width / 80)));
    const up = axisOf(y, bottom, top, Math.max(3, Math.floor(height / 50)));
    const line = (x1, y1, x2, y2, stroke, dash) => svg("line", { x1, y1, x2, y2, stroke, "stroke-dasharray": dash });
    const text = (words, at, level, anchor) => words && svg("text", { x: at, y: level, "text-anchor": anchor }, words);
    const [from, to] = guide === "diagonal" ? [0, 1] : [guide, guide];
    const clipTop = top - 4;
    const clipHeight = bottom - top + 8;
    // A nested drawing clips what lies beyond the axes.
    const clipped = {
      x: left,
      y: clipTop,
      width: right - left,
      height: clipHeight,
      viewBox: `${left} ${clipTop} ${right - left} ${clipHeight}`,
    };
    const described = series.flatMap((trace) => trace.points.filter((point) => point.tip));
    const nearestTip = (event) => {
      const frame = event.currentTarget.getBoundingClientRect();
      const distance = (p) =>
        Math.hypot(
          frame.left + across.at(p.x) - event.clientX,
          frame.top + clamp(up.at(p.y), top, bottom) - event.clientY,
        );
      const nearest = described.reduce((a, b) => (distance(b) < distance(a) ? b : a), described[0]);
      return nearest && distance(nearest) < 60 && nearest.tip();
    };
    const drag = zoom && brush(top, bottom, (pixels) => zoom(pixels.map(across.timeAt)));
    const markerX = marker && across.at(marker.at);
    const label = name ?? `${y.label} by ${x.label ?? "date"}`;
    return svg(
      "svg",
      { width, height, role: "img", "aria-label": label, ...tips(nearestTip), ...drag?.listeners },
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
        series.flatMap((trace) => marksOf(trace, across.at, up.at)),
        known(guide) && line(left + 5, up.at(from), right - 5, up.at(to), "#1c2733", "2 3"),
        marker && [
          line(markerX, top, markerX, bottom, "#566370", "2 3"),
          text(marker.text, markerX - 5, top + 10, "end"),
        ],
        drag?.band,
      ),
    );
  });
}
