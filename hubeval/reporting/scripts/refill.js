// Drawing a part of the page anew. The control that is in use stays the same element: a new one would lose the focus,
// the letters typed so far and a drag. So every control has an id, and no listener holds on to an element.

/** From a child of `root` down to `node`. */
const pathTo = (node, root) => (node === root ? [] : [...pathTo(node.parentElement, root), node]);

function refill(/** @type {Element} */ root, content) {
  const fresh = el("div", {}, content);
  // Safari does not give the focus to a slider that is dragged.
  const inUse = root.querySelector("input:active") ?? root.querySelector(":focus");
  const twin = inUse?.id && fresh.querySelector(`#${CSS.escape(inUse.id)}`);
  const kept = twin ? pathTo(inUse, root) : [];
  const twins = twin ? pathTo(twin, fresh) : [];
  const tags = (path) => path.map((node) => node.tagName).join();
  if (twin && tags(kept) === tags(twins)) {
    kept.forEach((node, depth) => takePlaceOf(twins[depth], node));
    copyContent(twin, inUse);
    return;
  }
  root.replaceChildren(...fresh.childNodes);
  if (inUse) focusOn(twin ? twin.id : root.id);
}

/** The node stays where it is, and gets the attributes and the siblings of its twin. */
function takePlaceOf(/** @type {Element} */ twin, /** @type {Element} */ node) {
  for (const name of node.getAttributeNames()) if (!twin.hasAttribute(name)) node.removeAttribute(name);
  setAttributes(node, givenAttributes.get(twin));
  for (const sibling of [...node.parentElement.childNodes]) if (sibling !== node) sibling.remove();
  const siblings = [...twin.parentElement.childNodes];
  const place = siblings.indexOf(twin);
  node.before(...siblings.slice(0, place));
  node.after(...siblings.slice(place + 1));
}

function copyContent(twin, control) {
  const { checked, selectedIndex, value } = twin;
  const isMenu = control.tagName === "SELECT";
  if (!isMenu || control.textContent !== twin.textContent) control.replaceChildren(...twin.childNodes);
  if (isMenu) control.selectedIndex = selectedIndex;
  if (control.type === "checkbox") control.checked = checked;
  if (control.type === "range") control.value = value;
}
