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
    def __init__(self, browser, path, width=1280, address="", ready="body[aria-busy=false]", **context):
        # West of Greenwich, a date that is read in local time falls on the day before.
        context |= {"viewport": {"width": width, "height": 800}, "timezone_id": "America/Los_Angeles"}
        self.page = browser.new_context(offline=True, **context).new_page()
        self.complaints, self.ready, self.downloads = [], ready, 0
        self.page.on("console", lambda line: line.type in ("error", "warning") and self.complaints.append(line.text))
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("request", lambda request: request.url != path.as_uri() and self.complaints.append(request.url))
        self.page.goto(f"{path.as_uri()}#{address}")
        self.settle()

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
        return self.texts(f'#card-leaderboard tbody [data-column="{name}"]{" button" * (name == "model")}')

    def saved(self, card):
        """What the card's button saves. Chromium drops a page's eleventh download within one second."""
        self.downloads += 1
        if self.downloads > 1 and self.downloads % 10 == 1:
            self.page.wait_for_timeout(1100)
        with self.page.expect_download() as download:
            self.page.click(f"#card-{card} .save")
        return pl.read_csv(download.value.path(), try_parse_dates=True, infer_schema_length=None)
