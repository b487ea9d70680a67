// Building blocks. Text only ever enters the page as text nodes, so a name from the hub is never markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (known(value) && value !== false) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

const el = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function refill(node, content) {
  node.replaceChildren();
  fill(node, {}, content);
}

const focusOn = (id) => document.getElementById(id)?.focus({ preventScroll: true });

const small = (...text) => el("p", { class: "small" }, text);
const controlRow = (...controls) => el("div", { class: "controls" }, controls);
const bullets = (texts) => el("ul", {}, ...texts.map((text) => el("li", {}, text)));
const notice = (...text) => el("p", { class: "notice" }, text);
const heading = (title, lead) => [el("h2", {}, title), lead && el("p", { class: "lead" }, lead)];
const tile = (label, value, detail) => [el("span", {}, label), el("b", {}, value), el("span", {}, detail)];
const definitions = (pairs) =>
  el(
    "dl",
    {},
    pairs.map(([term, text]) => [el("dt", {}, term), el("dd", {}, text)]),
  );

/** A titled box. `rows` are the numbers behind it, or give them. The reader can save them under the name `file`. */
function card(/** @type {Card} */ { id, title, about, rows, file }, ...body) {
  const click = () => saveCsv(file ? `${id} ${file}` : id, typeof rows === "function" ? rows() : rows);
  const hasRows = typeof rows === "function" || rows?.length > 0;
  const save = hasRows && el("button", { class: "save", "aria-label": `Save CSV: ${title}`, click }, "Save CSV");
  return el(
    "div",
    { class: "card", id: `card-${id}` },
    el("div", { class: "head" }, el("h3", {}, title), save),
    about && small(about),
    body,
  );
}

/** A labelled menu of [value, text] choices. */
function menu(id, label, choices, current, choose) {
  const options = choices.map(([value, text]) => el("option", { selected: value === current }, text));
  const change = (event) => choose(choices[event.target.selectedIndex][0]);
  const select = el("select", { id, change, disabled: choices.length < 2 }, options);
  return el("label", { class: "field" }, el("span", {}, label), select);
}

const button = (id, text, click, label) => el("button", { id, class: "step", "aria-label": label, click }, text);

function checkbox(id, label, checked, choose) {
  const input = el("input", { id, type: "checkbox", checked, change: () => choose(input.checked) });
  return el("label", { class: "tick" }, input, label);
}

/** Content that is folded away under a summary, and made only when it is opened. */
function fold(name, summary, content) {
  const body = el("div", {}, isOpen(name) && content());
  function click() {
    remember(toggled(name));
    refill(body, [isOpen(name) && content()]);
  }
  return el("details", { id: `fold-${name}`, open: isOpen(name) }, el("summary", { click }, summary), body);
}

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
