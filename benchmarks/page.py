"""The report of all of FluSight in Chromium: its size, its first screen, and how soon it answers a choice."""

import shutil
import statistics
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.harness import Bench, Figure, check, hubeval, timed

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# The sections that are in sight while a choice is made, and each choice as a menu and a place in it.
SECTIONS = ("leaderboard", "performance", "pairwise", "viewer", "scorecard")
CHOICES = (("location", 44), ("horizon", 3), ("scale", 1), ("model", 5), ("location", 0), ("set", 2), ("target", 1))
# A reader takes at least this long between two choices.
READING_MS = 300

# Gives the time at which the browser has shown the next change within an element.
SHOWN = """window.whenShown = (id) => new Promise((shown) => {
  const observer = new MutationObserver((changes) => {
    const isWithin = ({ target }) => document.getElementById(id)?.contains(target) && target.querySelector?.("h2, h3");
    if (!changes.some(isWithin)) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => shown(performance.now())));
  });
  observer.observe(document, { childList: true, subtree: true });
});
window.firstScreen = whenShown("leaderboard");"""
CHOOSE = """async ([section, id, place]) => {
  const menu = document.getElementById(id);
  const shown = whenShown(section);
  const start = performance.now();
  menu.selectedIndex = place;
  menu.dispatchEvent(new Event("change"));
  const inSight = (await shown) - start;
  while (document.body.getAttribute("aria-busy") === "true") await new Promise((wake) => setTimeout(wake, 5));
  return [inSight, performance.now() - start];
}"""


def measure(bench: Bench) -> Iterator[Figure]:
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        sys.exit("this benchmark needs Chromium on PATH.")
    store = bench.scratch / "page-store"
    report = bench.scratch / "page.html"
    timed(hubeval("ingest", bench.full_hub("flusight-all"), "--store", store))
    timed(hubeval("report", "--store", store, "-o", report))
    yield Figure("the report of all of FluSight: MB", report.stat().st_size / 1e6, 12)
    with sync_playwright() as playwright:
        yield from in_browser(playwright.chromium.launch(executable_path=program, args=FLAGS), report, bench.runs)


def in_browser(browser: Browser, report: Path, runs: int) -> Iterator[Figure]:
    first_screens = []
    in_sight: dict[tuple[str, str, int], list[float]] = {}
    whole_page = []
    for _, section in product(range(runs), SECTIONS):
        page = _opened(browser, report)
        first_screens.append(page.evaluate("firstScreen"))
        page.click(f"nav a[href='#{section}']")
        page.wait_for_selector("body[aria-busy=false]")
        for menu, place in CHOICES:
            page.wait_for_timeout(READING_MS)
            shown, drawn = page.evaluate(CHOOSE, [section, menu, place])
            in_sight.setdefault((section, menu, place), []).append(shown)
            whole_page.append(drawn)
            if (menu, place) == CHOICES[0]:
                check(page.inner_text("#card-leaderboard h3").endswith(page.input_value("#location")), "not followed")
        page.context.close()
    medians = {choice: statistics.median(times) for choice, times in in_sight.items()}
    section, menu, _ = slowest = max(medians, key=medians.__getitem__)
    yield Figure("its first screen: ms", statistics.median(first_screens), 1000)
    yield Figure("a choice, until what is in sight is shown: ms", statistics.median(medians.values()), 200)
    yield Figure("the slowest choice: ms", medians[slowest], 200, f"{menu}, in sight of {section}")
    yield Figure("a choice, until every section is drawn: ms", statistics.median(whole_page), None)


def _opened(browser: Browser, report: Path) -> Page:
    """In a new window, which has nothing cached."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.add_init_script(SHOWN)
    page.goto(report.as_uri())
    page.wait_for_selector("body[aria-busy=false]")
    return page
