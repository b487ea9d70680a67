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
// Two whose hues are closer than this look alike in pale bands, as light and dark blue do.
const HUES_APART = 30;

function colourDistance(colour, other) {
  const [r, g, b] = channels(colour).map((value, i) => value - channels(other)[i]);
  return Math.sqrt(2.5 * r * r + 4 * g * g + 2.5 * b * b);
}

/** In degrees. */
function hueOf(colour) {
  const [r, g, b] = channels(colour);
  return (Math.atan2(Math.sqrt(3) * (g - b), 2 * r - g - b) * 180) / Math.PI;
}

function isOfOtherHue(colour, other) {
  const gap = Math.abs(hueOf(colour) - hueOf(other));
  return Math.min(gap, 360 - gap) > HUES_APART;
}

/**
 * No two of the models share a colour, and only the baseline is grey. Each keeps its usual colour if that is free. The
 * featured models choose first, so that they look the same in every section.
 * @type {(models: string[], current: {targetOutput: TargetOutput, featured: string[]}) => Map<string, Look>}
 */
function looksOf(models, { targetOutput, featured }) {
  const looks = new Map([[targetOutput.baseline, { colour: GREY, dash: "" }]]);
  const taken = new Map();
  const distanceToTaken = (colour) =>
    Math.min(...[GREY, BLACK, ...taken.values()].map((other) => colourDistance(colour, other)));
  function mostDistinctSpare() {
    const distances = SPARE_COLOURS.map(distanceToTaken);
    return SPARE_COLOURS[distances.indexOf(Math.max(...distances))];
  }
  for (const model of distinct([...featured.filter((name) => name === REPORT.ensemble), ...featured, ...models])) {
    if (model === targetOutput.baseline) continue;
    const free = [USUAL_COLOURS.get(model), ...SAFE_COLOURS].filter(
      (colour) => colour && distanceToTaken(colour) > APART,
    );
    const beside = [...taken.keys()].filter((other) => featured.includes(model) || models.includes(other));
    const safe = free.find((colour) => beside.every((other) => isOfOtherHue(colour, taken.get(other)))) ?? free[0];
    taken.set(model, safe ?? mostDistinctSpare());
    looks.set(model, { colour: taken.get(model), dash: safe ? "" : "7 3" });
  }
  return looks;
}

const MOST_FEATURED = 6;

/** The models that line charts start with: these, and the best regular ones. They are in the leaderboard's order. */
function featuredAmong(/** @type {Row[]} */ ranking, always) {
  const models = ranking.map((row) => row.model);
  const regular = ranking.filter((row) => row.status === "regular").map((row) => row.model);
  const chosen = distinct([...always, ...regular]).filter((model) => models.includes(model));
  return models.filter((model) => chosen.slice(0, MOST_FEATURED).includes(model));
}

/** The models that have some of these rows: those of `ranked` in its order, and then the others by name. */
function modelsIn(/** @type {Row[]} */ rows, ranked) {
  const present = valuesOf(rows, "model").sort(byName);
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
  const chip = (model, number) =>
    el(
      "button",
      { id: `${id}-${number}`, class: "chip", "aria-label": `Remove ${model}`, click: () => remove(model) },
      lineSample(looks.get(model)),
      model,
      el("span", { "aria-hidden": "true" }, "\u00d7"),
    );
  const others = offered.filter((model) => !chosen.includes(model));
  // The models that the menu passes while a name is typed must not be added.
  function change(event) {
    const model = others[event.target.selectedIndex - 1];
    afterTyping(() => model && choose([...chosen, model]));
  }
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
  modelChips(id, models, drawn, looks, (lines) => adjust({ lines }, ["performance", "calibration"]));

/** The models of a large table's rows, and a box to tick for those that the leaderboard does not rank as well. */
function tableModels(
  id,
  section,
  /** @type {Current} */ { targetOutput, ranking, models, model },
  /** @type {Row[]} */ rows,
) {
  const all = modelsIn(rows, models);
  const ranked = ranking.filter((row) => row.status !== "provisional").map((row) => row.model);
  const main = all.filter((name) => [...ranked, targetOutput.baseline, model].includes(name));
  const name = `${id}-provisional`;
  if (main.length < 2 || main.length === all.length) return { shown: all, toggle: null };
  const label = `Include ${counted(all.length - main.length, "model")} without a rank`;
  return {
    shown: isOpen(name) ? all : main,
    toggle: controlRow(checkbox(name, label, isOpen(name), () => adjust(toggled(name), [section]))),
  };
}
