// A card as a picture, with its title, its caption and its key. A copy is laid out off the screen, and traced as SVG.

// A browser's canvas has at most about so many pixels.
const MOST_PIXELS = 16e6;

/** The copy has a width of its own, so that a picture from a phone is as good as any. */
function staged(/** @type {Element} */ original) {
  const copy = /** @type {Element} */ (original.cloneNode(true));
  const stage = el("div", { class: "stage", "aria-hidden": true }, copy);
  document.body.append(stage);
  const charts = chartsIn(original);
  chartsIn(copy).forEach((box, i) => Object.assign(box, { draw: charts[i].draw }).redraw());
  return stage;
}

/** Each line into which the text is broken, with its place. */
function linesOf(/** @type {Text} */ node) {
  const lines = [];
  const range = document.createRange();
  for (const word of node.data.matchAll(/[^\s-]*-|[^\s-]+/g)) {
    range.setStart(node, word.index);
    range.setEnd(node, word.index + word[0].length);
    const box = range.getClientRects()[0];
    if (!box) continue;
    if (Math.abs(lines.at(-1)?.box.top - box.top) < 2) lines.at(-1).end = range.endOffset;
    else lines.push({ box, start: word.index, end: range.endOffset });
  }
  return lines.map(({ box, start, end }) => ({ box, words: node.data.slice(start, end) }));
}

function tracedText(/** @type {Text} */ node) {
  const style = getComputedStyle(node.parentElement);
  const font = { fill: style.color, "font-size": style.fontSize, "font-weight": style.fontWeight };
  if (style.writingMode.startsWith("vertical")) {
    const { right, bottom, width } = node.parentElement.getBoundingClientRect();
    return svg("text", { ...font, transform: `translate(${right - 0.25 * width} ${bottom}) rotate(-90)` }, node.data);
  }
  return linesOf(node).map(({ box, words }) =>
    svg("text", { ...font, x: box.left, y: box.top + 0.8 * box.height }, words),
  );
}

/** The shapes that draw a node and all within it, where they are in the window. */
function traced(/** @type {Node} */ node) {
  if (node instanceof Text) return tracedText(node);
  const element = /** @type {Element} */ (node);
  const style = getComputedStyle(element);
  if (style.display === "none") return [];
  const { x, y, width, height } = element.getBoundingClientRect();
  if (element instanceof SVGElement) return fill(element.cloneNode(true), { x, y }, []);
  const isFilled = !["rgba(0, 0, 0, 0)", "rgb(255, 255, 255)"].includes(style.backgroundColor);
  const stroke = style.boxShadow !== "none" && style.color;
  const box = { x, y, width: Math.max(0, width - 1), height: Math.max(0, height - 1) };
  const background = (isFilled || stroke) && svg("rect", { ...box, fill: style.backgroundColor, stroke });
  return [background, [...element.childNodes].map(traced)];
}

function pictureOf(/** @type {Element} */ card) {
  const stage = staged(card);
  const { x, y, width, height } = stage.getBoundingClientRect();
  const frame = { width, height, viewBox: `${x} ${y} ${width} ${height}` };
  const picture = svg(
    "svg",
    { ...frame, "font-family": getComputedStyle(stage).fontFamily },
    svg("title", {}, card.querySelector("h3").textContent),
    svg("rect", { x, y, width, height, fill: "#fff" }),
    traced(stage),
  );
  stage.remove();
  return { width, height, text: new XMLSerializer().serializeToString(picture) };
}

const saveSvg = (name, card) => download(name, "svg", new Blob([pictureOf(card).text], { type: "image/svg+xml" }));

async function savePng(name, card) {
  const { width, height, text } = pictureOf(card);
  const image = el("img", { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  const zoom = Math.min(2, Math.sqrt(MOST_PIXELS / (width * height)));
  const canvas = el("canvas", { width: Math.floor(zoom * width), height: Math.floor(zoom * height) });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((file) => download(name, "png", file));
}
