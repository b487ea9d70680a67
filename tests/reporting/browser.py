"""Working a page as its reader would."""

from urllib.parse import parse_qs

import polars as pl

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
]

SKILL = "wis_scaled_relative_skill"
NAMES = {
    **{"Model": "model", "Location code": "location", "Horizon": "horizon", "Round": "forecast_date"},
    **{"Date": "target_end_date", "Against": "compare_against", "Rank": "rank", "Status": "status"},
    **{"Scored": "n", "Forecasts": "n", "Share of forecasts": "share", "Mean WIS": "wis", "Bias": "bias"},
    **{
        "Scaled skill": SKILL,
        "Scaled skill, lower bound": f"{SKILL}_lower",
        "Scaled skill, upper bound": f"{SKILL}_upper",
    },
    **{
        "Ratio of mean WIS": "mean_scores_ratio",
        "Shared forecasts": "n_overlap",
        "Against baseline": "verdict_baseline",
    },
    **{"Quantile level": "quantile_level", "Density": "density", "PIT": "bin", "Observed": "observed"},
}


def numbers(texts):
    return [float(text.replace(",", "").replace("%", "").replace("\u2212", "-")) for text in texts]


def assert_first_screen(reader, ensemble):
    """The verdict, the word on the score and the skill, and the ensemble's name, tag and skill need no scrolling."""
    size = reader.page.viewport_size
    row = reader.page.locator("#card-leaderboard tbody tr").first
    assert row.locator("button").inner_text() == ensemble
    assert reader.texts(".primer b") == ["WIS: ", "Scaled skill "]
    for part in (
        reader.page.locator(".verdict"),
        reader.page.locator(".primer"),
        row.locator(".tag"),
        row.locator(".pill"),
    ):
        box = part.bounding_box()
        assert box["height"] > 0
        assert box["y"] + box["height"] <= size["height"]
        assert box["x"] + box["width"] <= size["width"]


class Reader:
    """A tab, which shows one page after another."""

    def __init__(self, browser, javascript):
        self.javascript = javascript
        self.complaints = []
        self.downloads = 0
        self.url = None
        self.ready = None
        # West of Greenwich, a date that is read in local time falls on the day before.
        context = browser.new_context(offline=True, timezone_id="America/Los_Angeles", java_script_enabled=javascript)
        self.page = context.new_page()
        self.page.on("console", self._on_console)
        self.page.on("request", self._on_request)
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))

    def _on_console(self, line):
        if line.type in ("error", "warning"):
            self.complaints.append(line.text)

    def _on_request(self, request):
        if request.url != self.url:
            self.complaints.append(request.url)

    def open(self, path, width=1280, address="", ready="body[aria-busy=false]", height=800):
        self.url = path.as_uri()
        self.ready = ready
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.goto(f"{self.url}#{address}")
        self.settle()

    def leave(self):
        """Drop the page with all its state. Returns its errors and its requests for anything but itself."""
        self.page.goto("about:blank")
        self.page.mouse.move(0, 0)
        complaints = self.complaints
        self.complaints = []
        return complaints

    def settle(self):
        self.page.wait_for_selector(self.ready)

    def choose(self, **choices):
        for menu, text in choices.items():
            self.page.select_option(f"select#{menu.replace('_', '-')}", label=text)
            self.settle()

    def choices(self, menu):
        return self.texts(f"select#{menu} option")

    def click(self, selector):
        self.page.click(selector)
        self.settle()

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def text(self, selector):
        return self.page.inner_text(selector)

    def attributes(self, selector, name):
        return self.page.locator(selector).evaluate_all("(all, name) => all.map((e) => e.getAttribute(name))", name)

    def address(self):
        return parse_qs(self.page.evaluate("location.hash")[1:])

    def chips(self, section):
        """The colour of each model that the section draws."""
        names = (text.removesuffix("\u00d7") for text in self.texts(f"#{section} .chip"))
        return dict(zip(names, self.attributes(f"#{section} .chip path", "stroke"), strict=True))

    def column(self, name):
        """A column of the leaderboard, as it is shown, without the rows that are pinned above it."""
        cells = f'#card-leaderboard .rows [data-column="{name}"]'
        return self.texts(f"{cells} button" if name == "model" else cells)

    def caption(self, card):
        """What the card says that its numbers are of."""
        return self.page.text_content(f"#card-{card} .scope").split(" \u00b7 ")

    def chosen(self, menu):
        return self.page.text_content(f"select#{menu} option:checked")

    def focused(self):
        return self.page.evaluate("document.activeElement.id")

    def back(self):
        self.page.evaluate("new Promise((done) => { addEventListener('popstate', () => done()); history.back(); })")
        self.settle()

    def download(self, card, extension):
        """What the card's button saves. Chromium drops a page's eleventh download within one second."""
        self.downloads += 1
        if self.downloads > 1 and self.downloads % 10 == 1:
            self.page.wait_for_timeout(1100)
        with self.page.expect_download() as download:
            self.page.click(f"#save-{card}-{extension}")
        return download.value.path()

    def saved(self, card):
        codes = {"Location code": pl.String}
        return pl.read_csv(
            self.download(card, "csv"), try_parse_dates=True, infer_schema_length=None, schema_overrides=codes
        )

    def saved_as_named(self, card):
        """With the columns under the names that the commands give them."""
        return self.saved(card).rename(NAMES, strict=False)
