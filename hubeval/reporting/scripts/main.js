// Drawing the page for the reader's choices.

const SECTIONS = {
  leaderboard: leaderboardSection,
  trust,
  performance: performanceSection,
  calibration,
  pairwise,
  availability,
  viewer,
  scorecard,
  changes,
  about,
};
const FOLLOWING = Object.keys(SECTIONS).filter((name) => name !== "changes" && name !== "about");
// Milliseconds in which the browser can show what has been drawn.
const FRAME = 16;

/** What the sections were last drawn for. @type {Current} */
let lastGathered;

function fillSections(names) {
  for (const name of names) refill(document.getElementById(name), SECTIONS[name](lastGathered));
}

/** The sections that a choice has outdated. */
const outdated = new Set();

function draw(names) {
  // What the reader is looking at stays where it is, however the sections above it grow or shrink.
  const anchor = window.scrollY > 0 && sectionInView();
  const before = anchor && anchor.getBoundingClientRect().top;
  fillSections(names);
  if (anchor) window.scrollBy(0, anchor.getBoundingClientRect().top - before);
  drawCharts(document);
  for (const name of names) outdated.delete(name);
}

function drawInSight() {
  for (const name of Object.keys(SECTIONS)) if (outdated.has(name) && isInSight(name)) draw([name]);
}

/** Where the page is to go once it is drawn. @type {Destination | undefined} */
let destination;

function goTo(/** @type {Destination} */ { section, scrolled }) {
  // A position means the same only once all that stands above it, and below it, has its height.
  const isNew = !document.getElementById("about").hasChildNodes();
  if (known(scrolled) || (section && isNew)) draw([...outdated]);
  if (outdated.has(section)) draw([section]);
  if (known(scrolled)) window.scrollTo(0, scrolled);
  else showSection(section);
}

/** First what is in sight, and then a section at a time, so that the page answers while it is drawn. */
async function drawOutdated(isOvertaken) {
  const gathered = await gather();
  if (isOvertaken()) return;
  lastGathered = gathered;
  refill(CONTROLS, selectionBar(lastGathered));
  nameFirstLink(lastGathered);
  if (destination) goTo(destination);
  destination = undefined;
  drawInSight();
  while (outdated.size) {
    await new Promise((resolve) => setTimeout(resolve, FRAME));
    if (isOvertaken()) return;
    drawInSight();
    draw([...outdated].slice(0, 1));
  }
  markSection();
}

function showFailure(error) {
  // Numbers that belong to an earlier choice must not stay under the new one.
  const text = `This browser could not draw the report (${error.message}). Try a newer one.`;
  for (const name of Object.keys(SECTIONS)) refill(document.getElementById(name), notice(text));
  console.error(error);
}

let nDrawings = 0;

/** A later drawing takes over the work of one that it overtakes. */
async function redraw(names) {
  const number = ++nDrawings;
  const isOvertaken = () => number < nDrawings;
  document.body.setAttribute("aria-busy", "true");
  for (const name of names) outdated.add(name);
  await drawOutdated(isOvertaken).catch(showFailure);
  if (isOvertaken()) return;
  document.body.setAttribute("aria-busy", "false");
  if (lastGathered) unpackAhead(lastGathered, isOvertaken);
}

/** Change the selection, which these sections follow. If the change names a section, the page goes there. */
function select(/** @type {State} */ change, names = FOLLOWING) {
  takeStep(change);
  if (change.section) destination = { section: change.section };
  return redraw(names);
}

/** Change how some sections are drawn. */
function adjust(/** @type {State} */ change, names) {
  remember(change);
  return redraw(names);
}

function openAddress() {
  readAddress();
  destination = { section: state.section, scrolled: history.state?.scrolled };
  return redraw(Object.keys(SECTIONS));
}

history.scrollRestoration = "manual";
window.addEventListener("popstate", openAddress);
followReader();
followPrinter();
openAddress();
