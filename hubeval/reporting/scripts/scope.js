// Saying what some numbers are of, and where that is not what the reader chose.

const valueName = (column, value) => (column === "location" ? locationName(value) : `horizon ${value}`);

/** The target, with its output type if it has several. */
function targetName(/** @type {TargetOutput} */ { target, title, output_type: type }) {
  return outputsOf(target).length > 1 ? `${title} (${type})` : title;
}

/** @type {(ranked: Ranked, shown: Shown) => string[]} */
function narrowingNames({ targetOutput }, { scope, across }) {
  return NARROWING.filter((column) => column in targetOutput.values).map((column) => {
    if (column === across) return `each ${column}`;
    return column in scope ? valueName(column, scope[column]) : `all ${column}s`;
  });
}

/**
 * What the numbers that are `shown` are of. Forecasts and their calibration have no scale.
 * @type {(ranked: Ranked, shown: Shown, options?: {hasScale?: boolean, hasDates?: boolean, why?: string}) => Caption}
 */
function captionOf(ranked, shown, { hasScale = true, hasDates = true, why } = {}) {
  const { targetOutput, view } = ranked;
  const scale = hasScale && view && `${view.scale_label} scale`;
  const dates = view?.first && `rounds between ${longDate(view.first)} and ${longDate(view.last)}`;
  const groups = targetOutput.groups[view?.eval_set] ?? [];
  const names = [targetName(targetOutput), view?.eval_set, scale, ...narrowingNames(ranked, shown), ...groups];
  return { names: names.filter(Boolean), rounds: hasDates && dates, difference: differenceOf(ranked, shown, why) };
}

/** A sentence, if what is shown is wider than the reader's choice, or is elsewhere. */
function differenceOf(/** @type {Ranked} */ { view, wanted }, /** @type {Shown} */ { scope, across }, why) {
  const missed = NARROWING.filter(
    (column) => column in wanted && column !== across && scope[column] !== wanted[column],
  );
  if (!missed.length) return null;
  const names = missed.map((column) => valueName(column, wanted[column])).join(" and ");
  const isOutside = view && missed.some((column) => !view.values[column]?.includes(wanted[column]));
  const reason = isOutside
    ? "this evaluation set has no scores there"
    : "the page has nothing narrower for this choice";
  return `This is not narrowed to ${names}: ${why ?? reason}.`;
}

const DOT = " \u00b7 ";

/** The screen has the target and the dates in the bar and the leaderboard. Paper and pictures need them in each card. */
function captionLines(/** @type {Caption} */ { names: [target, ...names], rounds, difference, showsRounds }) {
  const still = (text) => el("span", { class: "still" }, text);
  const dates = rounds && DOT + rounds;
  return [
    el(
      "p",
      { class: "small scope" },
      still(target + DOT),
      names.join(DOT),
      showsRounds ? dates : dates && still(dates),
    ),
    difference && el("p", { class: "notice difference" }, difference),
  ];
}

/** The choices in the address that the target cannot meet, and what is shown instead. */
function unmetChoices(/** @type {Current} */ { targetOutput, view, wanted, model }) {
  const { title, target } = targetOutput;
  const isUnmet = (name, shown) => known(state[name]) && state[name] !== shown;
  const lacking = NARROWING.filter((column) => isUnmet(column, wanted[column]));
  return [
    isUnmet("target", target) && `There is no target \u201c${state.target}\u201d, so the page shows ${title}.`,
    view &&
      isUnmet("set", view.eval_set) &&
      `${title} has no evaluation set \u201c${state.set}\u201d, so the page shows \u201c${view.eval_set}\u201d.`,
    view &&
      isUnmet("scale", view.scale) &&
      `${title} has no ${state.scale} scale, so the page shows the ${view.scale} scale.`,
    ...lacking.map(
      (column) => `${title} has no forecasts for ${valueName(column, state[column])}, so the page shows all.`,
    ),
    view && isUnmet("model", model) && `No model \u201c${state.model}\u201d has scores, so the page shows ${model}.`,
  ].filter(Boolean);
}

/** A way to the evaluation set that has scores for the reader's location and horizon, if this one has none. */
function wayToOtherSet(/** @type {Current} */ { targetOutput, view, wanted }) {
  const hasWanted = (/** @type {View} */ { values }) =>
    Object.entries(wanted).every(([column, value]) => values[column]?.includes(value));
  if (hasWanted(view)) return null;
  const others = targetOutput.views.filter((other) => other.scale === view.scale && hasWanted(other));
  const other = others.find(({ first, last }) => first <= view.last && last >= view.first) ?? others[0];
  const click = () => chooseSet(other.eval_set);
  return other && controlRow(button("other-set", `Show the set \u201c${other.eval_set}\u201d, which has them`, click));
}
