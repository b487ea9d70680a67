// The links to the sections, which stay in sight and mark the one that is being read.

const BAR = document.getElementById("bar");
const LINKS = [...BAR.querySelectorAll("a")];
const sectionOf = (link) => document.getElementById(link.hash.slice(1));

function nameFirstLink(/** @type {Current} */ { view }) {
  LINKS[0].textContent = view ? "Leaderboard" : "Submissions";
}

/** The first that reaches well below the bar. */
const sectionInView = () =>
  LINKS.map(sectionOf).find((section) => section.getBoundingClientRect().bottom > BAR.offsetHeight + 120);

function isInSight(id) {
  const { top, bottom } = document.getElementById(id).getBoundingClientRect();
  return top < window.innerHeight && bottom >= BAR.getBoundingClientRect().bottom;
}

function markSection() {
  if (isOnPaper() || destination) return;
  const id = sectionInView()?.id;
  for (const link of LINKS) {
    const wasCurrent = link.hasAttribute("aria-current");
    const isCurrent = sectionOf(link).id === id;
    link.hidden = !sectionOf(link).hasChildNodes() && !outdated.has(sectionOf(link).id);
    if (isCurrent) link.setAttribute("aria-current", "location");
    else link.removeAttribute("aria-current");
    if (isCurrent && !wasCurrent) link.parentElement.scrollLeft = link.offsetLeft - 60;
  }
  const section = id === sectionOf(LINKS[0]).id ? null : (id ?? null);
  if (section !== (state.section ?? null)) remember({ section });
}

function showSection(id) {
  const section = LINKS.map(sectionOf).find((candidate) => candidate.id === id);
  if (section && section !== sectionOf(LINKS[0])) section.scrollIntoView();
  else window.scrollTo(0, 0);
  section?.focus({ preventScroll: true });
}

function followReader() {
  for (const link of LINKS)
    link.addEventListener("click", (event) => {
      event.preventDefault();
      select({ section: sectionOf(link).id }, []);
    });
  window.addEventListener("scroll", markSection, { passive: true });
  document.addEventListener("scroll", () => showTip(), { capture: true, passive: true });
}
