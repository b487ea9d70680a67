// A value for each of a few groups: a row each, with a dot on a shared axis.

const DOT_ROW = 26;

/** A circle has a verdict, and is hollow if that is not clear. A square only describes. */
function dotMark(x, y, verdict) {
  if (!verdict) return svg("rect", { x: x - 4, y: y - 4, width: 8, height: 8, fill: "#566370" });
  return svg("circle", { cx: x, cy: y, r: 4.5, fill: verdict === "unclear" ? "#fff" : "#14324f", stroke: "#14324f" });
}

/** `guide` is the value to compare with. */
function dotPlot(/** @type {DotPlot} */ { name, dots, axis, guide }) {
  const bottom = DOT_ROW * dots.length + 4;
  const height = bottom + 38;
  return responsive(height, (width) => {
    const longest = Math.max(...dots.map((dot) => dot.label.length));
    const left = Math.min(6.5 * longest + 12, width / 2.6);
    const right = width - 44;
    const across = axisOf(axis, left + 8, right - 8, Math.max(3, Math.floor((right - left) / 60)));
    const at = (value) => clamp(across.at(value), left, right);
    const text = (words, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, words);
    const mostLetters = Math.floor((left - 8) / 6);
    const fitted = (label) => (label.length > mostLetters ? `${label.slice(0, mostLetters - 1)}\u2026` : label);
    function row(/** @type {Dot} */ { label, value, low, high, verdict, tip }, number) {
      const y = DOT_ROW * (number + 0.5);
      const hasInterval = known(low) && known(high);
      return svg(
        "g",
        tips(() => tip),
        svg("rect", { x: 0, y: y - DOT_ROW / 2, width, height: DOT_ROW, fill: "transparent" }),
        svg("path", { d: `M${left} ${y}H${right}`, stroke: "#e9edf1" }),
        text(fitted(label), left - 6, y + 4, "end"),
        hasInterval && svg("path", { d: `M${at(low)} ${y}H${at(high)}`, stroke: "#14324f", "stroke-width": 2 }),
        dotMark(at(value), y, verdict),
        text(axis.format(value), width - 2, y + 4, "end"),
      );
    }
    return svg(
      "svg",
      { width, height, role: "img", "aria-label": name },
      svg("path", { d: `M${at(guide)} 0V${bottom}`, stroke: "#1c2733", "stroke-dasharray": "2 3" }),
      dots.map(row),
      svg("path", { d: `M${left} ${bottom}H${right}`, stroke: "#9aa6b2" }),
      across.ticks.map(([value, words]) => [
        svg("path", { d: `M${at(value)} ${bottom}v4`, stroke: "#9aa6b2" }),
        text(words, at(value), bottom + 16, "middle"),
      ]),
      text(axis.label, width / 2, height - 5, "middle"),
    );
  });
}
