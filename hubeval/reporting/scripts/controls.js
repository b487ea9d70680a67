// Menus, buttons, boxes to tick and folds.

const controlRow = (...controls) => el("div", { class: "controls" }, controls);

/** A labelled menu of [value, text] choices. */
function menu(id, label, choices, current, choose) {
  const options = choices.map(([value, text]) => el("option", { selected: value === current }, text));
  const change = (event) => choose(choices[event.target.selectedIndex][0]);
  const control = el("select", { id, change, disabled: choices.length < 2 }, options);
  return el("label", { class: "field" }, el("span", {}, label), control);
}

const button = (id, text, click, label) => el("button", { id, class: "step", "aria-label": label, click }, text);

function checkbox(id, label, checked, choose) {
  const input = el("input", { id, type: "checkbox", checked, change: (event) => choose(event.target.checked) });
  return el("label", { class: "tick" }, input, label);
}

/** Change how the section of the event's control is drawn. */
const adjustHere = (event, /** @type {State} */ change) => adjust(change, [event.target.closest("section").id]);

/** Content that is folded away under a summary, and made only when it is opened. */
function fold(name, summary, content, isShown = isOpen(name)) {
  function click(event) {
    event.preventDefault();
    adjustHere(event, toggled(name));
  }
  return el(
    "details",
    { id: `fold-${name}`, open: isShown },
    el("summary", { id: `unfold-${name}`, click }, summary),
    el("div", {}, isShown && content()),
  );
}
