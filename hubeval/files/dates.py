"""Reading all the dates of a file in one order of day and month."""

import re
from collections.abc import Iterable, Mapping
from datetime import date

from hubeval.files.problems import quoted
from hubeval.schema.dates import ORDERS, readings


def settle(texts: Iterable[str], order: str | None, known: str = "") -> tuple[dict[str, date], dict[str, str]]:
    """Read one file's dates, all in one order. Returns those that can be read, and what is wrong with the others.

    `known` is an ISO date that should be among them, such as the one in the file's name.
    """
    by_text = {text: readings(text) for text in texts}
    orders = [order] if order else _possible_orders(by_text, known)
    dates = {}
    causes = {}
    for text, by_order in by_text.items():
        days = sorted({by_order[name] for name in orders or ORDERS if name in by_order})
        if len(days) == 1 and (orders or len(by_order) == len(ORDERS)):
            dates[text] = days[0]
        elif not days:
            causes[text] = f"{quoted(text)} is not a date. Write it as YYYY-MM-DD."
        elif not orders:
            causes[text] = f"{quoted(text)} is in a file that mixes orders of day and month. Write dates as YYYY-MM-DD."
        else:
            causes[text] = (
                f"{quoted(text)} is ambiguous: it may be {' or '.join(map(str, days))}, and nothing in the file "
                f"shows which. Choose with --date-order {' or --date-order '.join(orders)}."
            )
    return dates, causes


def _possible_orders(by_text: Mapping[str, Mapping[str, date]], known: str) -> list[str]:
    """The orders in which all of a file's dates can be read. `by_text` has what each text means in each order."""
    readable = [by_order for by_order in by_text.values() if by_order]
    orders = [order for order in ORDERS if all(order in by_order for by_order in readable)]
    with_known = [order for order in orders if known in {str(by_order[order]) for by_order in readable}]
    orders = with_known or orders
    # Nobody puts a two-digit year first between slashes or dots.
    if len(orders) > 1 and not any(re.match(r"\d\d-\d\d-\d\d\b", text) for text in by_text):
        return [order for order in orders if order != "ymd"]
    return orders
