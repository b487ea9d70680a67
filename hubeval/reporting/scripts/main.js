// The reader's choices, and drawing the page for them. A board is one target and output type; a view is its
// scores on one scale in one evaluation set. A choice that a board cannot meet falls back, and is kept for those that can.

/** @type {State} */
const state = { target: BOARDS[0].target, output_type: null, scale: null, eval_set: null, share: 0, drawn: null };
const SECTIONS = {
  leaderboard,
  performance: performanceSection,
  calibration,
  pairwise,
  availability,
  viewer,
  scorecard,
};

function boardOf(target, outputType) {
  const boards = BOARDS.filter((board) => board.target === target);
  return boards.find((board) => board.output_type === outputType) ?? boards[0];
}

function viewOf(/** @type {Board} */ board) {
  const scale = board.views.some((view) => view.scale === state.scale) ? state.scale : board.views[0]?.scale;
  const views = board.views.filter((view) => view.scale === scale);
  return views.find((view) => view.eval_set === state.eval_set) ?? views[0];
}

/** @returns {Promise<Current>} */
async function gather() {
  const board = boardOf(state.target, state.output_type);
  const view = viewOf(board);
  const [detail, setTables, boardTables] = await Promise.all(
    [view?.tables, board.sets[view?.eval_set], board.availability].map(unpack),
  );
  const ranking = rowsOf(view?.leaderboard);
  const models = ranking.map((row) => row.model);
  const featured = view?.featured ?? [];
  const leading = [leaderOf(view)?.model, ...featured].filter(known);
  const drawn = models.filter((model) => (state.drawn ?? featured).includes(model));
  const setFile = `${board.target} ${board.output_type} ${view?.eval_set ?? "all"}`;
  return {
    board,
    view,
    detail,
    setTables,
    boardTables,
    ranking,
    models,
    leading,
    drawn,
    setFile,
    file: `${setFile} ${view?.scale}`,
  };
}

function controls(/** @type {Current} */ { board, view }) {
  const choices = (values, name = (value) => value) => distinct(values).map((value) => [value, name(value)]);
  const types = BOARDS.filter((each) => each.target === board.target).map((each) => each.output_type);
  const sets = board.views.filter((each) => each.scale === view.scale).map((each) => each.eval_set);
  return [
    menu("target", "Target", choices(BOARDS.map((each) => each.target)), board.target, (target) => update({ target })),
    types.length > 1 &&
      menu("type", "Type", choices(types), board.output_type, (type) => update({ output_type: type })),
    view &&
      menu(
        "scale",
        "Scale",
        choices(
          board.views.map((each) => each.scale),
          (scale) => board.views.find((each) => each.scale === scale).scale_label,
        ),
        view.scale,
        (scale) => update({ scale }),
      ),
    view && menu("set", "Evaluation set", choices(sets), view.eval_set, (name) => update({ eval_set: name })),
  ];
}

function replace(id, content) {
  const node = document.getElementById(id);
  node.replaceChildren();
  fill(node, {}, content);
}

async function draw(names) {
  const current = await gather();
  const contents = await Promise.all(names.map((name) => SECTIONS[name](current)));
  const focused = document.activeElement?.id;
  // What the reader is looking at stays where it is, however the sections above it grow or shrink.
  const anchor = [...document.querySelectorAll("section")].find(
    (section) => section.getBoundingClientRect().bottom > 120,
  );
  const before = anchor?.getBoundingClientRect().top;
  replace("controls", controls(current));
  names.forEach((name, i) => replace(name, contents[i]));
  if (anchor && window.scrollY > 0) window.scrollBy(0, anchor.getBoundingClientRect().top - before);
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

let drawing = Promise.resolve();

/** Make a choice, and draw the sections that depend on it. Drawings wait their turn, so the last choice wins. */
function update(/** @type {Partial<State>} */ change, names = Object.keys(SECTIONS)) {
  Object.assign(state, change, "target" in change || "output_type" in change ? { drawn: null } : {});
  document.body.setAttribute("aria-busy", "true");
  const mine = drawing
    .then(() => draw(names))
    .catch((error) => {
      // Numbers that belong to an earlier choice must not stay under the new one.
      for (const name of names)
        replace(name, [notice(`This browser could not draw the report (${error.message}). Try a newer one.`)]);
      console.error(error);
    });
  drawing = mine;
  return mine.then(() => drawing === mine && document.body.setAttribute("aria-busy", "false"));
}

document.addEventListener("scroll", () => showTip(), { capture: true, passive: true });
replace("about", about());
update({}).then(() => document.getElementById(location.hash.slice(1))?.scrollIntoView());
