"""Reading all the dates of a file in one order of day and month."""

import re
from collections.abc import Iterable
from datetime import date

from hubeval.files.problems import quoted
from hubeval.schema.dates import ORDERS, readings


def settle(texts: Iterable[str], order: str | None, known: str = "") -> tuple[dict[str, date], dict[str, str]]:
    """Read one file's dates, all in one order: those that can be read, and what is wrong with the others.

    `known` is an ISO date that should be among them, such as the one in the file's name.
    """
    options = {text: readings(text) for text in texts}
    dates = [found for found in options.values() if found]
    orders = [order] if order else [o for o in ORDERS if all(o in found for found in dates)]
    if not order:
        orders = [o for o in orders if known in {str(found[o]) for found in dates}] or orders
        # Nobody puts a two-digit year first between slashes or dots.
        if len(orders) > 1 and not any(re.match(r"\d\d-\d\d-\d\d\b", text) for text in options):
            orders = [o for o in orders if o != "ymd"]
    good, bad = {}, {}
    for text, found in options.items():
        days = sorted({found[o] for o in orders or ORDERS if o in found})
        if len(days) == 1 and (orders or len(found) == len(ORDERS)):
            good[text] = days[0]
        elif not days:
            bad[text] = f"{quoted(text)} is not a date. Write it as YYYY-MM-DD."
        elif not orders:
            bad[text] = f"{quoted(text)} is in a file that mixes orders of day and month. Write dates as YYYY-MM-DD."
        else:
            bad[text] = (
                f"{quoted(text)} is ambiguous: it may be {' or '.join(map(str, days))}, and nothing in the file "
                f"shows which. Choose with --date-order {' or --date-order '.join(orders)}."
            )
    return good, bad
