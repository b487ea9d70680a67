// The reader's choices. They live in the page's address, after the #, so that a view can be linked and reloaded.
// A choice that the data cannot meet falls back to the default, and is kept for the targets that can.

const LISTS = ["lines", "models", "bands", "open"];

/** A name without a value, as in #viewer, is that of a section. @returns {State} */
function stateOf(hash) {
  const parameters = new URLSearchParams(hash.slice(1));
  const choices = Object.create(null);
  for (const [key, value] of parameters) {
    if (LISTS.includes(key)) choices[key] = parameters.getAll(key).filter(Boolean);
    else if (value) choices[key] = value;
    else choices.section = key;
  }
  return choices;
}

let state = stateOf(location.hash);

function address() {
  const parameters = new URLSearchParams();
  for (const [key, value] of Object.entries(state)) {
    if (!known(value)) continue;
    const values = Array.isArray(value) ? value : [value];
    // An empty list is a choice too, and differs from the default.
    if (values.length === 0) parameters.append(key, "");
    for (const item of values) parameters.append(key, item);
  }
  return `#${parameters}`;
}

function changeHistory(change) {
  try {
    change();
  } catch (error) {
    // Safari limits how often the address may change, and a mail program's preview may forbid it.
    if (!(error instanceof DOMException)) throw error;
  }
}

/** Make a choice that Back does not undo by itself. Null stands for the default. */
function remember(/** @type {State} */ change) {
  Object.assign(state, change);
  changeHistory(() => history.replaceState(null, "", address()));
}

// A menu passes other choices while a name is typed in it, and so does a slider. Back skips those.
const PAUSE = 1000;
let usesKeys = false;
let lastStep = { name: "", time: 0 };
document.addEventListener("keydown", () => (usesKeys = true), { capture: true });
document.addEventListener("pointerdown", () => (usesKeys = false), { capture: true });

/** @type {{timer: number, choose: () => void} | undefined} */
let pending;

function dropPending() {
  clearTimeout(pending?.timer);
  pending = undefined;
}

function finishPending() {
  const choose = pending?.choose;
  dropPending();
  choose?.();
}

/** Make a choice once the reader has stopped typing, or goes on to another. */
function afterTyping(choose) {
  dropPending();
  pending = { timer: setTimeout(finishPending, PAUSE), choose };
  if (!usesKeys) finishPending();
}

/** Make a choice that Back undoes. */
function takeStep(/** @type {State} */ change) {
  finishPending();
  const [name] = Object.keys(change);
  const isPassing = (usesKeys || name === "round") && name === lastStep.name && Date.now() - lastStep.time < PAUSE;
  lastStep = { name, time: Date.now() };
  if (!isPassing)
    changeHistory(() => {
      history.replaceState({ scrolled: window.scrollY }, "");
      history.pushState(null, "");
    });
  remember(change);
}

/** After Back, Forward, or an address that was typed. */
function readAddress() {
  dropPending();
  state = stateOf(location.hash);
  lastStep = { name: "", time: 0 };
}

/** Whether the reader has opened what is folded away under this name. */
const isOpen = (name) => state.open?.includes(name) ?? false;

/** The change that opens it, or closes it again. */
function toggled(name) {
  const open = isOpen(name) ? state.open.filter((other) => other !== name) : [...(state.open ?? []), name];
  return { open: open.length ? open : null };
}
