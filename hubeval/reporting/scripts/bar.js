// The menus of the selection, which stay in sight. A phone shows the selection in one line, which opens them.

const CONTROLS = document.getElementById("controls");

/** @type {(values: Values) => string[][]} */
const locationChoices = (values) =>
  (values.location ?? []).map((place) => [place, locationName(place)]).sort((a, b) => byName(a[1], b[1]));

function modelMenu(id, /** @type {Current} */ { model, models }) {
  const choices = distinct([...SCORED_MODELS, ...models])
    .sort(byName)
    .map((name) => [name, name]);
  return menu(id, "Model", choices, model, (name) => chooseModel(name));
}

function selectionMenus(/** @type {Current} */ current) {
  const { targetOutput, view, wanted } = current;
  const choices = (items, value, text) => [...new Map(items.map((item) => [item[value], item[text]]))];
  const targets = choices(TARGET_OUTPUTS, "target", "title");
  const types = choices(outputsOf(targetOutput.target), "output_type", "output_type");
  const sets = choices(
    targetOutput.views.filter((other) => other.scale === view.scale),
    "eval_set",
    "eval_set",
  );
  const scales = choices(targetOutput.views, "scale", "scale_label");
  const locations = locationChoices(targetOutput.values);
  const horizons = (targetOutput.values.horizon ?? []).map((horizon) => [horizon, horizon]);
  const narrowingMenu = (column, label, values, choose) =>
    values.length > 1 && menu(column, label, [[null, "All"], ...values], wanted[column] ?? null, choose);
  return [
    menu("target", "Target", targets, targetOutput.target, (target) => select({ target, ...OF_TARGET })),
    types.length > 1 && menu("type", "Type", types, targetOutput.output_type, (type) => select({ type, ...OF_TARGET })),
    view && menu("set", "Evaluation set", sets, view.eval_set, chooseSet),
    view && menu("scale", "Scale", scales, view.scale, (scale) => select({ scale })),
    narrowingMenu("location", "Location", locations, chooseLocation),
    narrowingMenu("horizon", "Horizon", horizons, chooseHorizon),
    view && modelMenu("model", current),
  ];
}

function selectionBar(/** @type {Current} */ current) {
  const { targetOutput, view, wanted } = current;
  const narrowing = Object.entries(wanted).map(([column, value]) => valueName(column, value));
  const names = [...narrowing, view?.eval_set, view && `${view.scale} scale`, targetName(targetOutput)];
  const isUnfolded = () => String(CONTROLS.classList.contains("unfolded"));
  function click(event) {
    CONTROLS.classList.toggle("unfolded");
    event.currentTarget.setAttribute("aria-expanded", isUnfolded());
  }
  const summary = [el("span", {}, names.filter(Boolean).join(DOT)), el("b", {}, "Change")];
  return [
    el("button", { id: "selection", "aria-expanded": isUnfolded(), "aria-controls": "menus", click }, summary),
    el("div", { id: "menus" }, selectionMenus(current)),
  ];
}
