// Drawing the page for the reader's choices. A `TargetOutput` is one target and output type. A `View` is its scores on
// one scale, in one evaluation set.

const SECTIONS = {
  leaderboard,
  trust,
  performance: performanceSection,
  calibration,
  pairwise,
  availability,
  viewer,
  scorecard,
  about,
};

function targetOutputOf(target, outputType) {
  const shownTarget = TARGET_OUTPUTS.some((targetOutput) => targetOutput.target === target)
    ? target
    : TARGET_OUTPUTS[0].target;
  const ofTarget = TARGET_OUTPUTS.filter((targetOutput) => targetOutput.target === shownTarget);
  return ofTarget.find((targetOutput) => targetOutput.output_type === outputType) ?? ofTarget[0];
}

function viewOf(/** @type {TargetOutput} */ targetOutput) {
  const scale = targetOutput.views.some((view) => view.scale === state.scale)
    ? state.scale
    : targetOutput.views[0]?.scale;
  const views = targetOutput.views.filter((view) => view.scale === scale);
  return views.find((view) => view.eval_set === state.set) ?? views[0];
}

/** @returns {Promise<Current>} */
async function gather() {
  const targetOutput = targetOutputOf(state.target, state.type);
  const view = viewOf(targetOutput);
  const [detail, profiles, setTables, availabilityTables] = await Promise.all(
    [view?.tables, view?.profiles, targetOutput.sets[view?.eval_set], targetOutput.availability].map(unpack),
  );
  const ranking = rowsOf(view?.leaderboard);
  const models = ranking.map((row) => row.model);
  const drawn = chosenAmong(models, state.lines, view?.featured ?? []);
  const setFile = `${targetOutput.target} ${targetOutput.output_type} ${view?.eval_set ?? "all"}`;
  const file = `${setFile} ${view?.scale}`;
  const looks = looksOf(drawn, targetOutput, view);
  const tables = { detail, profiles, setTables, availabilityTables };
  return { targetOutput, view, ...tables, ranking, models, drawn, looks, setFile, file };
}

// The choices that make no sense in another evaluation set, and those that make none for another target.
const OF_SET = { round: null, from: null, to: null };
const OF_TARGET = { ...OF_SET, lines: null, models: null };

function controls(/** @type {Current} */ { targetOutput, view }) {
  const choices = (items, value, text) => [...new Map(items.map((item) => [item[value], item[text]]))];
  const chooseTarget = (target) => update({ target, ...OF_TARGET });
  const menus = [
    menu("target", "Target", choices(TARGET_OUTPUTS, "target", "title"), targetOutput.target, chooseTarget),
  ];
  if (view) {
    const onScale = targetOutput.views.filter((other) => other.scale === view.scale);
    const sets = choices(onScale, "eval_set", "eval_set");
    menus.push(menu("set", "Evaluation set", sets, view.eval_set, (set) => update({ set, ...OF_SET })));
    const scales = choices(targetOutput.views, "scale", "scale_label");
    menus.push(menu("scale", "Scale", scales, view.scale, (scale) => update({ scale })));
  }
  const ofTarget = TARGET_OUTPUTS.filter((other) => other.target === targetOutput.target);
  if (ofTarget.length > 1) {
    const types = choices(ofTarget, "output_type", "output_type");
    menus.push(menu("type", "Type", types, targetOutput.output_type, (type) => update({ type, ...OF_TARGET })));
  }
  return menus;
}

async function draw(names) {
  const current = await gather();
  const contents = await Promise.all(names.map((name) => SECTIONS[name](current)));
  const focused = document.activeElement?.id;
  // What the reader is looking at stays where it is, however the sections above it grow or shrink.
  const anchor = window.scrollY > 0 && sectionInView();
  const before = anchor && anchor.getBoundingClientRect().top;
  refill(document.getElementById("controls"), controls(current));
  names.forEach((name, i) => refill(document.getElementById(name), contents[i]));
  if (anchor) window.scrollBy(0, anchor.getBoundingClientRect().top - before);
  if (focused) focusOn(focused);
}

let drawing = Promise.resolve();

/** Drawings wait their turn, so the last choice wins. Then the page goes to `section`, unless that is undefined. */
function redraw(names, section) {
  document.body.setAttribute("aria-busy", "true");
  const thisDrawing = drawing
    .then(() => draw(names))
    .then(() => (section === undefined ? markSection() : showSection(section)))
    .catch((error) => {
      // Numbers that belong to an earlier choice must not stay under the new one.
      const text = `This browser could not draw the report (${error.message}). Try a newer one.`;
      for (const name of names) refill(document.getElementById(name), [notice(text)]);
      console.error(error);
    });
  drawing = thisDrawing;
  return thisDrawing.then(() => {
    if (drawing === thisDrawing) document.body.setAttribute("aria-busy", "false");
  });
}

/** Make a choice, and draw the sections that depend on it. */
function update(/** @type {State} */ change, names = Object.keys(SECTIONS)) {
  remember(change);
  return redraw(names, change.section);
}

function openAddress() {
  state = stateOf(location.hash);
  return redraw(Object.keys(SECTIONS), state.section ?? null);
}

history.scrollRestoration = "manual";
window.addEventListener("hashchange", openAddress);
openAddress().then(followReader);
