"""Working a page as its reader would."""

import polars as pl

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
]


class Reader:
    def __init__(self, browser, path, width=1280, ready="body[aria-busy=false]", **context):
        # West of Greenwich, a date that is read in local time falls on the day before.
        context |= {"viewport": {"width": width, "height": 800}, "timezone_id": "America/Los_Angeles"}
        self.page = browser.new_context(offline=True, **context).new_page()
        self.complaints, self.ready = [], ready
        self.page.on("console", lambda line: line.type in ("error", "warning") and self.complaints.append(line.text))
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("request", lambda request: request.url != path.as_uri() and self.complaints.append(request.url))
        self.page.goto(path.as_uri())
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

    def column(self, name):
        """A column of the leaderboard, as it is shown."""
        return self.texts(f'#card-leaderboard tbody [data-column="{name}"]{" button" * (name == "model")}')

    def saved(self, card):
        """What the card's button saves."""
        with self.page.expect_download() as download:
            self.page.click(f"#card-{card} .save")
        return pl.read_csv(download.value.path(), try_parse_dates=True, infer_schema_length=None)
