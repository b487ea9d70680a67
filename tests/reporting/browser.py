"""Working a page as its reader would."""

from urllib.parse import parse_qs

import polars as pl

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
]


def numbers(texts):
    return [float(text.replace(",", "").replace("%", "").replace("\u2212", "-")) for text in texts]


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

    def open(self, path, width=1280, address="", ready="body[aria-busy=false]"):
        self.url = path.as_uri()
        self.ready = ready
        self.page.set_viewport_size({"width": width, "height": 800})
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
        """A column of the leaderboard, as it is shown."""
        cells = f'#card-leaderboard tbody [data-column="{name}"]'
        return self.texts(f"{cells} button" if name == "model" else cells)

    def saved(self, card):
        """What the card's button saves. Chromium drops a page's eleventh download within one second."""
        self.downloads += 1
        if self.downloads > 1 and self.downloads % 10 == 1:
            self.page.wait_for_timeout(1100)
        with self.page.expect_download() as download:
            self.page.click(f"#card-{card} .save")
        return pl.read_csv(download.value.path(), try_parse_dates=True, infer_schema_length=None)
