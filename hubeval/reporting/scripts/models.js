// Which models a chart draws, and in which colours.

const GREY = "#777777";
const BLACK = "#111111";
const USUAL_COLOURS = new Map(REPORT.colours);
// Those of Okabe and Ito, and of Paul Tol, which colour-blind readers can tell apart. Then any that is not too pale.
const SAFE_COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #332288 #882255 #999933 #ee3377".split(" ");
const HEX_STEPS = ["00", "22", "44", "66", "88", "aa", "cc"];
const SPARE_COLOURS = HEX_STEPS.flatMap((r) => HEX_STEPS.flatMap((g) => HEX_STEPS.map((b) => `#${r}${g}${b}`))).filter(
  (colour) => Math.max(...channels(colour)) - Math.min(...channels(colour)) > 60,
);
// Two colours that are closer than this look alike in a thin line.
const APART = 115;

function colourDistance(colour, other) {
  const [r, g, b] = channels(colour).map((value, i) => value - channels(other)[i]);
  return Math.sqrt(2.5 * r * r + 4 * g * g + 2.5 * b * b);
}

/**
 * No two of the models share a colour, and only the baseline is grey. Each keeps its usual colour if that is free. The
 * view's featured models choose first, so that they look the same in every section.
 * @type {(models: string[], targetOutput: TargetOutput, view: View) => Map<string, Look>}
 */
function looksOf(models, targetOutput, view) {
  const looks = new Map([[targetOutput.baseline, { colour: GREY, dash: "" }]]);
  const taken = [GREY, BLACK];
  const distanceToTaken = (colour) => Math.min(...taken.map((other) => colourDistance(colour, other)));
  function mostDistinctSpare() {
    const distances = SPARE_COLOURS.map(distanceToTaken);
    return SPARE_COLOURS[distances.indexOf(Math.max(...distances))];
  }
  for (const model of distinct([...(view?.featured ?? []), ...models])) {
    if (model === targetOutput.baseline) continue;
    const preferred = [USUAL_COLOURS.get(model), ...SAFE_COLOURS];
    const safe = preferred.find((colour) => colour && distanceToTaken(colour) > APART);
    const colour = safe ?? mostDistinctSpare();
    taken.push(colour);
    looks.set(model, { colour, dash: safe ? "" : "7 3" });
  }
  return looks;
}

/** The models that have some of these rows: those of `ranked` in its order, and then the others by name. */
function modelsIn(/** @type {Row[]} */ rows, ranked) {
  const present = valuesOf(rows, "model");
  return distinct([...ranked.filter((model) => present.includes(model)), ...present]);
}

/** The reader's models, in the order of choosing. If none of them is on offer here, the usual ones. */
function chosenAmong(offered, wanted, usual) {
  if (wanted?.length === 0) return [];
  const chosen = distinct(wanted ?? []).filter((model) => offered.includes(model));
  return chosen.length ? chosen : usual;
}

/** The models that a chart draws, as a key that the reader can add to and take from. */
function modelChips(id, offered, chosen, /** @type {Map<string, Look>} */ looks, choose) {
  const remove = (model) => choose(chosen.filter((other) => other !== model)).then(() => focusOn(id));
  const chip = (model) =>
    el(
      "button",
      { class: "chip", "aria-label": `Remove ${model}`, click: () => remove(model) },
      lineSample(looks.get(model)),
      model,
      el("span", { "aria-hidden": "true" }, "\u00d7"),
    );
  const others = offered.filter((model) => !chosen.includes(model));
  const change = (event) => choose([...chosen, others[event.target.selectedIndex - 1]]);
  const options = ["Add a model\u2026", ...others].map((text) => el("option", {}, text));
  return el(
    "div",
    { class: "chips" },
    chosen.map(chip),
    others.length > 0 && el("select", { id, change, "aria-label": "Add a model" }, options),
  );
}

/** The chips of the lines that Performance and Calibration share. */
const lineChips = (id, /** @type {Current} */ { models, drawn, looks }) =>
  modelChips(id, models, drawn, looks, (lines) => update({ lines }, ["performance", "calibration"]));

/** The models of a large table, and a box to tick for the provisional ones as well. */
function tableModels(id, section, /** @type {Current} */ { targetOutput, ranking, models }) {
  const main = ranking.filter((row) => row.status !== "provisional" || row.model === targetOutput.baseline);
  const name = `${id}-provisional`;
  if (main.length < 2 || main.length === models.length) return { shown: models, toggle: null };
  const label = `Include ${counted(models.length - main.length, "provisional model")}`;
  return {
    shown: isOpen(name) ? models : main.map((row) => row.model),
    toggle: controlRow(checkbox(name, label, isOpen(name), () => update(toggled(name), [section]))),
  };
}
