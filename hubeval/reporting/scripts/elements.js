// Building blocks. Text only ever enters the page as text nodes, so a name from the hub is never markup.

/** @type {WeakMap<Element, object>} */
const givenAttributes = new WeakMap();

/** An attribute that is a function handles the events of that name. */
function setAttributes(node, attributes) {
  givenAttributes.set(node, attributes);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node[`on${name}`] = value;
    else if (known(value) && value !== false) node.setAttribute(name, value);
  }
}

function fill(node, attributes, children) {
  setAttributes(node, attributes);
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

const el = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const focusOn = (id) => document.getElementById(id)?.focus({ preventScroll: true });

const small = (...text) => el("p", { class: "small" }, text);
/** How to use the page, which paper and pictures leave out. */
const hint = (...text) => el("span", { class: "hint" }, text);
const bullets = (texts) => el("ul", {}, ...texts.map((text) => el("li", {}, text)));
const notice = (...text) => el("p", { class: "notice" }, text);
const heading = (title, lead) => [el("h2", {}, title), lead && el("p", { class: "lead" }, lead)];
const tile = (label, value, detail) => [el("span", {}, label), el("b", {}, value), el("span", {}, detail)];
const definitions = (pairs) =>
  el(
    "dl",
    {},
    pairs.map(([term, text]) => el("div", {}, el("dt", {}, term), el("dd", {}, text))),
  );

const TIP = document.getElementById("tip");

function showTip(event, text) {
  TIP.hidden = !text;
  if (!text) return;
  TIP.textContent = text;
  TIP.style.left = "0";
  const above = event.clientY - TIP.offsetHeight - 12;
  TIP.style.left = `${clamp(event.clientX + 12, 4, document.documentElement.clientWidth - TIP.offsetWidth - 4)}px`;
  TIP.style.top = `${above > 0 ? above : event.clientY + 16}px`;
}

/** The listeners that show what `describe` says of the place under the pointer, or under a finger. */
function tips(describe) {
  const show = (event) => showTip(event, describe(event));
  return { pointermove: show, pointerdown: show, pointerleave: (event) => event.pointerType === "mouse" && showTip() };
}
